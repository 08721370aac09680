// One operator, first on an empty cluster and then among many Pipelines and runs.
import { setTimeout as sleep } from "node:timers/promises";
import { LABELS } from "../../../crds/schema/resource.ts";
import { JOBS, PIPELINES, RUNS } from "../../../operator/kube/client/kinds.ts";
import { api } from "../../support/cluster.ts";
import { until } from "../../support/command.ts";
import type { Controller } from "../cluster/controller.ts";
import { createNamespace, follow, forEachOf } from "../cluster/objects.ts";
import { megabytes } from "../report/figures.ts";
import { timed } from "../report/race.ts";
import { standInForKubelet } from "./kubelet.ts";
import { countWrites, operatorMetrics, startLeat } from "./operator.ts";

const PROBES = 100;

/** An ordinary Pipeline. Its first task holds a Pod until the benchmark lets go, and its second waits for a person. */
const ordinary = (at: number): object => ({
  // Half a day away, so that it starts nothing by itself.
  schedule: { cron: `${at % 60} ${(new Date().getUTCHours() + 12) % 24} * * *` },
  workspace: { claim: "shared" },
  params: [{ name: "region", type: "string", default: "eu" }],
  defaults: { retry: { limit: 2, delay: "30s" } },
  tasks: [
    { name: "extract", shell: `echo extracting table_${at}`, env: [{ name: "REGION", value: "{{ params.region }}" }] },
    { name: "review", dependsOn: ["extract"], approval: {} },
    {
      name: "load",
      dependsOn: ["review"],
      etl: {
        from: { rows: [{ id: at }] },
        steps: [{ filter: "id >= 0" }, { check: { column: "id", required: true } }],
      },
    },
  ],
});

export interface Crowd {
  emptyBytes: number;
  /** From the request that creates a run until a watch sees its first Job, in milliseconds. */
  starts: { empty: number[]; crowded: number[] };
  bytes: { pipelines: number; active: number; peak: number };
  idle: { cpuShare: number; writes: Record<string, number> };
  scrape: { seconds: number; series: number };
  /** The stored size of one, as JSON. */
  objectBytes: { pipeline: number; run: number; job: number };
}

async function settled(operator: Controller): Promise<void> {
  for (let before = 0; operator.cpuSeconds - before > 0.1; await sleep(2000)) before = operator.cpuSeconds;
}

async function startTimer(namespace: string): Promise<(name: string) => Promise<number[]>> {
  let onJob = (): void => {};
  let awaited = "";
  await follow(JOBS, ({ metadata }) => metadata.labels?.[LABELS.run] === awaited && onJob());
  const spec = { schedule: { manual: true }, tasks: [{ name: "probe", shell: "true" }] };
  await api().create(PIPELINES, { metadata: { namespace, name: "probe" }, spec });
  return async (name) => {
    const times: number[] = [];
    for (let at = 0; at < PROBES; at++) {
      await sleep(200);
      awaited = `${name}-${at}`;
      const hasJob = new Promise<void>((resolve) => (onJob = resolve));
      const run = { metadata: { namespace, name: awaited }, spec: { pipeline: "probe" } };
      times.push(1000 * (await timed(() => Promise.all([api().create(RUNS, run), hasJob]))).seconds);
    }
    return times;
  };
}

export async function measure(pipelines: number, runs: number, idleSeconds: number): Promise<Crowd> {
  // The default would have the 1,001st Pod wait.
  const operator = await startLeat(`--max-active-tasks=${2 * runs}`);
  await sleep(5000);
  await operatorMetrics();
  const emptyBytes = operator.peakBytes;

  const namespace = await createNamespace();
  const held = Promise.withResolvers<void>();
  await standInForKubelet(({ metadata }) => (metadata.labels[LABELS.task] === "extract" ? held.promise : undefined));
  const states = new Map<string, string>();
  await follow(RUNS, ({ metadata, status }) => {
    const task = status?.tasks?.findLast(({ attempts, reason }) => attempts || reason);
    states.set(metadata.name, `${task?.name} ${task?.attempts?.[0].phase ?? task?.phase}`);
  });
  const timeStarts = await startTimer(namespace);
  await timeStarts("warm-up");
  const empty = await timeStarts("empty");

  const allAre = (state: string) =>
    until(
      () => [...states.values()].filter((one) => one === state).length,
      (count) => count === runs,
      900,
    );
  await forEachOf(pipelines, (at) =>
    api().create(PIPELINES, { metadata: { namespace, name: `p-${at}` }, spec: ordinary(at) }),
  );
  await settled(operator);
  const withPipelines = operator.residentBytes;
  await forEachOf(runs, (at) =>
    api().create(RUNS, { metadata: { namespace, name: `r-${at}` }, spec: { pipeline: `p-${at}` } }),
  );
  await allAre("extract Running");
  await settled(operator);
  const active = operator.residentBytes;
  const crowded = await timeStarts("crowded");
  let series = 0;
  const { seconds } = await timed(async () => (series = (await operatorMetrics()).match(/^leat_/gm).length));

  console.error(`${pipelines} Pipelines and ${runs} runs are there; the peak is ${megabytes(operator.peakBytes)}`);

  held.resolve();
  await allAre("review Waiting");
  await settled(operator);
  await sleep(5000);
  const [writesSince, cpuBefore] = [await countWrites(), operator.cpuSeconds];
  await sleep(idleSeconds * 1000);
  const idle = {
    cpuShare: (operator.cpuSeconds - cpuBefore) / idleSeconds,
    writes: await writesSince(),
  };
  if (!idle.writes.leases) throw new Error("the API server's count of writes lacks even the Leases");

  const sizeOf = async (kind, labelSelector?: string) =>
    JSON.stringify((await api().list(kind, { namespace, labelSelector })).items[0]).length;
  const ofFirst = `${LABELS.pipeline}=p-0`;
  return {
    emptyBytes,
    starts: { empty, crowded },
    bytes: { pipelines: withPipelines, active, peak: operator.peakBytes },
    idle,
    scrape: { seconds, series },
    objectBytes: {
      pipeline: await sizeOf(PIPELINES),
      run: await sizeOf(RUNS, ofFirst),
      job: await sizeOf(JOBS, ofFirst),
    },
  };
}
