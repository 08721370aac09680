import { expect, test } from "vitest";
import { judge } from "./judge.ts";
import { planOf } from "./plan.ts";

const DAY = "2020-01-01";
const line = (event, unit, number, pod = `${unit}-${number}-xyz`) => `${event} ${DAY} ${unit} ${number} ${pod}\n`;
const attempt = (unit, number, phase) => ({ number, job: `${unit}-${number}`, phase });

/** A task that was evicted once and then succeeded, and a mapped task of one item. */
function sound() {
  const tasks = [
    { name: "a", attempts: [attempt("a", 1, "Interrupted"), attempt("a", 2, "Succeeded")] },
    { name: "b", items: { details: [{ index: 0, attempts: [attempt("b0", 1, "Succeeded")] }] } },
  ];
  const whole = (unit, number) => line("began", unit, number) + line("finished", unit, number);
  return {
    expected: [{ day: DAY, units: ["a", "b0"] }],
    runs: [{ spec: { interval: { start: `${DAY}T00:00:00Z` } }, status: { phase: "Succeeded", tasks } }],
    journal: line("began", "a", 1) + whole("a", 2) + whole("b0", 1),
    jobs: [{ metadata: { name: "a-2", uid: "u" }, status: { conditions: [{ type: "Complete" }] } }],
    pods: [{ metadata: { name: "a-2-xyz", ownerReferences: [{ uid: "u" }] }, status: { phase: "Succeeded" } }],
    slotsUsed: 0,
    remains: [],
    kinds: ["Pods evicted"],
    landed: ["Pods evicted"],
  };
}

const NONE = { lost: [], repeated: [], leaked: [], neverLanded: [] };
const writing = (text) => (evidence) => Object.assign(evidence, { journal: evidence.journal + text });
const without = (text) => (evidence) => Object.assign(evidence, { journal: evidence.journal.replace(text, "") });
const set = (partOf, fields) => (evidence) => Object.assign(partOf(evidence), fields);

test("a repeat that is on record is no finding", () => {
  expect(judge(sound())).toEqual({ findings: NONE, counts: { attempts: 3, interrupted: 1, executions: 3 } });
});

test.each([
  ["lost", "has no run", ({ expected }) => expected.push({ day: "2020-01-02", units: [] })],
  ["lost", "is still Running", set(({ runs }) => runs[0].status, { phase: "Running" })],
  ["lost", "ended as Failed", set(({ runs }) => runs[0].status, { phase: "Failed" })],
  ["lost", "without finishing a", without(line("finished", "a", 2))],
  ["lost", "without finishing b0", without(line("finished", "b0", 1))],
  ["repeated", "no recorded attempt", writing(line("began", "a", 3))],
  ["repeated", "no recorded attempt", writing(line("began", "a", 2, "another-job-xyz"))],
  ["repeated", "as attempt 1 once more", writing(line("began", "b0", 1, "b0-1-abc"))],
  [
    "repeated",
    "after it had succeeded",
    set(({ runs }) => runs[0].status.tasks[0].attempts[0], { phase: "Succeeded" }),
  ],
  ["repeated", "a second run", ({ runs }) => runs.push({ spec: runs[0].spec })],
  ["leaked", "Job a-2", set(({ jobs }) => jobs[0], { status: {} })],
  ["leaked", "Job a-9", set(({ jobs }) => jobs[0].metadata, { name: "a-9" })],
  ["leaked", "Pod a-2-xyz", set(({ pods }) => pods[0].status, { phase: "Running" })],
  ["leaked", "Pod a-2-xyz", ({ jobs }) => jobs.pop()],
  ["leaked", "slots", set((evidence) => evidence, { slotsUsed: 1 })],
  ["leaked", "namespace/doomed", ({ remains }) => remains.push("namespace/doomed")],
  ["neverLanded", "Pods evicted", ({ landed }) => landed.pop()],
])("doctored evidence is found out as %s: %s", (finding, words, doctor) => {
  const evidence = sound();
  doctor(evidence);
  expect(judge(evidence).findings).toEqual({ ...NONE, [finding]: [expect.stringContaining(words)] });
});

test("a plan follows its seed, and has each fault in each round and each run once", async () => {
  const [plan, same, other] = await Promise.all(
    [1, 1, 2].map((seed) => planOf({ seed, runs: 20, rounds: 2, kinds: ["x", "y", "z"] })),
  );
  expect(plan).toEqual(same);
  expect(plan).not.toEqual(other);
  expect(plan.map(({ kind }) => kind).sort()).toEqual(["x", "x", "y", "y", "z", "z"]);
  const days = plan.flatMap((step) => step.days);
  expect([days.length, new Set(days).size]).toEqual([20, 20]);
});
