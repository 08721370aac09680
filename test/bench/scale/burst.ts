// Many one-task runs, all submitted at once.
import { setTimeout as sleep } from "node:timers/promises";
import { JOBS, PIPELINES, RUNS } from "../../../operator/kube/client/kinds.ts";
import { api } from "../../support/cluster.ts";
import { type Argo, type Settings, startArgo, WORKFLOWS } from "../cluster/argo.ts";
import type { Controller } from "../cluster/controller.ts";
import { asShellTasks, createNamespace, IDLE_POD, runnerOf, SHAPES } from "../cluster/objects.ts";
import { type Sample, timed } from "../report/race.ts";
import { standInForKubelet } from "./kubelet.ts";
import { countWrites, startLeat } from "./operator.ts";

export interface Burst extends Sample {
  cpuSeconds: number;
  writes: Record<string, number>;
}

async function burst(count: number, run: (name: string) => Promise<void>, controller?: Controller): Promise<Burst> {
  await standInForKubelet();
  const [writesSince, cpuBefore] = [await countWrites(), controller?.cpuSeconds ?? 0];
  const sample = await timed(() => Promise.all(Array.from({ length: count }, (_, at) => run(`run-${at}`))));
  // What follows the last success is written too.
  await sleep(3000);
  return {
    ...sample,
    peakBytes: controller?.peakBytes,
    cpuSeconds: (controller?.cpuSeconds ?? 0) - cpuBefore,
    writes: await writesSince(),
  };
}

/** All runs are kept, as Argo keeps its Workflows. One Pipeline keeps 1,000 at most, so they are spread over ten. */
export async function leat(count: number): Promise<Burst> {
  const [controller, namespace] = [await startLeat(), await createNamespace()];
  const spec = { schedule: { manual: true }, historyLimit: 1000, tasks: asShellTasks(SHAPES.chain(1)) };
  for (let digit = 0; digit < 10; digit++)
    await api().create(PIPELINES, { metadata: { namespace, name: `idle-${digit}` }, spec });
  const run = await runnerOf(RUNS, namespace);
  return burst(count, (name) => run(name, { pipeline: `idle-${name.at(-1)}` }), controller);
}

export async function argo(count: number, installed: Argo, settings: Settings): Promise<Burst> {
  const [controller, namespace] = [await startArgo(installed, settings), await createNamespace()];
  const templates = [{ name: "idle", container: { image: process.env.BUSYBOX_IMAGE, command: ["true"] } }];
  const run = await runnerOf(WORKFLOWS, namespace);
  return burst(count, (name) => run(name, { entrypoint: "idle", templates }), controller);
}

/** With no operator at all: the least that running each task as a Job can cost. */
export async function bareJobs(count: number): Promise<Burst> {
  const run = await runnerOf(JOBS, await createNamespace());
  return burst(count, (name) => run(name, { template: { spec: IDLE_POD } }));
}
