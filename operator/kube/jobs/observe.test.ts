import { expect, test } from "vitest";
import { LABELS } from "../../../crds/schema/resource.ts";
import { newRun, START } from "../../plan/testing/driver.ts";
import { Clock, stamp } from "../../plan/time.ts";
import { JOBS, ownedBy, RUNS } from "../client/kinds.ts";
import { observeAttempt } from "./observe.ts";
import { JOB_NAME_LABEL, Workloads } from "./workloads.ts";

const run = newRun();
const deleted = { deletionTimestamp: stamp(START), ownerReferences: [ownedBy(RUNS, run.metadata)] };

async function stateAfter(seconds, pods) {
  const api = { get: async () => ({ metadata: deleted }), list: async () => ({ items: pods }) };
  const observer = { api, workloads: new Workloads(() => {}), clock: new Clock(START + seconds * 1000) };
  return (await observeAttempt(run, "a-1", observer)).state;
}

test("a Pod that never confirms its stop is given up on after two minutes", async () => {
  const pod = {
    metadata: { ...deleted, ownerReferences: [ownedBy(JOBS, { name: "a-1" })] },
    status: { containerStatuses: [{ name: "task", state: { running: {} } }] },
  };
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
  const pod = {
    metadata: { generateName: "a-1-" },
    status: { containerStatuses: [{ name: "task", state: { running: {} } }] },
  };
  expect(await Promise.all([stateWith(job), stateWith(undefined, pod), stateWith(undefined)])).toEqual([
    "starting",
    "running",
    "gone",
  ]);
});

const ownJob = {
  metadata: { namespace: "data", name: "a-1", uid: "job", ownerReferences: [ownedBy(RUNS, run.metadata)] },
};
const foreignJob = { metadata: { ...ownJob.metadata, ownerReferences: [] } };
const ofJob = (name, uid) => ({ ownerReferences: [ownedBy(JOBS, { name, uid })] });

test.each([
  ["of its Job counts", ownJob, ofJob("a-1", "job"), "running"],
  ["left by its deleted Job counts", undefined, { generateName: "a-1-" }, "running"],
  ["with no owner does not count", ownJob, { generateName: "a-1-" }, "starting"],
  ["with no owner does not count when the Job has gone", undefined, {}, "gone"],
  ["of another Job does not count", undefined, ofJob("copy", "other"), "gone"],
  ["of an earlier Job of that name does not count", ownJob, ofJob("a-1", "other"), "starting"],
  ["of a Job that is not the run's does not count", foreignJob, ofJob("a-1", "job"), "gone"],
])("a Pod with an attempt's labels %s", async (_, job, metadata, state) => {
  const labels = { [LABELS.runUid]: run.metadata.uid, [JOB_NAME_LABEL]: "a-1" };
  const pod = {
    metadata: { namespace: "data", name: "pod", labels, ...metadata },
    status: { containerStatuses: [{ name: "task", state: { running: {} } }] },
  };
  const items = { Job: job ? [job] : [], Pod: [pod], Event: [] };
  const list = async ({ kind }) => ({ items: items[kind], metadata: { resourceVersion: "1" } });
  const api = { get: async () => job, list, watch: () => new Promise(() => {}) };
  const workloads = new Workloads(() => {});
  for (const watch of workloads.reflectors("data", { api })) {
    void watch.run(new AbortController().signal);
    await watch.synced;
  }
  expect((await observeAttempt(run, "a-1", { api, workloads, clock: new Clock(START) })).state).toBe(state);
});
