import { expect, test } from "vitest";
import { newRun, START } from "../../plan/testing/driver.ts";
import { Clock, stamp } from "../../plan/time.ts";
import { ownedBy, RUNS } from "../client/kinds.ts";
import { observeAttempt } from "./observe.ts";
import { Workloads } from "./workloads.ts";

const run = newRun();
const deleted = { deletionTimestamp: stamp(START), ownerReferences: [ownedBy(RUNS, run.metadata)] };

async function stateAfter(seconds, pods) {
  const api = { get: async () => ({ metadata: deleted }), list: async () => ({ items: pods }) };
  const observer = { api, workloads: new Workloads(() => {}), clock: new Clock(START + seconds * 1000) };
  return (await observeAttempt(run, "a-1", observer)).state;
}

test("a Pod that never confirms its stop is given up on after two minutes", async () => {
  const pod = { metadata: deleted, status: { containerStatuses: [{ name: "task", state: { running: {} } }] } };
  expect([await stateAfter(119, [pod]), await stateAfter(120, [pod])]).toEqual(["running", "ended"]);
});

test("a deleted Job with no Pod is gone, though a finalizer keeps it", async () => {
  expect(await stateAfter(0, [])).toBe("gone");
});

test("an attempt that the caches lack is gone only if the API server has neither its Job nor its Pod", async () => {
  const stateWith = async (job, ...items) => {
    const api = { get: async () => job, list: async () => ({ items }) };
    return (await observeAttempt(run, "a-1", { api, workloads: new Workloads(() => {}), clock: new Clock(START) }))
      .state;
  };
  const job = { metadata: { ownerReferences: deleted.ownerReferences } };
  const pod = { metadata: {}, status: { containerStatuses: [{ name: "task", state: { running: {} } }] } };
  expect(await Promise.all([stateWith(job), stateWith(undefined, pod), stateWith(undefined)])).toEqual([
    "starting",
    "running",
    "gone",
  ]);
});
