// A steady load, under which whatever the operator holds is also let go of again: runs, Jobs, Pods and Pipelines.
import { setTimeout as sleep } from "node:timers/promises";
import { PIPELINES } from "../../../operator/kube/client/kinds.ts";
import { api, kubectl } from "../../support/cluster.ts";
import { resource, stream } from "../../support/manifests.ts";
import { createNamespace, runnerOf } from "../cluster/objects.ts";
import { standInForKubelet } from "./kubelet.ts";
import { operatorMetrics, startLeat, sumsOf } from "./operator.ts";

const SCHEDULED = 40;
const PASSING_EVERY_MS = 3000;
const SAMPLE_EVERY_MS = 5000;

const tasks = [
  { name: "first", shell: "true", pool: "shared" },
  { name: "each", dependsOn: ["first"], forEach: ["a", "b"], shell: "true", env: [{ name: "A", value: "{{ item }}" }] },
  { name: "last", dependsOn: ["each"], updates: ["done"] },
];

export interface Soak {
  samples: { residentBytes: number; heapBytes: number }[];
  runs: number;
}

export async function measure(minutes: number): Promise<Soak> {
  const [operator, namespace] = [await startLeat(), await createNamespace()];
  await standInForKubelet();
  await kubectl(
    ["create", `--namespace=${namespace}`, "--filename=-"],
    stream([resource("Pool", "shared", { slots: 16 })]),
  );
  for (let at = 0; at < SCHEDULED; at++) {
    const spec = { schedule: { every: "1m" }, historyLimit: 2, tasks };
    await api().create(PIPELINES, { metadata: { namespace, name: `steady-${at}` }, spec });
  }

  const [run, endAt, samples] = [await runnerOf(PIPELINES, namespace), Date.now() + minutes * 60_000, []];
  let passed = 0;
  async function comeAndGo(): Promise<void> {
    for (; Date.now() < endAt; passed++) {
      const name = `passing-${passed}`;
      await Promise.all([run(name, { tasks }), sleep(PASSING_EVERY_MS)]);
      await api().delete(PIPELINES, await api().get(PIPELINES, { namespace, name }));
    }
  }
  async function sample(): Promise<void> {
    while (await sleep(SAMPLE_EVERY_MS, Date.now() < endAt)) {
      const heapBytes = sumsOf(await operatorMetrics(), "nodejs_heap_size_used_bytes")[""];
      samples.push({ residentBytes: operator.residentBytes, heapBytes });
    }
  }
  await Promise.all([comeAndGo(), sample()]);
  const ends = sumsOf(await operatorMetrics(), "leat_runs_total", ({ phase }) => phase);
  if (ends.Failed > 0 || !(ends.Succeeded >= SCHEDULED * (minutes - 2)))
    throw new Error(`runs are missing: ${JSON.stringify(ends)}`);
  return { samples, runs: ends.Succeeded + passed };
}
