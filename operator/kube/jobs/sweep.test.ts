import { expect, test } from "vitest";
import { LABELS } from "../../../crds/schema/resource.ts";
import { Driver, newRun, shell } from "../../plan/testing/driver.ts";
import { ownedBy, RUNS } from "../client/kinds.ts";
import { sweep } from "./sweep.ts";
import { Workloads } from "./workloads.ts";

test.each([
  ["goes", "1", ["a-1"]],
  ["stays if that copy is outdated", "2", []],
])("a Job that the run's copy does not know %s", async (_, storedVersion, expected) => {
  const run = newRun({}, { resourceVersion: "1" });
  const [workloads, deleted] = [new Workloads(() => {}), []];
  const belonging = { labels: { [LABELS.runUid]: run.metadata.uid }, ownerReferences: [ownedBy(RUNS, run.metadata)] };
  workloads.jobs.update({ metadata: { namespace: "data", name: "a-1", ...belonging } });
  const api = {
    get: async () => newRun({}, { resourceVersion: storedVersion }),
    delete: async (_, { metadata }) => deleted.push(metadata.name),
  };
  await sweep(run, api, workloads);
  expect(deleted).toEqual(expected);
});

test.each([
  ["stays once its attempt has ended", (driver) => driver.succeed("a"), {}, 0],
  ["goes while its attempt is being stopped", (driver) => driver.edit({ cancel: true }), {}, 1],
  ["goes if it was a check that the run no longer lists", () => ({ run: newRun({}) }), { [LABELS.check]: "1" }, 1],
])("a finished Job %s", async (_, next, labels, deletions) => {
  const driver = new Driver({ tasks: [shell("a")] }).start("a");
  const [{ job: name }] = driver.run.status.tasks[0].attempts;
  const { run } = next(driver);
  const [workloads, deleted] = [new Workloads(() => {}), []];
  const { namespace, uid } = run.metadata;
  const belonging = { labels: { ...labels, [LABELS.runUid]: uid }, ownerReferences: [ownedBy(RUNS, run.metadata)] };
  const status = { conditions: [{ type: "Complete", status: "True" }] };
  workloads.jobs.update({ metadata: { namespace, name, ...belonging }, status });
  await sweep(run, { get: async () => run, delete: async (_, job) => deleted.push(job) }, workloads);
  expect(deleted).toHaveLength(deletions);
});

test("a cancel also removes a Pod whose Job was deleted without it", async () => {
  const { run } = new Driver({ tasks: [shell("a")] }).start("a").edit({ cancel: true });
  const [workloads, deleted] = [new Workloads(() => {}), []];
  workloads.podOf = () => ({ metadata: { name: "orphan" } });
  await sweep(run, { delete: async ({ kind }, { metadata }) => deleted.push(`${kind} ${metadata.name}`) }, workloads);
  expect(deleted).toEqual(["Pod orphan"]);
});
