// A Pipeline as one row of a list.
import type { Pipeline } from "../../crds/schema/pipeline.ts";
import type { PipelineStatus } from "../../crds/schema/pipeline-status.ts";
import { ABANDONED } from "../local/world.ts";
import { WAITING_FOR_APPROVAL } from "../plan/run/tasks/waits.ts";
import { messageOf } from "./run-view.ts";

export interface PipelineRow
  extends Pick<PipelineStatus, "phase" | "message" | "progress" | "nextRunAt" | "recentRuns"> {
  namespace: string;
  name: string;
  description?: string;
  /** When it runs, in a few words. */
  schedule: string;
  isPaused: boolean;
  lastSuccess?: string;
  alerts: string[];
  /** Whether it failed, is invalid, has an alert firing or awaits a person. */
  needsYou: boolean;
}

function scheduleOf({ spec: { schedule } }: Pipeline): string {
  if (!schedule) return "on apply";
  const { cron, every, timeZone, assets } = schedule;
  const names = [...(assets?.all ?? []), ...(assets?.any ?? [])];
  const parts = [cron && `${cron}${timeZone ? ` (${timeZone})` : ""}`, every && `every ${every}`];
  return [...parts, assets && `on ${names.join(", ")}`].filter(Boolean).join(", ") || "manual";
}

const isBroken = ({ phase }: Pick<PipelineStatus, "phase">): boolean => phase === "Failed" || phase === "Invalid";

export function rowOf(pipeline: Pipeline): PipelineRow {
  const { metadata, spec, status = {} } = pipeline;
  const { phase, reason, progress, nextRunAt, recentRuns, alerts = [] } = status;
  return {
    namespace: metadata.namespace,
    name: metadata.name,
    description: spec.description,
    schedule: scheduleOf(pipeline),
    isPaused: spec.paused === true,
    phase,
    message: messageOf(pipeline),
    progress,
    nextRunAt,
    recentRuns,
    lastSuccess: status.lastSuccess?.finishedAt,
    alerts: alerts.map(({ name, message }) => `${name}: ${message}`),
    needsYou: isBroken(status) || alerts.length > 0 || reason === WAITING_FOR_APPROVAL || reason === ABANDONED.reason,
  };
}

const urgency = (row: PipelineRow): number => Number(isBroken(row)) + Number(row.needsYou);

export const byName = <T extends { namespace: string; name: string }>(rows: readonly T[]): T[] =>
  rows.toSorted((a, b) => (`${a.namespace} ${a.name}` < `${b.namespace} ${b.name}` ? -1 : 1));

/** The rest stay in the order of their names, so that a list does not shuffle as runs come and go. */
export const failuresFirst = (rows: readonly PipelineRow[]): PipelineRow[] =>
  byName(rows).sort((a, b) => urgency(b) - urgency(a));
