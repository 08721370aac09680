// The metrics of users' resources. Gauges are read from the caches at each scrape, so they outlast a restart and end
// with their object.
import type { Asset } from "../../../crds/schema/asset.ts";
import type { Connection } from "../../../crds/schema/connections/connection.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { Pool } from "../../../crds/schema/pool.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { byAge, isActive, laneOf } from "../../plan/runs.ts";
import type { Resources } from "../caches/resources.ts";
import { type KubeObject, keyOf } from "../client/kinds.ts";
import { counter, expose, type Family, gauge, histogram, type Sample, secondsAt, summary } from "./exposition.ts";
import { type Latest, latestOf } from "./latest.ts";
import { ROW_COUNTS, RUN_BUCKETS, type Tallies, Tally, type TaskTally } from "./tallies.ts";

class Subject {
  readonly pipeline: Pipeline;
  readonly tally: Tally;
  readonly #all: PipelineRun[];
  #main?: PipelineRun[];
  #latest?: Latest;

  constructor(pipeline: Pipeline, tally: Tally, runs: PipelineRun[]) {
    this.pipeline = pipeline;
    this.tally = tally;
    this.#all = runs;
  }

  get active(): PipelineRun[] {
    return this.#all.filter((run) => isActive(run) && laneOf(run) !== "handler");
  }

  /** Oldest first. A Backfill's runs say nothing of how the Pipeline is doing now. */
  get main(): PipelineRun[] {
    this.#main ??= byAge(this.#all.filter((run) => laneOf(run) === "main"));
    return this.#main;
  }

  get latest(): Latest {
    this.#latest ??= latestOf(this.tally, this.main);
    return this.#latest;
  }
}

const split = (label: string, counts: Readonly<Record<string, number>> = {}): Sample[] =>
  Object.entries(counts).map(([name, count]) => [count, { [label]: name }]);

function countsOf(names: readonly string[], counts: Record<string, number> = {}): Record<string, number> {
  for (const name of names) counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}

const byTask =
  (samples: (task: TaskTally) => Sample[]) =>
  ({ tally }: Subject): Sample[] =>
    [...tally.tasks].flatMap(([task, counts]) =>
      samples(counts).map(([value, labels, suffix]): Sample => [value, { task, ...labels }, suffix]),
    );

const spans = ({ seconds, timed }: Tally | TaskTally): Sample[] => [
  [seconds, undefined, "_sum"],
  [timed, undefined, "_count"],
];

function stateOf({ spec, status }: Pipeline): string {
  if (status?.phase === "Invalid") return "Invalid";
  return spec.paused ? "Paused" : "Active";
}

const COUNTS: Family<Subject>[] = [
  counter("runs_total", "Runs that ended.", ({ tally }) => split("phase", tally.runs)),
  histogram("run_duration_seconds", "How long runs took.", ({ tally }) => [
    ...tally.buckets.map((count, at): Sample => [count, { le: String(RUN_BUCKETS[at]) }, "_bucket"]),
    [tally.timed, { le: "+Inf" }, "_bucket"],
    ...spans(tally),
  ]),
  counter("run_wait_seconds_total", "How long runs waited to start.", ({ tally }) => [[tally.waited]]),
  counter("attempts_total", "Attempts that ended.", ({ tally }) => split("phase", tally.attempts)),
  counter("missed_deadlines_total", "Deadlines that runs and tasks missed.", ({ tally }) => [[tally.missedDeadlines]]),
  counter(
    "task_failures_total",
    "Tasks that failed with no retry left.",
    byTask(({ failures }) => [[failures]]),
  ),
  counter(
    "task_retries_total",
    "Attempts that were granted another try.",
    byTask(({ retries }) => [[retries]]),
  ),
  summary("attempt_duration_seconds", "How long attempts ran.", byTask(spans)),
  counter(
    "task_wait_seconds_total",
    "How long tasks waited for limits or a Pod.",
    byTask(({ waits }) => split("stage", waits)),
  ),
  // These overlap, so a sum over a label would count a row twice.
  ...ROW_COUNTS.map((what) =>
    counter(
      `rows_${what}_total`,
      `Rows that etl tasks have ${what}.`,
      byTask(({ rows }) => [[rows?.[what]]]),
    ),
  ),
];

