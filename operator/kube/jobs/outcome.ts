// The result of an attempt whose container has ended.
import type { V1ContainerStateTerminated } from "@kubernetes/client-node";
import type { Result } from "../../../crds/schema/assignment.ts";
import {
  decodeResult,
  failedExit,
  lastLines,
  MAX_CONTAINER_OUTPUT_BYTES,
  resultFromLog,
  resultLines,
  resultOfExit,
  SKIP_EXIT_CODE,
} from "../../../runner/contract.ts";
import type { Pod, Wire } from "../client/kinds.ts";
import { CONTAINER } from "./manifest.ts";
import { podCondition } from "./obstacles.ts";

export type Terminated = Wire<V1ContainerStateTerminated>;

export interface Ended {
  pod: Pod;
  terminated: Terminated;
  /** Whether the container was Leat's runner rather than the user's own image. */
  isRunner: boolean;
}

/** How many lines of the log `resultOf` needs. Most attempts succeed with a small result, and need none. */
export function logLinesNeeded({ terminated: { exitCode, message = "" }, isRunner }: Ended): number {
  const inLog = isRunner ? resultLines(message) : 0;
  if (inLog > 0) return inLog + 30;
  const speaksForItself =
    exitCode === 0 || exitCode === SKIP_EXIT_CODE || (isRunner && decodeResult(message) !== undefined);
  return speaksForItself ? 0 : 30;
}

/** Why a Pod ended for a reason that is not its task's doing, if it did. */
export function disruption(pod: Pod): Result | undefined {
  const target = podCondition(pod, "DisruptionTarget");
  if (target?.status === "True")
    return { outcome: "Interrupted", reason: "Evicted", message: target.message ?? target.reason };
  // With no DisruptionTarget, an eviction is for exceeding the Pod's own storage limit.
  if (pod.status?.reason === "Evicted")
    return { outcome: "Failed", reason: "OutOfStorage", message: pod.status.message };
  return undefined;
}

function wasDeletedWhileRunning({ pod: { metadata }, terminated }: Ended): boolean {
  if (!metadata.deletionTimestamp) return false;
  // Once the container has ended, the kubelet cuts the grace to 0 and the time of the first request is overwritten.
  if (!metadata.deletionGracePeriodSeconds) return true;
  const requestedAt = Date.parse(metadata.deletionTimestamp) - metadata.deletionGracePeriodSeconds * 1000;
  return !(Date.parse(terminated.finishedAt ?? "") < requestedAt);
}

function reported({ terminated: { exitCode, message = "" }, isRunner }: Ended, log: string): Result | undefined {
  if (!isRunner) return resultOfExit({ exitCode, outputs: message, maxOutputBytes: MAX_CONTAINER_OUTPUT_BYTES, log });
  const lines = resultLines(message);
  return lines > 0 ? resultFromLog(log, lines) : decodeResult(message);
}

function outOfMemory({ pod, terminated: { exitCode } }: Ended, tail: string): Result {
  const limit = pod.spec?.containers.find(({ name }) => name === CONTAINER)?.resources?.limits?.memory;
  const remedy = limit
    ? `at its limit of ${limit}; raise resources.limits.memory`
    : "on its node; set resources.requests.memory";
  return {
    outcome: "Failed",
    reason: "OutOfMemory",
    exitCode,
    message: `exit code ${exitCode}: it ran out of memory ${remedy}${tail && `\n${tail}`}`,
  };
}

/** What the task printed last, which is all there is to tell why it hung or where it was cut off. */
const tailOf = (said: Result | undefined, log: string): string =>
  said?.message?.split("\n").slice(1).join("\n") ?? lastLines(log);

function judge(ended: Ended, said: Result | undefined, log: string): Result {
  const { pod, terminated, isRunner } = ended;
  const { exitCode, reason, message = "" } = terminated;
  const isGood = said !== undefined && said.outcome !== "Failed" && said.outcome !== "Interrupted";
  // The runner knows whether it was told to stop. Another image may exit with 0 on the signal.
  if (isGood && isRunner && (exitCode === 0 || exitCode === SKIP_EXIT_CODE)) return said;

  const disrupted = disruption(pod);
  if (disrupted && (!isGood || !pod.metadata.deletionTimestamp || wasDeletedWhileRunning(ended))) return disrupted;
  if (wasDeletedWhileRunning(ended) || reason === "ContainerStatusUnknown") {
    const lines = ["its Pod was removed while it ran", tailOf(said, log)];
    return { outcome: "Interrupted", reason: "Lost", message: lines.filter(Boolean).join("\n") };
  }
  if (reason === "OOMKilled" && exitCode !== 0) return outOfMemory(ended, tailOf(said, log));
  if (reason === "StartError" || reason === "ContainerCannotRun") {
    const remedy = isRunner
      ? "image must be Leat's or built from it; run any other with a container task"
      : "check container.command";
    return {
      outcome: "Failed",
      reason: "StartError",
      message: `the container could not start (${remedy}): ${message}`,
    };
  }
  if (said && !(isGood && isRunner)) return said;
  if (exitCode !== 0) return failedExit(exitCode, log);
  return {
    outcome: "Failed",
    reason: "DamagedResult",
    message: `the runner's result is missing or cut short; leave the termination log to the runner`,
  };
}

export function resultOf(ended: Ended, log: string): Result {
  const said = reported(ended, log);
  const result = judge(ended, said, log);
  // The items that ended before the Pod did have done their work, whatever then became of it.
  return said?.items ? { ...result, items: said.items } : result;
}
