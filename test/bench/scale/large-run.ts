// One run of many tasks, or of many items.
import { PIPELINES } from "../../../operator/kube/client/kinds.ts";
import { asShellTasks, createNamespace, runnerOf, SHAPES } from "../cluster/objects.ts";
import { type Sample, timed } from "../report/race.ts";
import { standInForKubelet } from "./kubelet.ts";
import { countWrites, startLeat } from "./operator.ts";

export interface LargeRun extends Sample {
  cpuSeconds: number;
  statusWrites: number;
}

const TASKS = {
  graph: (count: number) => asShellTasks(SHAPES.tree(count)),
  forEach: (count: number) => [{ name: "each", forEach: Array.from({ length: count }, (_, at) => at), shell: "true" }],
};

export async function measure(shape: keyof typeof TASKS, count: number): Promise<LargeRun> {
  const operator = await startLeat();
  const run = await runnerOf(PIPELINES, await createNamespace());
  await standInForKubelet();
  // A process that has just started is slow, which would flatter the larger run.
  await run("warm-up", { tasks: TASKS[shape](200) });
  const [writesSince, cpuBefore] = [await countWrites(), operator.cpuSeconds];
  const { seconds } = await timed(() => run("large", { tasks: TASKS[shape](count) }));
  const cpuSeconds = operator.cpuSeconds - cpuBefore;
  const writes = await writesSince();
  if (!(writes.jobs >= count)) throw new Error(`${writes.jobs} Jobs were made for ${count} tasks`);
  return { seconds, cpuSeconds, peakBytes: operator.peakBytes, statusWrites: writes["pipelineruns/status"] };
}