const STATES: Family<Subject>[] = [
  gauge("pipeline_state", "1 for the state that the Pipeline is in.", ({ pipeline }) => [
    [1, { state: stateOf(pipeline) }],
  ]),
  gauge("last_run_failed", "1 if the latest run that succeeded or failed has failed.", ({ main }) => {
    const last = main.findLast(({ status }) => status?.phase === "Succeeded" || status?.phase === "Failed");
    return [[last && Number(last.status?.phase === "Failed")]];
  }),
  gauge("last_success_timestamp_seconds", "When a run last succeeded.", ({ pipeline }) => [
    [secondsAt(pipeline.status?.lastSuccess?.finishedAt)],
  ]),
  gauge("next_run_timestamp_seconds", "When the next scheduled run is due.", ({ pipeline }) => [
    [secondsAt(pipeline.status?.nextRunAt)],
  ]),
  gauge("active_runs", "Runs that have not ended.", ({ active }) => {
    const phases = active.map(({ status }) => status?.phase ?? "Pending");
    return split("phase", countsOf(phases, { Pending: 0, Running: 0 }));
  }),
  gauge("waiting_tasks", "Tasks that wait.", ({ active }) => {
    const waiting = active.flatMap(({ status }) => status?.tasks ?? []).filter(({ phase }) => phase === "Waiting");
    return split("reason", countsOf(waiting.flatMap(({ reason }) => reason ?? [])));
  }),
  gauge("pipeline_alert_firing", "1 for each of the Pipeline's own alerts that fires.", ({ pipeline }) =>
    (pipeline.status?.alerts ?? []).map(({ name }) => [1, { alert: name }]),
  ),
  gauge("check_bad_rows", "The bad rows that a check last found.", ({ latest }) => latest.checks),
  gauge("task_output", "The number that a task last gave as an output.", ({ latest }) => latest.outputs),
  gauge("omitted_series", "Checks and outputs beyond the limit.", ({ latest }) => [[latest.omitted || undefined]]),
];

const POOLS: Family<Pool>[] = [
  gauge("pool_slots", "The slots that the Pool has.", ({ spec }) => [[spec.slots]]),
  gauge("pool_used_slots", "The slots that live attempts hold.", ({ status }) => [[status?.used]]),
  gauge("pool_waiting_tasks", "The tasks that wait for slots.", ({ status }) => [[status?.waiting]]),
];

const CONNECTIONS: Family<Connection>[] = [
  gauge("connection_state", "1 for the state that the Connection's breaker is in.", ({ status }) =>
    status?.state ? [[1, { state: status.state }]] : [],
  ),
];

const ASSETS: Family<Asset>[] = [
  gauge("asset_updated_timestamp_seconds", "When the Asset was last updated.", ({ status }) => [
    [secondsAt(status?.updatedAt)],
  ]),
];

const namedAs =
  (label: string) =>
  ({ metadata: { namespace, name } }: KubeObject) => ({ namespace, [label]: name });

export type Caches = Pick<Resources, "pipelines" | "runs" | "pools" | "connections" | "assets">;

export function* exposeResources(caches: Caches, tallies: Tallies): Generator<string> {
  const subjects = caches.pipelines.all().map((pipeline) => {
    const key = keyOf(pipeline.metadata);
    return new Subject(pipeline, tallies.get(key) ?? new Tally(), caches.runs.under(key));
  });
  yield* expose([...COUNTS, ...STATES], subjects, ({ pipeline }) => namedAs("pipeline")(pipeline));
  yield* expose(POOLS, caches.pools.all(), namedAs("pool"));
  yield* expose(CONNECTIONS, caches.connections.all(), namedAs("connection"));
  yield* expose(ASSETS, caches.assets.all(), namedAs("asset"));
}
