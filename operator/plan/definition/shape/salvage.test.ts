import { globSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseAllDocuments } from "yaml";
import { PipelineSpec } from "../../../../crds/schema/pipeline.ts";
import { describePath, describeProblem } from "../../problem.ts";
import { shell } from "../../testing/driver.ts";
import { compile } from "../compile.ts";

const faultyFields = (spec) => compile(spec).problems.map(({ path }) => describePath(spec, path));
const reads = (value) => ({ env: [{ name: "V", value }] });

test("faults of shape, rules, graph and templates come together", () => {
  const spec = {
    schedule: { cron: "@daily", timeZone: "CEST", catchup: false },
    tasks: [
      shell("extract", { timeout: 30, python: "1", Retry: { limt: 3 } }),
      shell("clean", { dependson: ["extarct"], triggerRule: "all_done", ...reads("{{ nope }}/{{ params.day }}") }),
      { name: "load", owner: "me", etl: { steps: [{ limit: true }, { filter: "{{ item }}" }] } },
      shell("load"),
    ],
  };
  expect(faultyFields(spec).sort()).toEqual([
    "schedule.catchup",
    "schedule.timeZone",
    "tasks[clean].dependson",
    "tasks[clean].dependson[0]",
    "tasks[clean].env[V].value",
    "tasks[clean].env[V].value",
    "tasks[clean].triggerRule",
    "tasks[extract]",
    "tasks[extract].Retry",
    "tasks[extract].Retry.limt",
    "tasks[extract].timeout",
    "tasks[load].etl.from",
    "tasks[load].etl.steps[0].limit",
    "tasks[load].etl.steps[1].filter",
    "tasks[load].name",
    "tasks[load].owner",
  ]);
});

test.each([
  [{ tasks: [shell("a"), shell("b", { needs: ["a"], ...reads("{{ tasks.a.phase }}") })] }, "tasks[b].needs"],
  [{ tasks: [shell("a"), shell("b", { waitFor: ["a"], ...reads("{{ tasks.a.phase }}") })] }, "tasks[b].waitFor"],
  [{ tasks: [shell("a"), shell("b", { dependsOn: "a", ...reads("{{ tasks.a.phase }}") })] }, "tasks[b].dependsOn"],
  [{ tasks: [{ task_id: "a" }, shell("b", { dependsOn: ["a"] })] }, "tasks[0].task_id"],
  [{ tasks: ["a", shell("b", { dependsOn: ["a"] })] }, "tasks[0]"],
  [{ tasks: { a: { shell: "true" } } }, "tasks"],
  [{ tasks: [shell("a", { retries: 3 })] }, "tasks[a].retries"],
  [{ tasks: [{ name: "a", command: "true", ...reads("1") }] }, "tasks[a].command"],
  [{ params: { day: "x" }, tasks: [shell("a", reads("{{ params.day }}"))] }, "params"],
  [{ params: [{ name: "n", type: "int", default: 1 }], tasks: [shell("a")] }, "params[n].type"],
  [
    { params: [{ name: "n", type: "whole", default: 1 }], tasks: [shell("a", { when: "{{ params.n == 1 }}" })] },
    "params[n].type",
  ],
  [
    { tasks: [shell("a"), shell("b", { dependsOn: ["aa"], ...reads("{{ tasks.a.phase }}") })] },
    "tasks[b].dependsOn[0]",
  ],
  [{ tasks: [{ name: "a", branch: ["b"] }, shell("b", { dependsOn: ["aa"] })] }, "tasks[b].dependsOn[0]"],
  [null, ""],
])("one mistake is one problem (%#)", (spec, field) => {
  expect(faultyFields(spec)).toEqual([field]);
});

function* pathsIn(value, path = []) {
  if (typeof value !== "object" || value === null) return;
  for (const [name, inner] of Object.entries(value)) {
    const at = [...path, Array.isArray(value) ? Number(name) : name];
    yield at;
    yield* pathsIn(inner, at);
  }
}

function changed(spec, path, change) {
  const copy = structuredClone(spec);
  const owner = path.slice(0, -1).reduce((at, key) => at[key], copy);
  change(owner, path.at(-1));
  return copy;
}

const examples = globSync("examples/{daily-orders,mapped-group,quarantine}/pipeline.yaml").flatMap((file) =>
  parseAllDocuments(readFileSync(file, "utf8"))
    .map((document) => document.toJS())
    .flatMap(({ kind, spec }) => (kind === "Pipeline" ? [[file, spec]] : [])),
);

const MISTAKES = {
  "a key in capitals"(owner, key) {
    if (typeof key !== "string") return;
    owner[key.toUpperCase()] = owner[key];
    delete owner[key];
  },
  "a value in a map of its own"(owner, key) {
    owner[key] = { oops: owner[key] };
  },
  "a value in a list of its own"(owner, key) {
    owner[key] = [owner[key]];
  },
};

test.each(examples)("a mistake anywhere in %s is blamed only where it was made", (_, valid) => {
  let refused = 0;
  for (const path of pathsIn(valid)) {
    for (const [name, mistake] of Object.entries(MISTAKES)) {
      const spec = changed(valid, path, mistake);
      if (PipelineSpec.safeParse(spec).success) continue;
      const { problems } = compile(spec);
      const isElsewhere = (problem) =>
        path.some((key, depth) => String(key).toUpperCase() !== String(problem.path[depth] ?? key).toUpperCase());
      const stray = problems.filter(isElsewhere).map((problem) => describeProblem(spec, problem));
      expect.soft(stray, `${name} at ${path.join(".")}`).toEqual([]);
      expect(problems).not.toEqual([]);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(20);
});
