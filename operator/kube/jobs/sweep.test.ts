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

test("a cancel also removes a Pod whose Job was deleted without it", async () => {
  const { run } = new Driver({ tasks: [shell("a")] }).start("a").edit({ cancel: true });
  const [workloads, deleted] = [new Workloads(() => {}), []];
  workloads.podOf = () => ({ metadata: { name: "orphan" } });
  await sweep(run, { delete: async ({ kind }, { metadata }) => deleted.push(`${kind} ${metadata.name}`) }, workloads);
  expect(deleted).toEqual(["Pod orphan"]);
});
