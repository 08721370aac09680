// Questions about a Pipeline's runs that several planners ask.
import type { Backfill } from "../../crds/schema/backfill.ts";
import type { PipelineRun } from "../../crds/schema/run.ts";
import type { Interval, TaskStatus } from "../../crds/schema/run-status.ts";
import { digest, fitName } from "./canonical.ts";
import { hasEnded } from "./phases.ts";
import { endOf, isSame, startOf } from "./schedule/timetable.ts";
import { stamp } from "./time.ts";

/** Each lane has its own limit on active runs and its own history, so that none crowds out another. */
export function laneOf({ spec: { trigger } }: PipelineRun): "main" | "backfill" | "handler" {
  if (trigger?.type === "Backfill") return "backfill";
  return trigger?.type === "Handler" ? "handler" : "main";
}

export const isActive = ({ status }: PipelineRun): boolean => !hasEnded(status?.phase);

export const isCancelled = ({ spec }: PipelineRun): boolean => Boolean(spec.cancel || spec.cancelFinally);

export const pipelineKey = ({ metadata, spec }: PipelineRun | Backfill): string =>
  `${metadata.namespace}/${spec.pipeline}`;

/** A restored run has a new UID and creation time, and goes by the old ones. */
export const originOf = ({ metadata, status }: PipelineRun): { uid: string; createdAt: string } =>
  status?.origin ?? { uid: metadata.uid, createdAt: metadata.creationTimestamp };

/** Oldest first. Creation times have whole seconds, so intervals and then start times settle a tie. */
export function compareAge(a: PipelineRun, b: PipelineRun): number {
  const created = (run: PipelineRun): number => Date.parse(originOf(run).createdAt);
  const covers = ({ spec }: PipelineRun): number => (spec.interval ? startOf(spec.interval) : 0);
  const started = ({ status }: PipelineRun): number =>
    status?.startedAt ? Date.parse(status.startedAt) : Number.MAX_SAFE_INTEGER;
  return (
    created(a) - created(b) ||
    covers(a) - covers(b) ||
    started(a) - started(b) ||
    a.metadata.name.localeCompare(b.metadata.name)
  );
}

export const byAge = (runs: readonly PipelineRun[]): PipelineRun[] => runs.toSorted(compareAge);

/** The span that a run does the Pipeline's work for, if it has one. */
export function spanOf(run: PipelineRun): Interval | undefined {
  const { interval } = run.spec;
  return interval && laneOf(run) !== "handler" && startOf(interval) < endOf(interval) ? interval : undefined;
}

/** The newest run for the interval. */
export const runFor = (interval: Interval, runs: readonly PipelineRun[]): PipelineRun | undefined =>
  byAge(runs.filter((run) => isSame(spanOf(run), interval))).at(-1);

/** The schedule and backfills agree on it, so that of two who create an interval's run, one fails. */
export function runNameFor(pipeline: string, interval: Interval, runs: readonly PipelineRun[], mark = ""): string {
  const name = nameByStart(pipeline, interval, mark);
  // Under an earlier schedule, another interval may have had the same start.
  const isTaken = runs.some((run) => run.metadata.name === name && !isSame(spanOf(run), interval));
  return isTaken ? nameByStart(pipeline, interval, `${mark}-${digest(endOf(interval), 5)}`) : name;
}

function nameByStart(pipeline: string, interval: Interval, mark: string): string {
  const moment = stamp(startOf(interval)).replace(/(:00)?(\.\d+)?Z$/, "");
  const suffix = moment.replaceAll(/[-:]/g, "").toLowerCase() + mark;
  // Two long names may differ only in the part that is cut.
  return fitName(pipeline, pipeline.length + suffix.length < 63 ? suffix : `${digest(pipeline, 5)}-${suffix}`, 63);
}

export const taskOf = (run: PipelineRun | undefined, name: string): TaskStatus | undefined =>
  run?.status?.tasks?.find((task) => task.name === name);

export const WAITING_FOR_PAST = "WaitingForPast";

/** The Pipelines that led to whatever this run starts. */
export const lineageOf = ({ spec }: PipelineRun): string[] =>
  [...new Set([...(spec.trigger?.through ?? []), spec.pipeline])].slice(-100);

export function pendingActions({ spec, status }: PipelineRun): string[] {
  const done = new Set(status?.actions?.map(({ name }) => name));
  return Object.keys(spec.actions ?? {})
    .filter((name) => !done.has(name))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
}
