// Many one-task runs, all submitted at once.
import { JOBS, PIPELINES, RUNS } from "../../../operator/kube/client/kinds.ts";
import { api } from "../../support/cluster.ts";
import { type Argo, type Settings, startArgo, WORKFLOWS } from "../cluster/argo.ts";
import type { Controller } from "../cluster/controller.ts";
import { asShellTasks, createNamespace, IDLE_POD, runnerOf, SHAPES } from "../cluster/objects.ts";
import { type Sample, timed } from "../report/race.ts";
import { standInForKubelet } from "./kubelet.ts";
import { countWrites, onceQuiet, startLeat } from "./operator.ts";

export interface Load {
  runs: number;
  /** Counting means waiting for the last write, which can take minutes. */
  countsWrites: boolean;
}

export interface Burst extends Sample {
  cpuSeconds: number;
  writes?: Record<string, number>;
}

async function burst(load: Load, run: (name: string) => Promise<void>, controller?: Controller): Promise<Burst> {
  await standInForKubelet();
  const [writesSince, cpuBefore] = [await countWrites(), controller?.cpuSeconds ?? 0];
  const sample = await timed(() => Promise.all(Array.from({ length: load.runs }, (_, at) => run(`run-${at}`))));
  const writes = load.countsWrites ? await onceQuiet(writesSince) : undefined;
  return { ...sample, writes, peakBytes: controller?.peakBytes, cpuSeconds: (controller?.cpuSeconds ?? 0) - cpuBefore };
}

/** All runs are kept, as Argo keeps its Workflows. One Pipeline keeps 1,000 at most, so they are spread over ten. */
export async function leat(load: Load): Promise<Burst> {
  const [controller, namespace] = [await startLeat(), await createNamespace()];
  const spec = { schedule: { manual: true }, historyLimit: 1000, tasks: asShellTasks(SHAPES.chain(1)) };
  for (let digit = 0; digit < 10; digit++)
    await api().create(PIPELINES, { metadata: { namespace, name: `idle-${digit}` }, spec });
  const run = await runnerOf(RUNS, namespace);
  return burst(load, (name) => run(name, { pipeline: `idle-${name.at(-1)}` }), controller);
}

export async function argo(load: Load, installed: Argo, settings: Settings): Promise<Burst> {
  const [controller, namespace] = [await startArgo(installed, settings), await createNamespace()];
  const templates = [{ name: "idle", container: { image: process.env.BUSYBOX_IMAGE, command: ["true"] } }];
  const run = await runnerOf(WORKFLOWS, namespace);
  return burst(load, (name) => run(name, { entrypoint: "idle", templates }), controller);
}

/** With no operator at all, until each Job's status says that it has succeeded. */
export async function bareJobs(load: Load): Promise<Burst> {
  const run = await runnerOf(JOBS, await createNamespace());
  return burst(load, (name) => run(name, { template: { spec: IDLE_POD } }));
}
