// The life of a unit that runs in Pods: attempts, retries, and the checks of a sensor.
import { pauseAfter } from "../../../../crds/schema/assignment.ts";
import type { Attempt, Progress, Stop } from "../../../../crds/schema/run-status.ts";
import { isLive } from "../../phases.ts";
import { DAY, formatDuration, stamp } from "../../time.ts";
import { joins, openBatch } from "../mapping/batch.ts";
import { admitOutputs } from "../outputs/outputs.ts";
import type { Pass, Unit } from "../pass.ts";
import { endedAs, halted, waitTimeout } from "../tasks/progress.ts";
import { type Followed, follow, stopped } from "./attempt.ts";
import { launchOf, pausesOf } from "./launch.ts";
import { classOf, nextRetry } from "./retry.ts";
import { takeSlot } from "./slots.ts";

function withLast(progress: Progress, attempt: Attempt): Progress {
  const earlier = (progress.attempts ?? []).filter(({ number }) => number !== attempt.number);
  return { ...progress, attempts: [...earlier, { ...attempt, errorClass: classOf(attempt) }] };
}

/** Records a new attempt, or a sensor's next check, and asks for it to be started. */
function begin(progress: Progress, unit: Unit, pass: Pass): Progress {
  const { attempts = [] } = progress;
  const last = attempts.at(-1);
  const resumed = last?.phase === "Waiting" ? last : undefined;
  const number = resumed?.number ?? (last?.number ?? 0) + 1;
  const checks = unit.node.task.sensor ? (resumed?.checks ?? 0) + 1 : undefined;
  const render = () => launchOf(unit, pass, { number, check: checks, earlier: progress });

  let launch = openBatch(unit.node, pass);
  if (!launch || !joins(launch, render())) {
    const obstacle = takeSlot(unit.node, pass);
    const phase = progress.phase === "Retrying" ? "Retrying" : "Waiting";
    if (obstacle) return { ...progress, phase, reason: obstacle.reason, message: obstacle.message };
    launch = render();
    pass.launches.push(launch);
    pass.liveJobs.add(launch.job);
  }
  const attempt: Attempt = {
    number,
    job: launch.job,
    phase: "Pending",
    checks,
    createdAt: resumed?.createdAt ?? pass.clock.stamp,
    startedAt: resumed?.startedAt,
  };
  return underWay(withLast({ ...progress, nextAt: undefined }, attempt), attempt, unit);
}

function underWay(progress: Progress, { phase, reason, message, stopping }: Attempt, { node }: Unit): Progress {
  if (stopping) return { ...progress, reason: stopping.reason, message: stopping.message };
  if (reason) return { ...progress, phase: "Waiting", reason, message };
  // A sensor reads the same during a check and between two.
  if (node.task.sensor)
    return {
      ...progress,
      phase: "Waiting",
      reason: "NotYet",
      message: progress.reason === "NotYet" ? progress.message : undefined,
    };
  return { ...progress, phase: "Running", reason: phase === "Pending" ? "Starting" : undefined, message: undefined };
}

/** A server's `Retry-After` can lengthen a wait, to a day at most. */
const atLeastAsAsked = (wait: number, { retryAfterSeconds = 0 }: Followed): number =>
  Math.max(wait, Math.min(retryAfterSeconds * 1000, DAY));

function afterFailure(progress: Progress, followed: Followed, unit: Unit, pass: Pass): Progress {
  const { attempt, outputs } = followed;
  const { reason, message } = attempt;
  const wasInterrupted = attempt.phase === "Interrupted";
  if (unit.stop && unit.stop.reason === reason)
    return halted(progress, { ...unit.stop, message: message ?? "" }, unit, pass);
  const { count, limit, delay } = nextRetry(unit.node.task.retry ?? {}, progress);
  if (delay === undefined || (unit.stop && !wasInterrupted)) {
    const last = wasInterrupted
      ? `interrupted ${count} ${count === 1 ? "time" : "times"}; the last: ${message}`
      : message;
    return { ...endedAs(progress, "Failed", { reason, message: last }, pass), outputs };
  }
  const wait = atLeastAsAsked(delay, followed);
  const next = `retry ${count} of ${limit} after ${formatDuration(wait)}: ${message?.split("\n")[0]}`;
  const nextAt = stamp(Date.parse(attempt.finishedAt as string) + wait);
  return { ...progress, phase: "Retrying", reason, message: wasInterrupted ? message : next, nextAt };
}

function afterAttempt(before: Progress, unit: Unit, pass: Pass): Progress {
  const followed = admitOutputs(follow(before.attempts?.at(-1) as Attempt, unit, pass), pass);
  const { attempt, outputs } = followed;
  const progress = withLast(before, attempt);
  if (isLive(attempt)) return underWay(progress, attempt, unit);
  pass.liveJobs.delete(attempt.job);
  switch (attempt.phase) {
    case "Waiting": {
      const pause = atLeastAsAsked(pauseAfter(attempt.checks ?? 1, pausesOf(unit.node.task.sensor)), followed);
      return {
        ...withLast(before, { ...attempt, finishedAt: undefined }),
        phase: "Waiting",
        reason: "NotYet",
        message: attempt.message,
        nextAt: stamp(Date.parse(attempt.finishedAt as string) + pause),
      };
    }
    case "Failed":
    case "Interrupted":
      return afterFailure(progress, followed, unit, pass);
    default:
      return { ...endedAs(progress, attempt.phase, attempt, pass), outputs };
  }
}

/** Ends a unit that has no live attempt. */
function halt(progress: Progress, stop: Stop, unit: Unit, pass: Pass): Progress {
  const last = progress.attempts?.at(-1);
  const closed = last?.phase === "Waiting" ? withLast(progress, stopped(last, stop, pass.clock.stamp)) : progress;
  return halted(closed, stop, unit, pass);
}

export function advanceInPods(before: Progress, given: Unit, pass: Pass): Progress {
  const unit = { ...given, stop: given.stop ?? waitTimeout(before, given, pass) };
  const isBusy = ({ attempts }: Progress): boolean => attempts?.slice(-1).some(isLive) ?? false;
  const progress = isBusy(before) ? afterAttempt(before, unit, pass) : before;
  if (progress.finishedAt || isBusy(progress)) return progress;
  if (unit.stop) return halt(progress, unit.stop, unit, pass);
  if (progress.nextAt && !pass.clock.reached(Date.parse(progress.nextAt))) return progress;
  // A breaker learns of a failure from the saved status, so the retry waits for the next pass.
  return progress !== before && unit.node.connections.length > 0 ? progress : begin(progress, unit, pass);
}
