// What actions do to a task's status.
import type { Progress, TaskStatus } from "../../../crds/schema/run-status.ts";
import { hasEnded, isLive } from "../phases.ts";
import { ItemTable } from "../run/mapping/item-table.ts";
import type { Selection, Tasks } from "./selection.ts";

const KEPT_ATTEMPTS = 20;

/** As if it had not begun, but with its history. */
export function reset({ attempts }: Progress): Progress {
  const ended = attempts?.slice(-KEPT_ATTEMPTS).map((attempt) => ({
    ...attempt,
    phase: attempt.phase === "Waiting" ? "Cancelled" : attempt.phase,
    cleared: true,
  }));
  return { phase: "Pending", attempts: ended };
}

/** The planner works out again what a mapped task as a whole has become. */
export function editItems(status: TaskStatus, items: Iterable<number>, edit: (item: Progress) => Progress): TaskStatus {
  const table = new ItemTable(status);
  for (const index of items) table.set(index, edit(table.get(index)));
  const { name, startedAt, demand, cache, clears } = status;
  return { name, phase: "Pending", startedAt, demand, cache, clears, ...table.pack() };
}

export function cleared(status: TaskStatus, items: ReadonlySet<number> | "whole"): TaskStatus {
  const { name, startedAt, clears: before } = status;
  const clears = startedAt ? (before ?? 0) + 1 : before;
  if (items !== "whole") {
    const cache = status.cache?.map((entry, index) => (items.has(index) ? "" : entry));
    return { ...editItems(status, items, reset), cache, clears };
  }
  const details = status.items?.details?.flatMap((item) =>
    item.attempts ? { ...reset(item), index: item.index } : [],
  );
  return { name, ...reset(status), clears, items: status.items && { total: status.items.total, details } };
}

/** Whether any of the selected units has a Pod or another Pipeline's run under way. */
export function isBusy(selection: Selection, tasks: Tasks): boolean {
  const works = ({ phase, attempts, run }: Progress): boolean =>
    (attempts?.some(isLive) ?? false) || (run !== undefined && !hasEnded(phase));
  return [...selection].some(([name, items]) => {
    const status = tasks.get(name) as TaskStatus;
    const details = status.items?.details?.filter(({ index }) => items === "whole" || items.has(index)) ?? [];
    return [status, ...details].some(works);
  });
}
