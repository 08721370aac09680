// The runs that a schedule starts: for intervals, for `@once`, and for updates of Assets.
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { PipelineStatus, ScheduleState } from "../../../crds/schema/pipeline-status.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Interval } from "../../../crds/schema/run-status.ts";
import type { Schedule } from "../../../crds/schema/schedule.ts";
import { consume, cursorsOf } from "../assets.ts";
import { digest, fitName } from "../canonical.ts";
import type { Workflow } from "../definition/workflow.ts";
import { maxActiveRuns } from "../limits/active-runs.ts";
import { isActive, runFor, runNameFor } from "../runs.ts";
import { ONCE } from "../schedule/cron.ts";
import { cursorOf, GRACE, horizonOf, newlyDue } from "../schedule/due.ts";
import { endOf, intervalOf, startOf, type Timetable } from "../schedule/timetable.ts";
import { type Clock, stamp } from "../time.ts";
import type { NewRun, Request, World } from "../world.ts";
import { pastPhase } from "./history.ts";

const MAX_QUEUED_SPANS = 100;

export interface Situation {
  pipeline: Pipeline;
  workflow: Workflow;
  world: World;
  clock: Clock;
  /** When the spec took effect, if this pass is the first to see it. */
  seenSince: string;
  /** Oldest first, without those of backfills and handlers. */
  runs: readonly PipelineRun[];
  /** The runs that are decided and do not exist yet. Planning adds to them. */
  starting: NewRun[];
}

export type Scheduled = Pick<PipelineStatus, "schedule" | "assets" | "nextRunAt"> & {
  requests: Request[];
  message: string;
};

/** With no version, a schedule that comes back counts as newly applied rather than as having had an outage. */
export const halted = (state: ScheduleState | undefined): ScheduleState | undefined =>
  state && { ...state, version: undefined, queued: undefined, replacing: undefined };

function roomOf({ workflow, runs, starting }: Situation): number {
  const decided = starting.filter(({ spec }) => spec.trigger?.type !== "Handler");
  return maxActiveRuns(workflow.spec) - runs.filter(isActive).length - decided.length;
}

function start(name: string, interval: Interval, { pipeline, starting }: Situation): void {
  starting.push({ name, spec: { pipeline: pipeline.metadata.name, interval, trigger: { type: "Schedule" } } });
}

function enqueue(queued: readonly Interval[], span: Interval): Interval[] {
  const last = queued.at(-1);
  const joins = last !== undefined && endOf(last) === startOf(span);
  return (joins ? [...queued.slice(0, -1), { ...last, end: span.end }] : [...queued, span]).slice(-MAX_QUEUED_SPANS);
}

/** Starts the oldest intervals that there is room for, and gives the rest. */
function dequeue(queued: readonly Interval[], timetable: Timetable, situation: Situation): Interval[] {
  const { metadata, status } = situation.pipeline;
  const runs = situation.world.runsOf(metadata.name);
  for (const [position, span] of queued.entries()) {
    for (const interval of timetable.within(span)) {
      // A backfill, or someone's own run, may have come first.
      if (runFor(interval, runs) || pastPhase(status?.history, interval)) continue;
      if (roomOf(situation) <= 0) return [{ ...span, start: interval.start }, ...queued.slice(position + 1)];
      start(runNameFor(metadata.name, interval, runs), interval, situation);
    }
  }
  return [];
}

function advance(before: ScheduleState, schedule: Schedule, timetable: Timetable, situation: Situation): ScheduleState {
  const { clock, workflow, runs } = situation;
  const state = { ...before, queued: dequeue(before.queued ?? [], timetable, situation) };
  const due = newlyDue(schedule, timetable, state, clock.now);
  if (!due) return state;
  const firstEnd = timetable.after(startOf(due));
  const isCatchingUp = firstEnd < Math.max(clock.now - GRACE, Date.parse(state.since as string));
  const left = state.queued.length > 0 ? [due] : dequeue([due], timetable, situation);
  const [span] = left;
  const { overlap = "Queue" } = workflow.spec;
  // Replace queues one interval and may replace that too, but it must not throw a catch-up away.
  const hasBacklog = overlap === "Replace" && state.queued.some((one) => timetable.after(startOf(one)) < endOf(one));
  if (!span || overlap === "Queue" || isCatchingUp || hasBacklog)
    return { ...state, dueUntil: due.end, queued: left.reduce(enqueue, state.queued) };

  const intervals = [...timetable.within(span)];
  const skipped = (state.skipped ?? 0) + intervals.length + (overlap === "Replace" ? state.queued.length - 1 : 0);
  if (overlap === "Skip") return { ...state, dueUntil: due.end, skipped };
  const replacing = runs.find((run) => isActive(run) && !run.spec.cancel)?.metadata.name;
  return { ...state, dueUntil: due.end, skipped: skipped || undefined, queued: intervals.slice(-1), replacing };
}

