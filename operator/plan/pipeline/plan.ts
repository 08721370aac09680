// One pass over a Pipeline: which runs to create, which to prune, and what to report.
import type { JsonObject } from "../../../crds/schema/fields.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { PipelineStatus } from "../../../crds/schema/pipeline-status.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { paramsOf, planHandlers } from "../alerts/handlers.ts";
import { conditions, type Health } from "../conditions.ts";
import type { Compiled } from "../definition/compile.ts";
import { describeErrors } from "../problem.ts";
import { byAge, laneOf } from "../runs.ts";
import { Clock } from "../time.ts";
import type { NewRun, Plan, Request, World } from "../world.ts";
import { planApplied, track } from "./applied.ts";
import { withinBudget } from "./budget.ts";
import { recentRuns, runsToPrune, withPruned } from "./history.ts";
import { halted, planScheduled, type Situation } from "./scheduled.ts";
import { watermarksOf } from "./watermarks.ts";

interface Decided {
  status: PipelineStatus;
  health: Health;
  requests: Request[];
}

function lastSuccess(
  runs: readonly PipelineRun[],
  before: PipelineStatus["lastSuccess"],
): PipelineStatus["lastSuccess"] {
  const successes = runs.flatMap(({ metadata, status }) =>
    status?.phase === "Succeeded" && status.finishedAt ? [{ run: metadata.name, finishedAt: status.finishedAt }] : [],
  );
  return [...(before ? [before] : []), ...successes]
    .sort((a, b) => Date.parse(a.finishedAt) - Date.parse(b.finishedAt))
    .at(-1);
}

function planStarts(status: PipelineStatus, situation: Situation): Decided {
  const { pipeline, workflow } = situation;
  const { schedule, paused } = workflow.spec;
  if (schedule) {
    const { requests, message, ...state } = planScheduled(schedule, situation);
    // A failed run shows in the status, and must not hold up a GitOps sync.
    const health: Health = { state: "Ready", reason: paused ? "Paused" : "Scheduled", message };
    return { status: { ...status, applied: undefined, nextRunAt: undefined, ...state }, health, requests };
  }
  const { applied, health, create } = planApplied(pipeline, workflow, status.applied);
  const unscheduled = {
    ...status,
    applied,
    nextRunAt: undefined,
    assets: undefined,
    schedule: halted(status.schedule),
  };
  return { status: unscheduled, health, requests: create ? [{ kind: "createRun", ...create }] : [] };
}

function planValid(before: PipelineStatus, situation: Situation): Decided {
  const { pipeline, workflow, world, runs, starting } = situation;
  const { status, health, requests } = planStarts(before, situation);
  const { isBehind, ...alerting } = planHandlers(status, situation);
  // A run stays until its events have been dealt with.
  const pruned = (isBehind ? [] : runsToPrune(pipeline.metadata.name, world, workflow.spec.historyLimit)).filter(
    ({ metadata }) => !starting.some(({ spec }) => spec.trigger?.event?.run === metadata.name),
  );

  const isApplying = status.applied !== undefined && status.applied.phase === undefined;
  const latest = isApplying ? undefined : runs.at(-1);
  const {
    phase = "Pending",
    progress,
    duration,
    reason = health.reason,
    message = health.message,
  } = latest?.status ?? {};
  return {
    health,
    status: {
      ...status,
      ...alerting,
      phase: latest || isApplying ? phase : status.applied?.phase,
      progress,
      duration,
      reason,
      message,
      latestRun: isApplying ? status.applied?.run : latest?.metadata.name,
      recentRuns: recentRuns(runs.filter((run) => !pruned.includes(run))),
      watermarks: watermarksOf(workflow, runs, before.watermarks, world),
      history: withPruned(before.history, pruned),
      starting:
        starting.length > 0 ? starting.map(({ name, spec }) => ({ name, spec: spec as JsonObject })) : undefined,
    },
    requests: [
      ...requests,
      ...starting.map((run): Request => ({ kind: "createRun", ...run })),
      ...pruned.map((run): Request => ({ kind: "deleteRun", run })),
    ],
  };
}

/** An invalid spec starts and prunes nothing, and its schedule stands still, as in an outage. */
function planInvalid(status: PipelineStatus, { spec, problems, reason = "InvalidSpec" }: Compiled): Decided {
  const message = describeErrors(spec, problems);
  return {
    status: {
      ...status,
      phase: "Invalid",
      reason,
      message,
      progress: undefined,
      duration: undefined,
      nextRunAt: undefined,
    },
    health: { state: "Stalled", reason, message },
    requests: [],
  };
}

function stillStarting(before: PipelineStatus, all: readonly PipelineRun[]): NewRun[] {
  const named = (name?: string): PipelineRun | undefined => all.find(({ metadata }) => metadata.name === name);
  return ((before.starting ?? []) as NewRun[])
    .filter(({ name }) => !named(name))
    .map(({ name, spec }) => ({ name, spec: { params: paramsOf(named(spec.trigger?.event?.run)), ...spec } }));
}

/** Nothing is started that cannot be put on record, so the Pipeline stands still, as in an outage. */
function fitted(decided: Decided, pipeline: Pipeline): Decided {
  const status = withinBudget(decided.status, pipeline);
  if (status) return { ...decided, status };
  const reason = "StatusTooLarge";
  const message = "its status has outgrown what Kubernetes stores; delete old runs, or give it fewer handlers";
  return {
    status: { ...pipeline.status, reason, message },
    health: { state: "Stalled", reason, message },
    requests: [],
  };
}

export function planPipeline(pipeline: Pipeline, compiled: Compiled, world: World, now: number): Plan<PipelineStatus> {
  const { metadata, status: before = {} } = pipeline;
  const clock = new Clock(now);
  const all = world.runsOf(metadata.name);
  const runs = byAge(all.filter((run) => laneOf(run) === "main"));
  const starting = stillStarting(before, all);
  const tracked = {
    ...before,
    applied: before.applied && track(before.applied, runs),
    lastSuccess: lastSuccess(runs, before.lastSuccess),
  };
  const seenSince = before.conditions ? clock.stamp : metadata.creationTimestamp;
  const { workflow } = compiled;
  const { status, health, requests } = workflow
    ? fitted(planValid(tracked, { pipeline, workflow, world, clock, seenSince, runs, starting }), pipeline)
    : planInvalid(tracked, compiled);
  const observedGeneration = metadata.generation ?? 1;
  return {
    status: {
      ...status,
      observedGeneration,
      conditions: conditions(health, observedGeneration, before.conditions, clock.stamp),
    },
    requests,
    wakeAt: clock.wakeAt,
  };
}
