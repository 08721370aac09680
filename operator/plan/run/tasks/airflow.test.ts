import { readFileSync } from "node:fs";
import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TriggerRule } from "../../../../crds/schema/task.ts";
import { Driver } from "../../testing/driver.ts";

const recorded = (file) => JSON.parse(readFileSync(`test/fixtures/airflow/${file}.json`, "utf8"));
const ours = (name) =>
  name === "success" ? "Succeeded" : name.replaceAll(/(?:^|_)(.)/g, (_, letter) => letter.toUpperCase());
const OUTCOMES = { succeed: "Succeeded", fail: "Failed", skip: "Skipped" };

function specOf(tasks) {
  return {
    tasks: tasks.map(({ name, after, rule, follow }) => ({
      name,
      dependsOn: after,
      triggerRule: rule.includes("_") || rule === "always" ? ours(rule) : rule,
      ...(follow ? { branch: follow } : { shell: "true" }),
    })),
  };
}

/** Each choice picks which live attempt ends next, and whether the planner sees it alone or with the following one. */
function finish(tasks, choices) {
  const driver = new Driver(specOf(tasks));
  for (const [choice, together] of choices) {
    const live = driver.live().filter(({ job }) => !driver.observations.has(job));
    const next = live[choice % live.length];
    if (next) {
      const outcome = OUTCOMES[tasks.find(({ name }) => name === next.attempt.task).outcome];
      driver.observations.set(next.job, { state: "ended", result: { outcome } });
    }
    if (!next || !together) driver.plan();
  }
  driver.plan();
  return { run: driver.status.phase, tasks: driver.phases() };
}

const orders = (tasks) =>
  fc.array(fc.tuple(fc.nat(1000), fc.boolean()), { minLength: 2 * tasks.length, maxLength: 2 * tasks.length });

/** Every ending that some finishing order reaches. Orders that meet in one state are followed once. */
function everyEnding(tasks) {
  const driver = new Driver(specOf(tasks));
  const leaves = new Set(
    tasks.filter(({ name }) => !tasks.some(({ after }) => after.includes(name))).map(({ name }) => name),
  );
  const endings = new Map();
  const seen = new Set();
  const explore = (run) => {
    driver.run = run;
    const state = JSON.stringify(driver.phases());
    if (seen.has(state)) return;
    seen.add(state);
    const live = [...new Set(driver.live().map(({ attempt }) => attempt.task))];
    if (live.length === 0) endings.set(state, { run: run.status.phase, tasks: driver.phases() });
    // Nothing waits for a leaf, so among themselves leaves need only one order.
    const inner = live.filter((name) => !leaves.has(name));
    for (const name of inner.length > 0 ? inner : live.slice(0, 1)) {
      Object.assign(driver, { run, observations: new Map() });
      explore(driver.end(name, { outcome: OUTCOMES[tasks.find((task) => task.name === name).outcome] }).run);
    }
  };
  explore(driver.run);
  return [...endings.values()];
}

describe.each([
  ["rules", 18],
  ["graphs", 100],
  ["branches", 20],
])("Airflow's %s", (file, count) => {
  const cases = recorded(file).map(({ name, tasks, expect: { run, tasks: states } }) => ({
    name,
    tasks,
    expected: {
      run: ours(run),
      tasks: Object.fromEntries(Object.entries(states).map(([task, state]) => [task, ours(state)])),
    },
  }));

  test("end as recorded in every finishing order", () => {
    expect(cases).toHaveLength(count);
    for (const { name, tasks, expected } of cases) expect(everyEnding(tasks), name).toEqual([expected]);
  });

  test("end as recorded in random orders, with several endings seen at once", async () => {
    for (const { name, tasks, expected } of cases) {
      await fc.assert(
        fc.property(orders(tasks), (order) => void expect(finish(tasks, order), name).toEqual(expected)),
        { seed: 3, numRuns: 8 },
      );
    }
  });
});

test("a random graph of any rules and branches has one ending, whatever the order", async () => {
  const task = fc.record({
    edges: fc.nat(127),
    rule: fc.constantFrom(...TriggerRule.options),
    outcome: fc.constantFrom("succeed", "succeed", "fail", "skip"),
    choice: fc.option(fc.nat(255), { freq: 2 }),
  });
  await fc.assert(
    fc.property(fc.array(task, { minLength: 3, maxLength: 8 }), (drawn) => {
      const picks = (bits) => (_, position) => bits & (1 << position);
      const names = drawn.map((_, index) => `t${index}`);
      const plain = drawn.map((entry, index) => ({
        ...entry,
        name: names[index],
        after: names.slice(0, index).filter(picks(entry.edges)),
      }));
      const tasks = plain.map((entry) => {
        const dependants = plain.filter(({ after }) => after.includes(entry.name)).map(({ name }) => name);
        return { ...entry, follow: entry.choice % 3 === 1 ? dependants.filter(picks(entry.choice)) : undefined };
      });
      const endings = everyEnding(tasks);
      expect(endings).toHaveLength(1);
      expect(["Succeeded", "Failed"]).toContain(endings[0].run);
    }),
    { seed: 3, numRuns: 300 },
  );
});
