// How long after a Pod is reported finished the next one's Job, or for Argo its Pod, exists. Watches tell both moments.
import { setTimeout as sleep } from "node:timers/promises";
import { CONFIG_MAPS, JOBS, type Kind, type KubeObject, PIPELINES, PODS } from "../../../operator/kube/client/kinds.ts";
import { api } from "../../support/cluster.ts";
import { type Argo, type Settings, startArgo, WORKFLOWS, workflowOf } from "../cluster/argo.ts";
import { asShellTasks, createNamespace, follow, runnerOf, SHAPES } from "../cluster/objects.ts";
import { timed } from "../report/race.ts";
import { standInForKubelet } from "./kubelet.ts";
import { countWrites, onceQuiet, startLeat } from "./operator.ts";

/** One more than the hand-overs in it. */
const CHAIN = SHAPES.chain(11);
/** Long enough for what the last hand-over set off to have died down, as it has when a real Pod ends. */
const TASK_MS = 300;

export interface HandOvers {
  milliseconds: number[];
  /** Of updates to a small ConfigMap, one during each task. */
  roundTrips: number[];
  writes: Record<string, number>;
  tasks: number;
}

async function measure(
  chains: number,
  next: Kind<KubeObject>,
  runChain: (name: string) => Promise<void>,
): Promise<HandOvers> {
  const [milliseconds, roundTrips, seen] = [[], [], new Set<string>()];
  let finishedAt: number | undefined;
  const isNew = (id: string): boolean => !seen.has(id) && Boolean(seen.add(id));
  await follow(PODS, ({ metadata, status }) => {
    if (status.phase === "Succeeded" && isNew(`end ${metadata.uid}`)) finishedAt = performance.now();
  });
  await follow(next, ({ metadata }) => {
    if (isNew(metadata.uid) && finishedAt) milliseconds.push(performance.now() - finishedAt);
  });
  let probe = await api().create(CONFIG_MAPS, { metadata: { namespace: "default", name: "probe" } });
  await standInForKubelet(async ({ metadata: { name } }) => {
    await sleep(TASK_MS);
    const { seconds } = await timed(
      async () => (probe = await api().replace(CONFIG_MAPS, { ...probe, data: { name } })),
    );
    roundTrips.push(seconds * 1000);
  });
  const writesSince = await countWrites();
  for (let chain = 0; chain < chains; chain++) {
    finishedAt = undefined;
    await runChain(`chain-${chain}`);
  }
  if (milliseconds.length !== chains * (CHAIN.length - 1))
    throw new Error(`${milliseconds.length} hand-overs were seen`);
  const { configmaps: _, ...writes } = await onceQuiet(writesSince);
  return { milliseconds, roundTrips, writes, tasks: chains * CHAIN.length };
}

export async function leat(chains: number): Promise<HandOvers> {
  await startLeat();
  const run = await runnerOf(PIPELINES, await createNamespace());
  return measure(chains, JOBS, (name) => run(name, { tasks: asShellTasks(CHAIN) }));
}

export async function argo(chains: number, installed: Argo, settings: Settings): Promise<HandOvers> {
  await startArgo(installed, settings);
  const run = await runnerOf(WORKFLOWS, await createNamespace());
  return measure(chains, PODS, (name) => run(name, workflowOf(CHAIN)));
}
