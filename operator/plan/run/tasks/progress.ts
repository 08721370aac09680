// The ways in which a unit ends.
import type { Progress, Stop, TaskPhase } from "../../../../crds/schema/run-status.ts";
import type { Task } from "../../../../crds/schema/task.ts";
import { PlanError } from "../../problem.ts";
import { deadline } from "../../time.ts";
import type { Pass, Unit } from "../pass.ts";

export const MARKED = "MarkedSucceeded";

export function endedAs<T extends Progress>(
  progress: T,
  phase: TaskPhase,
  { reason, message }: { reason?: string; message?: string },
  { clock }: Pick<Pass, "clock">,
): T {
  return { ...progress, phase, reason, message, nextAt: undefined, finishedAt: clock.stamp };
}

export const waitingFor = <T extends Progress>(progress: T, reason: string, message?: string): T => ({
  ...progress,
  phase: "Waiting",
  reason,
  message,
});

function timeoutReason({ sensor, approval, pipeline }: Task): string | undefined {
  if (sensor) return "SensorTimedOut";
  if (approval) return "ApprovalTimedOut";
  return pipeline && "TimedOut";
}

export function halted<T extends Progress>(progress: T, stop: Stop, { node: { task } }: Unit, pass: Pass): T {
  if (stop.reason !== timeoutReason(task)) return endedAs(progress, "Cancelled", stop, pass);
  return endedAs(progress, task.sensor?.onTimeout === "Skip" ? "Skipped" : "Failed", stop, pass);
}

/** A task that waits has one deadline, from when it was let through, whatever checks, retries and restarts lie between. */
export function waitTimeout(progress: Progress, { node: { task } }: Unit, { clock }: Pass): Stop | undefined {
  const reason = timeoutReason(task);
  if (!reason || !clock.reached(deadline(progress.startedAt ?? clock.stamp, task.timeout))) return undefined;
  const lastSeen = progress.reason === "NotYet" && progress.message ? `: ${progress.message}` : "";
  return { reason, message: `gave up after its timeout of ${task.timeout}${lastSeen}`, since: clock.stamp };
}

/** Runs a step of planning. A fault in the user's templates or values fails this unit alone. */
export function orFail<T extends Progress>(progress: T, pass: Pass, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof PlanError)) throw error;
    return endedAs(progress, "Failed", error, pass);
  }
}
