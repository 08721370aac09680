import { expect, test } from "vitest";
import { START, shell } from "../../plan/testing/driver.ts";
import { Resources } from "../caches/resources.ts";
import { PipelineReconciler } from "./pipeline.ts";

/** Gives a function that changes some runs after a while, and tells the Pipeline's status and wake time after a pass. */
function manualPipeline(beforeWrite = () => {}) {
  let [now, version] = [START, 1];
  const metadata = (name) => ({
    namespace: "data",
    name,
    uid: name,
    creationTimestamp: new Date(START).toISOString(),
    resourceVersion: String(++version),
  });
  const resources = new Resources(() => {}, 10);
  const spec = { schedule: { manual: true }, historyLimit: 100, tasks: [shell("a")] };
  resources.pipelines.update({ metadata: metadata("demo"), spec });
  const api = {
    async replaceStatus(_, pipeline) {
      beforeWrite();
      return { ...pipeline, metadata: metadata("demo") };
    },
  };
  const reconciler = new PipelineReconciler({
    api,
    resources,
    reporter: { pipelineChanged() {} },
    runner: {},
    now: () => now,
  });
  return async (ms, names, status) => {
    now += ms;
    for (const name of names) resources.runs.update({ metadata: metadata(name), spec: { pipeline: "demo" }, status });
    const wakeAt = await reconciler.reconcile("data/demo");
    return { ...resources.pipelines.get("data/demo").status, wakeAt: wakeAt && wakeAt - START };
  };
}

test("a run's progress reaches its Pipeline every two seconds, and its end at once", async () => {
  const change = manualPipeline();
  const after = (ms, phase, progress) => change(ms, ["run"], { phase, progress, message: `at ${progress}` });
  expect(await after(0, "Running", "0/3")).toMatchObject({ progress: "0/3", wakeAt: undefined });
  expect(await after(500, "Running", "1/3")).toMatchObject({ progress: "0/3", wakeAt: 2000 });
  expect(await after(1500, "Running", "2/3")).toMatchObject({ progress: "2/3", wakeAt: undefined });
  expect(await after(1, "Succeeded", "3/3")).toMatchObject({ progress: "3/3", wakeAt: undefined });
});

const CROWD = Array.from({ length: 35 }, (_, at) => `run-${10 + at}`);

test("a Pipeline is planned every two seconds while it has more than 32 active runs", async () => {
  const after = manualPipeline();
  const succeeded = { phase: "Succeeded" };
  expect(await after(0, CROWD, { phase: "Running" })).toMatchObject({ phase: "Running" });
  expect(await after(500, ["run-44"], succeeded)).toMatchObject({ phase: "Running", wakeAt: 2000 });
  expect(await after(1500, [], succeeded)).toMatchObject({ phase: "Succeeded", wakeAt: undefined });
  expect(await after(1, ["run-45", "run-10", "run-11"], succeeded)).toMatchObject({ latestRun: "run-45" });
});

test("a pass that fails is no pass: the next is tried at once, so that the queue backs off", async () => {
  const after = manualPipeline(() => {
    throw new Error("refused");
  });
  await expect(after(0, CROWD, { phase: "Running" })).rejects.toThrow("refused");
  await expect(after(50, [], {})).rejects.toThrow("refused");
});

test("an edit that arrives during a pass is compiled, also of a Pipeline that waits for its own past", async () => {
  const sensor = { pipeline: { name: "demo", task: "a", offset: "1d" } };
  const edition = (generation: number) => ({
    metadata: { namespace: "data", name: "demo", uid: "demo", generation, resourceVersion: String(generation) },
    spec: { description: `edition ${generation}`, tasks: [{ name: "a", sensor }] },
    status: { applied: { run: "unseen", phase: "Running" } },
  });
  const resources = new Resources(() => {}, 10);
  resources.pipelines.update(edition(1));
  const compiled: string[] = [];
  const reconciler = new PipelineReconciler({
    api: {
      get: async () => resources.pipelines.update(edition(2)),
      replaceStatus: async (_, pipeline) => pipeline,
      create: async (_, run) => run,
    },
    resources,
    reporter: { pipelineChanged: (_, __, { spec }) => compiled.push(spec.description), runCreated() {} },
    runner: {},
    now: () => START,
  });
  for (let pass = 0; pass < 2; pass++) await reconciler.reconcile("data/demo");
  expect(compiled).toEqual(["edition 1", "edition 2"]);
});
