// What has happened to each Pipeline since this process began to lead. Every count exists from the moment that the
// Pipeline is seen, as `increase()` would miss one that first appears at 1.
import type { Metadata } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunStatus } from "../../../crds/schema/run-status.ts";
import { type Definition, needsPod } from "../../plan/definition/workflow.ts";
import { hasEnded, tasksByName } from "../../plan/phases.ts";
import type { Ending } from "../../plan/run/endings.ts";
import { numberAt } from "../../plan/run/outputs/figures.ts";
import { laneOf } from "../../plan/runs.ts";
import { keyOf } from "../client/kinds.ts";

/** Stands for the tasks beyond the limit. No task can have this name. */
const OTHER_TASKS = "_other";
export const RUN_BUCKETS: readonly number[] = [10, 60, 300, 900, 3600, 14_400, 86_400];

const ROW_OUTPUTS = {
  read: "rowsRead",
  written: "rowsWritten",
  rejected: "rowsRejected",
  quarantined: "rowsQuarantined",
} as const;
export const ROW_COUNTS = Object.keys(ROW_OUTPUTS) as (keyof typeof ROW_OUTPUTS)[];

export class TaskTally {
  failures = 0;
  retries = 0;
  /** The attempts whose containers started, and how long they ran. */
  timed = 0;
  seconds = 0;
  waits = { limits: 0, start: 0 };
  /** Of an etl task. */
  rows?: Record<keyof typeof ROW_OUTPUTS, number>;
}

export class Tally {
  uid?: string;
  definition?: Definition;
  runs = { Succeeded: 0, Failed: 0, Cancelled: 0 };
  /** For each of `RUN_BUCKETS`, the runs that took no longer. */
  buckets = RUN_BUCKETS.map(() => 0);
  timed = 0;
  seconds = 0;
  waited = 0;
  attempts: Record<string, number> = { Succeeded: 0, Skipped: 0, Failed: 0, Interrupted: 0, Cancelled: 0 };
  missedDeadlines = 0;
  tasks = new Map<string, TaskTally>();

  task(name: string): TaskTally | undefined {
    return this.tasks.get(name) ?? this.tasks.get(OTHER_TASKS);
  }
}

/** A container's times have whole seconds and come from its node's clock, so a short span can come out below 0. */
const secondsBetween = (from: string, to: string): number => Math.max(0, Date.parse(to) - Date.parse(from)) / 1000;

const tasksOf = ({ tasks, finally: last = [], handlers = [] }: Definition) => [...tasks, ...last, ...handlers];

function countRun(tally: Tally, { metadata, status: before = {} }: PipelineRun, status: RunStatus): void {
  const { phase, startedAt, resumedAt, finishedAt } = status;
  if (startedAt && !before.startedAt) tally.waited += secondsBetween(metadata.creationTimestamp, startedAt);
  if (!hasRunEnded(before, status)) return;
  tally.runs[phase as keyof Tally["runs"]]++;
  if (!startedAt || !finishedAt) return;
  // A run that is cleared a day after it failed did not take a day.
  const seconds = secondsBetween(resumedAt ?? startedAt, finishedAt);
  tally.timed++;
  tally.seconds += seconds;
  tally.buckets = tally.buckets.map((count, at) => count + Number(seconds <= (RUN_BUCKETS[at] as number)));
}

/** Marking a failed run's last task ends the run anew within one pass. */
export const hasRunEnded = (before: RunStatus | undefined, after: RunStatus): boolean =>
  hasEnded(after.phase) && (!hasEnded(before?.phase) || before?.resumedAt !== after.resumedAt);

