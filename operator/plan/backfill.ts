// One pass over a Backfill: follow its runs, and start the next intervals that there is room for.
import type { Backfill, BackfillStatus } from "../../crds/schema/backfill.ts";
import type { JsonObject } from "../../crds/schema/fields.ts";
import type { Interval } from "../../crds/schema/run-status.ts";
import type { Schedule } from "../../crds/schema/schedule.ts";
import { digest, shortened } from "./canonical.ts";
import { conditions } from "./conditions.ts";
import { checkRange } from "./definition/checks/spec.ts";
import { compile } from "./definition/compile.ts";
import { resolveParams } from "./definition/params.ts";
import { hasEnded, stateOf } from "./phases.ts";
import { pastPhase } from "./pipeline/history.ts";
import { describeErrors, MAX_MESSAGE_LENGTH } from "./problem.ts";
import type { Standing } from "./run/summary.ts";
import { isActive, runFor, runNameFor } from "./runs.ts";
import { endOf, intervalOf, startOf, type Timetable, timetableOf } from "./schedule/timetable.ts";
import { formatDuration, stamp } from "./time.ts";
import { among, type Plan, type Request, runOf, type World } from "./world.ts";

const MAX_INTERVALS = 10_000;
const KEPT_FAILURES = 50;
const PREVIEWED = 100;
const DRY_RUN = "DryRun";

interface Step {
  status: BackfillStatus;
  standing: Standing;
  requests?: Request[];
}

const refused = (message: string): Standing => ({
  phase: "Failed",
  reason: "InvalidSpec",
  message: shortened(message, MAX_MESSAGE_LENGTH),
});

/** Fixes the range and the schedule, so that a later edit or tick does not change what the Backfill means. */
function begin({ spec }: Backfill, world: World, now: number): BackfillStatus | Standing {
  const pipeline = world.pipeline(spec.pipeline);
  if (!pipeline)
    return {
      phase: "Pending",
      reason: "PipelineNotFound",
      message: `there is no Pipeline "${spec.pipeline}"; apply it`,
    };
  const { workflow, ...faults } = compile(pipeline.spec, among(spec.pipeline, world));
  if (!workflow)
    return { phase: "Pending", reason: "InvalidPipeline", message: describeErrors(faults.spec, faults.problems) };
  // Only the Pipeline's own pass knows the admin's restrictions.
  const { phase, observedGeneration, message = "" } = pipeline.status ?? {};
  if (phase === "Invalid" && observedGeneration === pipeline.metadata.generation)
    return { phase: "Pending", reason: "InvalidPipeline", message };
  const { timetable, zone, nodes } = workflow;
  if (!timetable) return refused("the Pipeline has no intervals; give it a schedule with cron or every");
  const params = resolveParams(workflow.spec.params, spec.params);
  const fault = describeErrors(spec, [...checkRange(spec, zone)]) || (params.kind === "invalid" && params.message);
  if (fault) return refused(fault);
  if (spec.order === "NewestFirst" && !spec.markSucceeded && [...nodes.values()].some(({ task }) => task.dependsOnPast))
    return refused("a task has dependsOnPast, so the order must be OldestFirst");

  const end = Math.min(timetable.after(timetable.atOrBefore(zone.endOf(spec.end))), timetable.atOrBefore(now));
  const remaining = intervalOf(timetable.atOrAfter(zone.startOf(spec.start)), end);
  let total = 0;
  for (const _ of timetable.within(remaining))
    if (++total > MAX_INTERVALS) return refused(`the range has over ${MAX_INTERVALS} intervals; split it in two`);
  if (total === 0) return refused("no interval that starts in the range has ended yet; check start and end");
  return {
    startedAt: stamp(now),
    total,
    succeeded: 0,
    failed: 0,
    skipped: 0,
    remaining,
    schedule: workflow.spec.schedule as JsonObject,
  };
}

/** The remaining intervals in the Backfill's order, each with the span that is left after it. */
function* upcoming({ spec }: Backfill, status: BackfillStatus): Generator<[Interval, Interval | undefined]> {
  const timetable = timetableOf(status.schedule as Schedule) as Timetable;
  for (let left = status.remaining; left; ) {
    const [start, end] = [startOf(left), endOf(left)];
    const isBackwards = spec.order === "NewestFirst";
    const cut = isBackwards ? timetable.before(end) : timetable.after(start);
    const [earlier, later] = [intervalOf(start, cut), intervalOf(cut, end)];
    left = isBackwards ? (cut > start ? earlier : undefined) : cut < end ? later : undefined;
    yield [isBackwards ? later : earlier, left];
  }
}

/** The name of the interval's run, unless the interval is to be left alone. */
function runToStart(interval: Interval, { metadata, spec }: Backfill, world: World): string | undefined {
  const runs = world.runsOf(spec.pipeline);
  const run = runFor(interval, runs);
  const phase = run ? run.status?.phase : pastPhase(world.pipeline(spec.pipeline)?.status?.history, interval);
  if (!run && !phase) return runNameFor(spec.pipeline, interval, runs);
  const again = hasEnded(phase) && (spec.rerun === "All" || (spec.rerun === "Failed" && phase !== "Succeeded"));
  return again ? runNameFor(spec.pipeline, interval, runs, `-${digest(metadata.uid, 5)}`) : undefined;
}