function whilePaused(
  before: ScheduleState,
  schedule: Schedule,
  timetable: Timetable | undefined,
): ScheduleState | undefined {
  if (schedule.catchup !== "All" || !timetable) return halted(before);
  // Before its first run only `since` says where the catch-up begins, and resuming moves that.
  const origin = before.since && !schedule.start ? stamp(cursorOf(schedule, timetable, before)) : undefined;
  return { ...before, version: undefined, dueUntil: before.dueUntil ?? origin };
}

function planTimes(schedule: Schedule, situation: Situation): Pick<Scheduled, "schedule" | "nextRunAt" | "requests"> {
  const { pipeline, workflow, clock, runs, seenSince } = situation;
  const { timetable, zone, spec } = workflow;
  const before = pipeline.status?.schedule ?? {};
  if (spec.paused) return { schedule: whilePaused(before, schedule, timetable), requests: [] };
  if (schedule.cron === ONCE && !before.dueUntil) {
    const at = schedule.start ? zone.startOf(schedule.start) : clock.now;
    if (!clock.reached(at)) return { schedule: before, nextRunAt: stamp(at), requests: [] };
    start(
      fitName(pipeline.metadata.name, `once-${digest(pipeline.metadata.uid, 5)}`, 63),
      intervalOf(at, at),
      situation,
    );
    return { schedule: { dueUntil: stamp(at) }, requests: [] };
  }
  if (!timetable) return { schedule: halted(pipeline.status?.schedule), requests: [] };

  const version = digest({ ...schedule, assets: undefined }, 12);
  const state = advance(
    { ...before, version, since: before.version === version ? before.since : seenSince },
    schedule,
    timetable,
    situation,
  );
  const next = timetable.after(Math.max(cursorOf(schedule, timetable, state), clock.now));
  const hasNext = next <= horizonOf(timetable);
  if (hasNext) clock.wakeBy(next);
  const replaced = runs.find((run) => run.metadata.name === state.replacing && isActive(run) && !run.spec.cancel);
  return {
    schedule: { ...state, queued: state.queued?.length ? state.queued : undefined, replacing: replaced?.metadata.name },
    nextRunAt: hasNext ? stamp(next) : undefined,
    requests: replaced ? [{ kind: "cancelRun", run: replaced, by: "overlap: Replace" }] : [],
  };
}

/** Events wait in their Assets while the Pipeline is paused or has no room, so none is lost. */
function planAssets({ assets }: Schedule, situation: Situation): Pick<Scheduled, "assets"> & { awaited: string[] } {
  if (!assets) return { awaited: [] };
  const { pipeline, workflow, world, seenSince, starting } = situation;
  const { name, uid } = pipeline.metadata;
  const cursors = cursorsOf(name, assets, pipeline.status?.assets ?? [], Date.parse(seenSince), world);
  const { ready, awaited } = consume(name, assets, cursors, world);
  if (!ready || workflow.spec.paused || roomOf(situation) <= 0) return { assets: cursors, awaited };
  starting.push({
    name: fitName(name, digest([uid, ready.cursors], 8), 63),
    spec: { pipeline: name, trigger: ready.trigger },
  });
  return { assets: ready.cursors, awaited: consume(name, assets, ready.cursors, world).awaited };
}

export function planScheduled(schedule: Schedule, situation: Situation): Scheduled {
  const times = planTimes(schedule, situation);
  const { assets, awaited } = planAssets(schedule, situation);
  const waits = [
    ...(times.nextRunAt ? [`at ${times.nextRunAt}`] : []),
    ...(awaited.length > 0 ? [`on an update of ${awaited.join(" and ")}`] : []),
  ];
  const idle = schedule.assets ? "the next run waits for room" : "it runs only when asked";
  const message = waits.length > 0 ? `the next run starts ${waits.join(", or ")}` : idle;
  return {
    ...times,
    assets,
    message: situation.workflow.spec.paused ? "it starts no run until it is resumed" : message,
  };
}
