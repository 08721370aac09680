// Which runs to prune, and what is remembered of them: the spans that they covered, and how they ended.
import { isOfLaterFormat } from "../../../crds/schema/format-version.ts";
import type { PipelineStatus, Span } from "../../../crds/schema/pipeline-status.ts";
import { ANNOTATIONS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Interval } from "../../../crds/schema/run-status.ts";
import { DEFAULT_HISTORY_LIMIT } from "../definition/workflow.ts";
import { byAge, compareAge, isActive, laneOf, pendingActions, spanOf } from "../runs.ts";
import { endOf, isSame, startOf } from "../schedule/timetable.ts";
import type { World } from "../world.ts";

const RECENT_RUNS = 10;
const MAX_SPANS = 500;
const BACKFILL_HISTORY_LIMIT = 100;

/** So that a list of Pipelines can be drawn without reading any run. `runs` are oldest first. */
export function recentRuns(runs: readonly PipelineRun[]): PipelineStatus["recentRuns"] {
  if (runs.length === 0) return undefined;
  return runs.slice(-RECENT_RUNS).map(({ metadata: { name }, status = {} }) => {
    const { phase = "Pending", startedAt, finishedAt } = status;
    return { name, phase, startedAt, finishedAt };
  });
}

export function pastPhase(history: readonly Span[] = [], interval: Interval): Span["phase"] | undefined {
  return history.find((span) => startOf(span) <= startOf(interval) && endOf(interval) <= endOf(span))?.phase;
}

/** Neighbours that ended alike are joined, so years of successes are one span. */
function withSpan(history: readonly Span[], added: Span): Span[] {
  const around = history.flatMap((span) => [
    ...(startOf(span) < startOf(added)
      ? [{ ...span, end: endOf(span) < startOf(added) ? span.end : added.start }]
      : []),
    ...(endOf(span) > endOf(added) ? [{ ...span, start: startOf(span) > endOf(added) ? span.start : added.end }] : []),
  ]);
  const joined: Span[] = [];
  for (const span of [...around, added].sort((a, b) => startOf(a) - startOf(b))) {
    const last = joined.at(-1);
    if (last?.phase === span.phase && endOf(last) === startOf(span)) joined.splice(-1, 1, { ...last, end: span.end });
    else joined.push(span);
  }
  return joined;
}

export function withPruned(history: Span[] | undefined, pruned: readonly PipelineRun[]): Span[] | undefined {
  return byAge(pruned).reduce((spans, run) => {
    const span = spanOf(run);
    const phase = run.status?.phase === "Succeeded" ? "Succeeded" : "Failed";
    return span ? withSpan(spans ?? [], { ...span, phase }).slice(-MAX_SPANS) : spans;
  }, history);
}

/** The ended runs beyond the history limit of their lane, which nothing is about to read. */
export function runsToPrune(pipeline: string, world: World, limit = DEFAULT_HISTORY_LIMIT): PipelineRun[] {
  const backfills = new Map(world.backfillsOf(pipeline).map((backfill) => [backfill.metadata.name, backfill]));
  const followed = new Set(
    [...backfills.values()].flatMap(({ status }) => status?.active?.map(({ run }) => run) ?? []),
  );
  // A handler reads large outputs from the run that it is told of.
  const told = new Set(world.runsOf(pipeline).flatMap((run) => (isActive(run) && run.spec.trigger?.event?.run) || []));
  const isNeeded = (run: PipelineRun): boolean => {
    const { type, name = "" } = run.spec.trigger ?? {};
    const caller = type === "Pipeline" ? world.run(name) : undefined;
    return (
      isOfLaterFormat(run.status) ||
      told.has(run.metadata.name) ||
      followed.has(run.metadata.name) ||
      pendingActions(run).length > 0 ||
      (caller !== undefined && isActive(caller))
    );
  };
  const ended = byAge(world.runsOf(pipeline)).filter(
    (run) => !isActive(run) && run.metadata.annotations?.[ANNOTATIONS.keep] !== "true",
  );
  const kept = new Map<unknown, number>();
  const surplus = ended.toReversed().filter((run) => {
    const backfill = laneOf(run) === "backfill" ? backfills.get(run.spec.trigger?.name ?? "") : undefined;
    const lane = backfill ?? laneOf(run);
    kept.set(lane, (kept.get(lane) ?? 0) + 1);
    return (kept.get(lane) ?? 0) > (backfill ? (backfill.spec.historyLimit ?? BACKFILL_HISTORY_LIMIT) : limit);
  });
  // An interval's earlier run goes with its later one, or it would pass for the interval's outcome.
  const goesWith = (run: PipelineRun, other: PipelineRun): boolean => {
    const span = spanOf(run);
    return run === other || (span !== undefined && isSame(spanOf(other), span) && compareAge(run, other) < 0);
  };
  const free = surplus.filter((run) => !isNeeded(run));
  return ended.filter((run) => free.some((other) => goesWith(run, other)) && !isNeeded(run));
}
