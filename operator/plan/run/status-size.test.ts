import * as fc from "fast-check";
import { expect, test } from "vitest";
import { sizeOf } from "../../../crds/schema/size.ts";
import { liveJobsOf } from "../phases.ts";
import { Driver, shell } from "../testing/driver.ts";
import { MAX_OBJECT_BYTES } from "./budget.ts";

const range = (length) => Array.from({ length }, (_, index) => index);
/** The API server stores each of these characters in six bytes. */
const noisy = { outcome: "Failed", reason: "Error", exitCode: 1, message: `exit code 1\n${"<".repeat(5000)}` };
const sizeOfRun = ({ run }) => sizeOf(run.spec) + sizeOf(run.status);

/** A run with `room` bytes left for what happens in it, so that a few tasks meet what thousands would. */
function cramped(spec, room) {
  const driver = new Driver(spec);
  const filler = "x".repeat(MAX_OBJECT_BYTES - sizeOfRun(driver) - room);
  return driver.edit({ params: { filler } });
}

function endAll(driver, result) {
  for (const job of liveJobsOf(driver.status.tasks)) driver.observations.set(job, { state: "ended", result });
  return driver.plan();
}

const STEPS = {
  fail: (driver) => endAll(driver, noisy),
  evict: (driver) => endAll(driver, { ...noisy, outcome: "Interrupted" }),
  succeed: (driver) => endAll(driver, { outcome: "Succeeded", outputs: { text: "&".repeat(3000) } }),
  check: (driver) => endAll(driver, { ...noisy, outcome: "NotYet" }).wait("1h"),
  clear: (driver, at) =>
    driver.edit({ actions: { [`clear-${at}`]: { clear: { tasks: ["t0", "t1"] }, comment: ">".repeat(1000) } } }),
};

test("a run never outgrows etcd, whatever retries, checks, outputs and clears it has", () => {
  const retry = { limit: 100, delay: "0s" };
  const kinds = fc.constantFrom({ shell: "true" }, { sensor: { shell: "true" } }, { shell: "true", forEach: range(8) });
  const steps = fc.array(fc.constantFrom("fail", "fail", ...Object.keys(STEPS)), { minLength: 10, maxLength: 14 });
  fc.assert(
    fc.property(
      fc.array(kinds, { minLength: 4, maxLength: 8 }),
      steps,
      fc.integer({ min: 35_000, max: 90_000 }),
      (all, names, room) => {
        const driver = cramped({ tasks: all.map((kind, at) => ({ name: `t${at}`, retry, ...kind })) }, room);
        for (const [at, name] of names.entries())
          expect(sizeOfRun(STEPS[name](driver, at))).toBeLessThanOrEqual(MAX_OBJECT_BYTES);
      },
    ),
    { seed: 18, numRuns: 8 },
  );
});

test("attempts that the status has no room for still count against the retry limit, and raise the memory", () => {
  const retry = { limit: 12, delay: "0s", memory: { max: "100Gi" } };
  const driver = cramped({ tasks: [shell("a", { retry, resources: { limits: { memory: "1Mi" } } })] }, 34_500);
  while (!driver.status.finishedAt) endAll(driver, { ...noisy, reason: "OutOfMemory" });
  expect([driver.launches.length, driver.launches.at(-1).pod.resources.limits.memory]).toEqual([13, "4096Mi"]);
  expect(driver.task("a")).toMatchObject({ reason: "OutOfMemory", spent: { retries: expect.any(Number) } });
});

test("a run that cannot be cut to fit ends once, with a reason, and leaves no attempt under way", () => {
  const later = range(50).map((at) => shell(`t${at}`, { dependsOn: ["a"] }));
  const driver = cramped({ tasks: [shell("a"), ...later] }, 35_000).succeed("a");
  expect(driver.status).toMatchObject({ phase: "Failed", reason: "StatusTooLarge" });
  expect([driver.launches.length, driver.live(), driver.task("a").phase]).toEqual([1, [], "Cancelled"]);
  const { actions } = driver.act({ clear: { failed: true } }).status;
  expect([actions.length, sizeOfRun(driver) <= MAX_OBJECT_BYTES]).toEqual([1, true]);
});

test("2,000 tasks with a spec near its limit each fail noisily once, and the run succeeds", () => {
  const tasks = range(2000).map((at) => ({ name: `load-table-${at}`, shell: "#".repeat(210) }));
  const driver = new Driver({ tasks, maxActiveTasks: 1000, defaults: { retry: { limit: 1, delay: "0s" } } });
  expect(sizeOf(driver.status.definition)).toBeGreaterThan(480_000);
  for (const result of [noisy, { outcome: "Succeeded" }, noisy, { outcome: "Succeeded" }])
    expect(sizeOfRun(endAll(driver, result))).toBeLessThanOrEqual(MAX_OBJECT_BYTES);
  expect([driver.status.message, driver.launches.length]).toEqual(["2000 tasks succeeded", 4000]);
});