function rehearse(backfill: Backfill, status: BackfillStatus, world: World): Step {
  const wanted = [...upcoming(backfill, status)].flatMap(([interval]) =>
    runToStart(interval, backfill, world) ? interval : [],
  );
  const skipped = (status.total ?? 0) - wanted.length;
  const message = `would start ${wanted.length} runs and leave ${skipped} intervals alone; this is a dry run`;
  return {
    status: { total: status.total, skipped, preview: wanted.slice(0, PREVIEWED) },
    standing: { phase: "Succeeded", reason: DRY_RUN, message },
  };
}

function collectEnded(before: BackfillStatus, { spec }: Backfill, world: World): BackfillStatus {
  const status = { ...before, active: [] as NonNullable<BackfillStatus["active"]> };
  for (const entry of before.active ?? []) {
    const run = runOf(spec.pipeline, entry.run, world);
    if (run ? isActive(run) : !entry.created && !spec.cancel) status.active.push({ ...entry, created: run && true });
    else if (run?.status?.phase === "Succeeded") status.succeeded = (status.succeeded ?? 0) + 1;
    else {
      status.failed = (status.failed ?? 0) + 1;
      const failure = {
        run: entry.run,
        start: entry.start,
        end: entry.end,
        message: run?.status?.message?.slice(0, 300),
      };
      status.failures = [...(status.failures ?? []), failure].slice(0, KEPT_FAILURES);
    }
  }
  return status;
}

function standingOf(
  { active = [], remaining, succeeded, failed, skipped }: BackfillStatus,
  isCancelled = false,
): Standing {
  const message = `${succeeded} succeeded, ${failed} failed, ${skipped} left alone`;
  if (active.length > 0 || (remaining && !isCancelled))
    return {
      phase: "Running",
      reason: isCancelled ? "Stopping" : "Running",
      message: `${message}, ${active.length} active`,
    };
  if (isCancelled) return { phase: "Cancelled", reason: "Cancelled", message };
  return failed
    ? { phase: "Failed", reason: "RunsFailed", message }
    : { phase: "Succeeded", reason: "Succeeded", message };
}

function advance(backfill: Backfill, before: BackfillStatus, world: World): Step {
  const { pipeline, params, markSucceeded, cancel, maxActiveRuns = 1 } = backfill.spec;
  const status = collectEnded(before, backfill, world);
  const { active = [] } = status;
  for (const [interval, left] of cancel ? [] : upcoming(backfill, status)) {
    if (active.length >= maxActiveRuns) break;
    const run = runToStart(interval, backfill, world);
    if (run) active.push({ run, ...interval });
    else status.skipped = (status.skipped ?? 0) + 1;
    status.remaining = left;
  }
  const trigger = { type: "Backfill", name: backfill.metadata.name, by: backfill.spec.by } as const;
  const requests = active.flatMap(({ run: name, start, end }): Request | [] => {
    const run = runOf(pipeline, name, world);
    if (!run)
      return { kind: "createRun", name, spec: { pipeline, params, markSucceeded, interval: { start, end }, trigger } };
    const mustStop = cancel && !run.spec.cancel && run.spec.trigger?.name === trigger.name;
    return mustStop ? { kind: "cancelRun", run, by: `Backfill ${trigger.name}` } : [];
  });
  return {
    status: { ...status, active: active.length > 0 ? active : undefined },
    standing: standingOf(status, cancel),
    requests,
  };
}

function stepOf(backfill: Backfill, world: World, now: number): Step {
  const { spec, status = {} } = backfill;
  if (hasEnded(status.phase) && (status.reason !== DRY_RUN || spec.dryRun))
    return { status, standing: status as Standing };
  if (spec.cancel && !status.startedAt)
    return {
      status: {},
      standing: { phase: "Cancelled", reason: "Cancelled", message: "cancelled before it started" },
    };
  const begun = status.startedAt ? status : begin(backfill, world, now);
  if (!("startedAt" in begun)) return { status: {}, standing: begun as Standing };
  return spec.dryRun ? rehearse(backfill, begun, world) : advance(backfill, begun, world);
}

export function planBackfill(backfill: Backfill, world: World, now: number): Plan<BackfillStatus> {
  const { status, standing, requests = [] } = stepOf(backfill, world, now);
  const { phase, reason, message } = standing;
  const { total, succeeded = 0, failed = 0, skipped = 0, startedAt } = status;
  const finishedAt = hasEnded(phase) ? (status.finishedAt ?? stamp(now)) : undefined;
  const observedGeneration = backfill.metadata.generation ?? 1;
  return {
    requests,
    status: {
      ...status,
      phase,
      reason,
      message,
      observedGeneration,
      finishedAt,
      progress: startedAt && `${succeeded + failed + skipped}/${total}`,
      duration: startedAt && finishedAt && formatDuration(Date.parse(finishedAt) - Date.parse(startedAt)),
      conditions: conditions(
        { state: stateOf(phase), reason, message },
        observedGeneration,
        backfill.status?.conditions,
        stamp(now),
      ),
    },
  };
}
