import { expect, test } from "vitest";
import { START, shell } from "../../plan/testing/driver.ts";
import { Resources } from "../caches/resources.ts";
import { PipelineReconciler } from "./pipeline.ts";

test("a run's progress reaches its Pipeline every two seconds, and its end at once", async () => {
  let [now, version] = [START, 1];
  const metadata = (name) => ({
    namespace: "data",
    name,
    uid: name,
    creationTimestamp: new Date(START).toISOString(),
    resourceVersion: String(++version),
  });
  const resources = new Resources(() => {}, 10);
  resources.pipelines.update({ metadata: metadata("demo"), spec: { schedule: { manual: true }, tasks: [shell("a")] } });
  const api = { replaceStatus: async (_, pipeline) => ({ ...pipeline, metadata: metadata("demo") }) };
  const reconciler = new PipelineReconciler({
    api,
    resources,
    reporter: { pipelineChanged() {} },
    runner: {},
    now: () => now,
  });
  async function after(ms, phase, progress) {
    now += ms;
    const status = { phase, progress, message: `at ${progress}` };
    resources.runs.update({ metadata: metadata("run"), spec: { pipeline: "demo" }, status });
    const wakeAt = await reconciler.reconcile("data/demo");
    return [resources.pipelines.get("data/demo").status.progress, wakeAt && wakeAt - START];
  }
  expect(await after(0, "Running", "0/3")).toEqual(["0/3", undefined]);
  expect(await after(500, "Running", "1/3")).toEqual(["0/3", 2000]);
  expect(await after(1500, "Running", "2/3")).toEqual(["2/3", undefined]);
  expect(await after(1, "Succeeded", "3/3")).toEqual(["3/3", undefined]);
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
