import { expect, test } from "vitest";
import { Driver, START, shell } from "../../plan/testing/driver.ts";
import { Resources } from "../caches/resources.ts";
import { JOBS } from "../client/kinds.ts";
import { jobManifest } from "../jobs/manifest.ts";
import { Workloads } from "../jobs/workloads.ts";
import { RunReconciler } from "./run.ts";

/** Two passes over the run, as by a newer operator that refuses its definition. */
async function afterUpgrade({ run, launches }, spec = {}) {
  const [resources, workloads, deleted] = [new Resources(() => {}, 10), new Workloads(() => {}), []];
  const versioned = (object, resourceVersion) => ({ ...object, metadata: { ...object.metadata, resourceVersion } });
  const api = {
    replaceStatus: async (_, object) => versioned(object, `${object.metadata.resourceVersion}0`),
    delete: async (kind, { metadata }) => kind === JOBS && deleted.push(metadata.name),
  };
  const status = { ...run.status, definition: { tasks: [{ name: "a", withdrawn: true }] } };
  resources.runs.update(versioned({ ...run, spec: { ...run.spec, ...spec }, status }, "1"));
  workloads.jobs.update(versioned(jobManifest(run, launches[0], { pullSecrets: [] }, []), "1"));
  const reporter = { runChanged: () => {} };
  const reconciler = new RunReconciler({ api, resources, workloads, reporter, runner: {}, now: () => START });
  for (const _ of [1, 2]) await reconciler.reconcile("data/demo-1");
  const { used } = resources.board.poolStatus({ metadata: { namespace: "data", name: "db" } });
  return { status: resources.runs.get("data/demo-1").status, deleted, used };
}

const started = () => new Driver({ tasks: [shell("a", { pool: "db" })] }).start("a");

test("a run whose definition cannot be read fails, stops its Jobs and frees its slots", async () => {
  const driver = started();
  expect(await afterUpgrade(driver)).toMatchObject({
    status: { phase: "Failed", reason: "InvalidPipeline" },
    deleted: [driver.launch("a").job],
    used: 0,
  });
});

test("an ended run whose definition cannot be read refuses an action, and keeps its ending", async () => {
  const { status } = await afterUpgrade(started().succeed("a"), { actions: { again: { clear: { tasks: ["a"] } } } });
  expect(status).toMatchObject({
    phase: "Succeeded",
    actions: [{ outcome: "Refused", message: "status.definition cannot be read; create a new run" }],
  });
});

test.each([
  ["of a later format", { status: { formatVersion: 2 } }, "has format 2, and this Leat reads format 1; upgrade Leat"],
  ["that is being restored", { annotations: { "leat.dev/restoring": "true" } }, undefined],
])("a run %s is left alone", async (_, { status, annotations }, refusal) => {
  const { run } = started();
  const [resources, workloads] = [new Resources(() => {}, 10), new Workloads(() => {})];
  const metadata = { ...run.metadata, annotations, resourceVersion: "1" };
  resources.runs.update({ ...run, metadata, status: { ...run.status, ...status } });
  // With no API, any request would fail the pass.
  const pass = new RunReconciler({ resources, workloads, now: () => START }).reconcile("data/demo-1");
  expect(await pass.catch(({ message }) => message)).toEqual(refusal && expect.stringContaining(refusal));
});