function countAttempt(
  tally: Tally,
  { task: name, attempt, isRetried, outputs }: Ending,
  isEtl: boolean,
  timed: Set<string>,
): void {
  const { phase, job, createdAt, startedAt, finishedAt, checks } = attempt;
  tally.attempts[phase] = (tally.attempts[phase] ?? 0) + 1;
  const task = tally.task(name);
  if (!task) return;
  task.retries += Number(isRetried);
  // Items that share a Pod each carry its whole span.
  const isFirst = !timed.has(job);
  timed.add(job);
  if (isFirst && startedAt && finishedAt) {
    task.timed++;
    task.seconds += secondsBetween(startedAt, finishedAt);
  }
  // A sensor's checks share one attempt, and a short one may never be seen to start.
  if (isFirst && !checks) task.waits.start += secondsBetween(createdAt, startedAt ?? finishedAt ?? createdAt);
  const { rows } = task;
  if (!rows || !isEtl) return;
  for (const kind of ROW_COUNTS) rows[kind] += numberAt(outputs, ROW_OUTPUTS[kind]) ?? 0;
}

function countTasks(tally: Tally, before: RunStatus | undefined, after: RunStatus, now: string): void {
  const earlier = tasksByName(before);
  for (const { name, phase, demand } of after.tasks ?? []) {
    const [task, was] = [tally.task(name), earlier.get(name)];
    if (!task) continue;
    if (phase === "Failed" && was?.phase !== "Failed") task.failures++;
    if (was?.demand?.since && !demand?.since) task.waits.limits += secondsBetween(was.demand.since, now);
  }
}

export class Tallies {
  readonly #maxTasks: number;
  readonly #byPipeline = new Map<string, Tally>();

  constructor(maxTasks: number) {
    this.#maxTasks = maxTasks;
  }

  get(key: string): Tally | undefined {
    return this.#byPipeline.get(key);
  }

  forget(key: string): void {
    this.#byPipeline.delete(key);
  }

  /** Gives the Pipeline a count for each of its tasks, and no other. With no valid definition, the tasks stay. */
  declare(pipeline: Pick<Metadata, "namespace" | "name"> & { uid?: string }, definition?: Definition): Tally {
    const known = this.#byPipeline.get(keyOf(pipeline));
    const tally = known && (known.uid ?? pipeline.uid) === pipeline.uid ? known : new Tally();
    this.#byPipeline.set(keyOf(pipeline), tally);
    tally.uid = pipeline.uid;
    if (!definition || definition === tally.definition) return tally;
    const tasks = new Map<string, TaskTally>();
    for (const [at, { name, etl }] of tasksOf(definition).filter(needsPod).entries()) {
      const label = at < this.#maxTasks ? name : OTHER_TASKS;
      const task = tasks.get(label) ?? tally.tasks.get(label) ?? new TaskTally();
      if (etl) task.rows ??= { read: 0, written: 0, rejected: 0, quarantined: 0 };
      else if (label === name) task.rows = undefined;
      tasks.set(label, task);
    }
    return Object.assign(tally, { definition, tasks });
  }

  /** The run still has the status from before. */
  count(run: PipelineRun, status: RunStatus, endings: readonly Ending[], now: string): void {
    const pipeline = { namespace: run.metadata.namespace, name: run.spec.pipeline };
    const definition = status.definition as Definition | undefined;
    // After a restart, the pass over a run may come before that over its Pipeline.
    const tally = this.get(keyOf(pipeline)) ?? (definition && this.declare(pipeline, definition));
    if (!tally) return;
    // A notice of a failure that went out is no success of the Pipeline.
    if (laneOf(run) !== "handler") countRun(tally, run, status);
    if (!definition) return;
    const etl = new Set(tasksOf(definition).flatMap((task) => (task.etl ? task.name : [])));
    const inPods = new Set(tasksOf(definition).flatMap((task) => (needsPod(task) ? task.name : [])));
    const timed = new Set<string>();
    for (const ending of endings) countAttempt(tally, ending, etl.has(ending.task), timed);
    countTasks(tally, run.status, { tasks: status.tasks?.filter(({ name }) => inPods.has(name)) }, now);
  }
}
