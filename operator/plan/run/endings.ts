// Every attempt that ended between two statuses of a run, for those who count them.
import type { Json } from "../../../crds/schema/fields.ts";
import type { Attempt, Progress, RunStatus, TaskStatus } from "../../../crds/schema/run-status.ts";
import { hasEnded, isLive, tasksByName, unitsOf } from "../phases.ts";
import { itemsOf } from "./mapping/item-table.ts";

export interface Ending {
  task: string;
  index?: number;
  attempt: Attempt;
  /** Whether another attempt follows it. */
  isRetried: boolean;
  outputs?: Json;
}

const isOpen = (attempt: Attempt): boolean => isLive(attempt) || attempt.phase === "Waiting";

/** An item may lose its details in the pass that ends it. Then only its phase tells how the attempt went. */
function endOf(open: Attempt, unit: Progress, now: string): Attempt | undefined {
  if (unit.attempts) return unit.attempts.find((attempt) => attempt.number === open.number && !isOpen(attempt));
  const { phase } = unit;
  return hasEnded(phase)
    ? { ...open, phase: phase as Attempt["phase"], reason: undefined, finishedAt: now }
    : undefined;
}

function endingsOf(before: TaskStatus, task: TaskStatus, now: string): Ending[] {
  return unitsOf(before).flatMap(({ index, attempts }) => {
    const open = attempts?.at(-1);
    if (!open || !isOpen(open)) return [];
    const unit = index === undefined ? task : itemsOf(task).get(index);
    const attempt = endOf(open, unit, now);
    if (!attempt) return [];
    const isRetried = !hasEnded(unit.phase) && !attempt.cleared;
    return { task: task.name, index, attempt, isRetried, outputs: unit.outputs };
  });
}

export function endingsBetween(before: RunStatus | undefined, after: RunStatus, now: string): Ending[] {
  const earlier = tasksByName(before);
  return (after.tasks ?? []).flatMap((task) => {
    const was = earlier.get(task.name);
    return was && was !== task ? endingsOf(was, task, now) : [];
  });
}
