// What happened between two statuses of a run. Events, metrics and the terminal all tell it from here.
import type { Attempt, RunStatus, TaskStatus } from "../../../crds/schema/run-status.ts";
import { isLive, tasksByName, unitsOf } from "../phases.ts";

export type Change =
  | { kind: "task"; task: TaskStatus; before?: TaskStatus }
  | { kind: "attemptEnded"; task: TaskStatus; index?: number; attempt: Attempt };

export function changesBetween(before: RunStatus | undefined, after: RunStatus): Change[] {
  const earlier = tasksByName(before);
  return (after.tasks ?? []).flatMap((task): Change[] => {
    const was = earlier.get(task.name);
    if (was === task) return [];
    const live = new Set(unitsOf(was).flatMap(({ attempts = [] }) => attempts.filter(isLive).map(({ job }) => job)));
    const changes = unitsOf(task).flatMap(({ index, attempts = [] }) =>
      attempts
        .filter(({ job, finishedAt }) => finishedAt && live.has(job))
        .map((attempt): Change => ({ kind: "attemptEnded", task, index, attempt })),
    );
    const firstAnswer = task.phase === "Waiting" && was?.message === undefined && task.message !== undefined;
    if (task.phase !== (was?.phase ?? "Pending") || task.reason !== was?.reason || firstAnswer)
      changes.push({ kind: "task", task, before: was });
    return changes;
  });
}
