import { expect, test } from "vitest";
import { shell } from "../../testing/driver.ts";
import { Namespace, succeeds } from "../../testing/namespace.ts";

const schedule = { cron: "@daily", start: "2026-02-26", catchup: "All" };
const day = (space, date) => space.run(`demo-202602${date}t0000`);
const inOrder = (more) => new Namespace().pipeline({ schedule, tasks: [shell("a", { dependsOnPast: true })], ...more });
const interval = { start: "2026-02-26T00:00:00Z", end: "2026-02-27T00:00:00Z" };

test.each([
  [{}, ["Skipped", "Skipped", "Succeeded"]],
  [{ end: "2026-02-27" }, ["Skipped", "Succeeded"]],
])("latestOnly runs for the last interval of a catch-up (%j), and for a run made by hand", (end, phases) => {
  const tasks = [shell("a", { latestOnly: true })];
  const space = new Namespace({ does: succeeds }).pipeline({ schedule: { ...schedule, ...end }, tasks }).wait("1m");
  space.trigger();
  const runs = space.wait("1m").all("PipelineRun");
  expect(runs.map(({ status }) => status.tasks[0].phase)).toEqual([...phases, "Succeeded"]);
});

test("latestOnly skips the intervals that a backfill runs beyond the schedule's end", () => {
  const space = new Namespace({ does: succeeds })
    .pipeline({ schedule: { cron: "@daily", end: "2026-01-01" }, tasks: [shell("a", { latestOnly: true })] })
    .apply("Backfill", "fill", { pipeline: "demo", start: "2026-02-01", end: "2026-02-02" });
  expect([space.wait("1m").started().length, space.launches]).toEqual([2, []]);
});

test("dependsOnPast holds a task until it has succeeded or was skipped in the previous interval", () => {
  const space = inOrder({ maxActiveRuns: 3 });
  expect(day(space, 27).task("a")).toMatchObject({ phase: "Waiting", message: "it is Running in demo-20260226t0000" });
  day(space, 26).end("a", { outcome: "Skipped" });
  expect([day(space, 27).units(), day(space, 28).units()]).toEqual([["a"], []]);
  day(space, 27).succeed("a");
  expect(day(space, 28).units()).toEqual(["a"]);
});

test.each([
  [
    "cleared",
    (space) =>
      day(space, 26)
        .act({ clear: { failed: true } })
        .succeed("a"),
  ],
  ["marked as succeeded", (space) => day(space, 26).act({ markSucceeded: { task: "a" } })],
  ["run again by hand", (space) => space.trigger("demo", { interval }).succeed("a")],
])("a run waiting on an earlier one does not block it behind the active-run limit when that is %s", (_, mend) => {
  const space = inOrder();
  day(space, 26).fail("a");
  expect(space.wait("1s").trigger().status.reason).toBe("MaxActiveRunsReached");
  expect(day(space, 27).status).toMatchObject({ phase: "Running", reason: "WaitingForPast" });
  mend(space.wait("1s"));
  expect(day(space, 27).units()).toEqual(["a"]);
});

test.each([
  ["the schedule", (space) => space.edit("Pipeline", "demo", { schedule, maxActiveRuns: 3 })],
  [
    "a backfill",
    (space) =>
      space.apply("Backfill", "fill", { pipeline: "demo", start: "2026-02-26", end: "2026-02-28", maxActiveRuns: 3 }),
  ],
])("dependsOnPast waits for a run that %s has decided on and not yet created", (_, begin) => {
  const space = inOrder({ schedule: { cron: "@daily" } });
  space.loses = ({ name }) => name === "demo-20260226t0000";
  expect(begin(space).launches).toEqual([]);
  space.loses = () => false;
  expect(space.wait("1s").launches.map(({ attempt }) => attempt.run)).toEqual(["demo-20260226t0000"]);
});

test("a failure in the previous interval holds the task even once its run is pruned", () => {
  const space = inOrder({ maxActiveRuns: 2, historyLimit: 1, schedule: { ...schedule, end: "2026-02-27" } });
  day(space, 26).fail("a");
  space.wait("1s").trigger().succeed("a");
  expect(day(space, 26).run).toBeUndefined();
  expect(day(space, 27).task("a").message).toMatch(/pruned; backfill it/);
  space.apply("Backfill", "fill", { pipeline: "demo", start: "2026-02-26", end: "2026-02-26", rerun: "Failed" });
  space.latest().succeed("a");
  expect(day(space, 27).units()).toEqual(["a"]);
});
