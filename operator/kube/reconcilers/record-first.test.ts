// The order of a pass: nothing is done that the stored status does not call for.
import { expect, test } from "vitest";
import { Driver, START, shell } from "../../plan/testing/driver.ts";
import { Resources } from "../caches/resources.ts";
import { ApiError } from "../client/transport.ts";
import { jobManifest } from "../jobs/manifest.ts";
import { JOB_NAME_LABEL, Workloads } from "../jobs/workloads.ts";
import { RunReconciler } from "./run.ts";

const runner = { pullSecrets: [] };
const versioned = (object, resourceVersion) => ({ ...object, metadata: { ...object.metadata, resourceVersion } });

/** The writes of a pass in which `a` has succeeded beside a sidecar that runs on, so that `b` may start. */
async function writesOf(answer) {
  const { run, launches } = new Driver({ tasks: [shell("a"), shell("b", { dependsOn: ["a"] })] }).start("a");
  const [resources, workloads, writes] = [new Resources(() => {}, 10), new Workloads(() => {}), []];
  const job = versioned(jobManifest(run, launches[0], runner, []), "1");
  const { name, labels } = job.metadata;
  const containerStatuses = [
    { name: "task", state: { terminated: { exitCode: 0, message: '{"outcome":"Succeeded"}' } } },
    { name: "proxy", state: { running: {} } },
  ];
  const pod = {
    metadata: { ...job.metadata, labels: { ...labels, [JOB_NAME_LABEL]: name } },
    spec: job.spec.template.spec,
    status: { phase: "Running", containerStatuses },
  };
  resources.runs.update(versioned(run, "1"));
  workloads.jobs.update(job);
  workloads.podOf = (_, wanted) => (wanted === name ? pod : undefined);
  const noting = (verb, result) => async (_, object) => {
    const { metadata, status } = object;
    writes.push(`${verb} ${metadata.labels?.["leat.dev/task"] ?? status.tasks.map(({ phase }) => phase)}`);
    return result(object);
  };
  const api = {
    replaceStatus: noting("save", answer),
    create: noting("create", (object) => versioned(object, "3")),
    delete: noting("delete", () => {}),
  };
  const context = { api, resources, workloads, runner, reporter: { runChanged() {} }, now: () => START };
  const error = await new RunReconciler(context).reconcile("data/demo-1").then(() => undefined, String);
  return { writes, error };
}

test("an outcome is read from the Pod before its Job has ended, and is saved before that Job is removed", async () => {
  expect(await writesOf((run) => versioned(run, "2"))).toEqual({
    writes: ["save Succeeded,Running", "create b", "delete a"],
  });
});

test("an outdated copy of a run starts nothing and removes nothing", async () => {
  expect(await writesOf(() => Promise.reject(new ApiError(409, "the object has been modified")))).toEqual({
    writes: ["save Succeeded,Running"],
    error: "Error: the object has been modified",
  });
});
