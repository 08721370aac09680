// Follows one live attempt: what was observed, its deadlines, and stopping it.
import type { Result } from "../../../../crds/schema/assignment.ts";
import type { JsonObject } from "../../../../crds/schema/fields.ts";
import type { Attempt, Stop } from "../../../../crds/schema/run-status.ts";
import { deadline, parseDuration, stamp } from "../../time.ts";
import type { Observation, Pass, Unit } from "../pass.ts";

const DEFAULT_START_TIMEOUT = "15m";
/** Long enough for a Secret applied along with the Pipeline, or for a registry's hiccup. */
const FAULT_GRACE = "30s";
const MAX_MESSAGE_LENGTH = 1500;

export const CANCELLED = "Cancelled";
export const RUN_TIMED_OUT = "RunTimedOut";
export const CLEARED = "Cleared";

const LOST: Result = {
  outcome: "Interrupted",
  reason: "Lost",
  message: "its Job or Pod was removed before it reported a result",
};

/** Taken at its word, it would be started again without end. */
const FORGED: Result = {
  outcome: "Failed",
  reason: "DamagedResult",
  message: "its result is that of a sensor; leave the termination log to the runner",
};

export interface Followed {
  attempt: Attempt;
  outputs?: JsonObject;
  retryAfterSeconds?: number;
}

const clip = (message?: string): string | undefined =>
  message && message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}…` : message;

/** The attempt as it ends after a stop. Whatever it then reported, it did not finish its work. */
export function stopped(
  { stopping: _, ...attempt }: Attempt,
  { reason, message }: Stop,
  now: string,
  said?: Result,
): Attempt {
  const lastLines = said?.message?.split("\n").slice(1) ?? [];
  const phase = [CANCELLED, RUN_TIMED_OUT, CLEARED].includes(reason) ? "Cancelled" : "Failed";
  return { ...attempt, phase, reason, message: clip([message, ...lastLines].join("\n")), finishedAt: now };
}

function ended(
  attempt: Attempt,
  { outcome, reason, message, exitCode, outputs, errorClass, retryAfterSeconds }: Result,
  finishedAt: string,
): Followed {
  const phase = outcome === "NotYet" ? "Waiting" : outcome;
  return {
    attempt: { ...attempt, phase, reason, message: clip(message), exitCode, errorClass, finishedAt },
    outputs,
    retryAfterSeconds,
  };
}

/** Of a Pod that ran several items, the result of the unit's own. One that it never reached shares the Pod's fate. */
function ownResult(result: Result, { node, item }: Unit): Result {
  const own =
    result.items && item ? (result.items[item.index] ?? (result.outcome === "Succeeded" ? LOST : result)) : result;
  return own.outcome === "NotYet" && !node.task.sensor ? FORGED : own;
}

function starting(
  attempt: Attempt,
  { since, obstacle }: Observation & { state: "starting" },
  unit: Unit,
  { clock }: Pass,
): Attempt {
  const limit = unit.node.task.startTimeout ?? DEFAULT_START_TIMEOUT;
  const blockedAt = attempt.blockedAt ?? (obstacle?.isFault ? clock.stamp : undefined);
  const waiting = { ...attempt, blockedAt, reason: obstacle?.reason, message: clip(obstacle?.message) };
  const isFaulty = obstacle?.isFault && clock.reached(deadline(blockedAt as string, FAULT_GRACE));
  const isLate = since !== undefined && clock.reached(since + parseDuration(limit));
  if (!isFaulty && !isLate) return waiting;
  const cause = obstacle ?? { reason: "StartTimedOut", message: "look at the Pod's events, or raise startTimeout" };
  const message = isFaulty ? cause.message : `it did not start within ${limit}: ${cause.message}`;
  return { ...waiting, stopping: { reason: cause.reason, message: clip(message) as string, since: clock.stamp } };
}

function running(attempt: Attempt, since: number, { node: { task } }: Unit, { clock }: Pass): Attempt {
  const startedAt = attempt.startedAt ?? stamp(since);
  const next: Attempt = { ...attempt, phase: "Running", startedAt, reason: undefined, message: undefined };
  // A sensor's timeout spans its checks, and is kept by the unit.
  if (task.sensor || !clock.reached(deadline(startedAt, task.timeout))) return next;
  const message = `it ran longer than its timeout of ${task.timeout}`;
  return { ...next, stopping: { reason: "TimedOut", message, since: clock.stamp } };
}

/** Whether an exit code of 0 is too little to go on. Another image than the runner's may exit so on being stopped. */
function needsResult({ node }: Unit, { run }: Pass): boolean {
  const { container, sensor, cache, updates, mapping } = node.task;
  const isCalled = run.spec.trigger?.type === "Pipeline";
  return [node.outputsAreRead, isCalled, container, sensor, cache, updates, mapping?.perPod].some(Boolean);
}

function observe(attempt: Attempt, seen: Observation | undefined, unit: Unit, pass: Pass): Followed {
  switch (seen?.state) {
    case undefined:
      return { attempt };
    case "starting":
      return { attempt: attempt.phase === "Running" ? attempt : starting(attempt, seen, unit, pass) };
    case "running":
      return { attempt: running(attempt, seen.startedAt, unit, pass) };
    case "ended": {
      const startedAt = attempt.startedAt ?? (seen.startedAt === undefined ? undefined : stamp(seen.startedAt));
      return ended({ ...attempt, startedAt }, ownResult(seen.result, unit), stamp(seen.finishedAt ?? pass.clock.now));
    }
    case "unread": {
      const message = "its Pod was removed before its outputs were read";
      return ended(attempt, needsResult(unit, pass) ? LOST : { outcome: "Succeeded", message }, pass.clock.stamp);
    }
    case "gone":
      return ended(attempt, LOST, pass.clock.stamp);
  }
}

/** Moves a live attempt on. A stop is recorded first and ends only when nothing of the attempt runs any more. */
export function follow(attempt: Attempt, unit: Unit, pass: Pass): Followed {
  const seen = pass.observations.get(attempt.job);
  const { clock } = pass;
  if (attempt.stopping) {
    // With no deadline: the executor may not have got to the stop yet, and only it can tell that a node is lost.
    if (!seen || seen.state === "starting" || seen.state === "running") return { attempt };
    const said = seen.state === "ended" ? ownResult(seen.result, unit) : undefined;
    const wasDoneBefore = seen.state === "ended" && seen.result.items && said?.outcome === "Succeeded";
    if (wasDoneBefore) return ended({ ...attempt, stopping: undefined }, said, clock.stamp);
    return { attempt: stopped(attempt, attempt.stopping, clock.stamp, said) };
  }
  const followed = observe(attempt, seen, unit, pass);
  const { phase } = followed.attempt;
  if (phase !== "Pending" && phase !== "Running") return followed;
  const stopping = followed.attempt.stopping ?? (unit.stop && { ...unit.stop, since: clock.stamp });
  return { attempt: { ...followed.attempt, stopping } };
}
