import type { Attempt, Progress, RunPhase, RunStatus, TaskPhase, TaskStatus } from "../../crds/schema/run-status.ts";
import type { Health } from "./conditions.ts";

const ENDED: readonly unknown[] = [
  "Succeeded",
  "Failed",
  "Cancelled",
  "Skipped",
  "UpstreamFailed",
] satisfies TaskPhase[];

export const hasEnded = (phase: string | undefined): boolean => ENDED.includes(phase);

/** Whether the attempt has, or is about to have, a Job or a process. */
export const isLive = ({ phase }: Attempt): boolean => phase === "Pending" || phase === "Running";

export const tasksByName = (status: RunStatus | undefined): Map<string, TaskStatus> =>
  new Map(status?.tasks?.map((task) => [task.name, task]));

/** The task itself, and those of its items whose details are kept. */
export const unitsOf = (task: TaskStatus | undefined): (Progress & { index?: number })[] =>
  task ? [task, ...(task.items?.details ?? [])] : [];

export const attemptsOfTask = (task: TaskStatus): Attempt[] => unitsOf(task).flatMap(({ attempts }) => attempts ?? []);

/** Every attempt on record. An executor observes the live ones, and stops those marked `stopping`. */
export const attemptsOf = (status: RunStatus | undefined): Attempt[] => (status?.tasks ?? []).flatMap(attemptsOfTask);

/** Of the items that share a Job, the attempt that decides its fate: one that is stopping, or else one that is live. */
export function attemptsByJob(status: RunStatus | undefined): Map<string, Attempt> {
  const weight = (attempt: Attempt): number => Number(isLive(attempt)) + Number(attempt.stopping !== undefined);
  const attempts = attemptsOf(status).sort((a, b) => weight(a) - weight(b));
  return new Map(attempts.map((attempt) => [attempt.job, attempt]));
}

/** Items that share a Pod share a Job. */
export const liveJobsOf = (tasks: readonly TaskStatus[]): Set<string> =>
  new Set(tasks.flatMap(attemptsOfTask).flatMap((attempt) => (isLive(attempt) ? attempt.job : [])));

export function stateOf(phase: RunPhase): Health["state"] {
  if (phase === "Succeeded") return "Ready";
  return hasEnded(phase) ? "Stalled" : "Reconciling";
}
