// Which tasks and items an action touches.
import type { Target } from "../../../crds/schema/action.ts";
import type { Progress, TaskStatus } from "../../../crds/schema/run-status.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import type { Workflow } from "../definition/workflow.ts";
import { hasEnded } from "../phases.ts";
import { PlanError } from "../problem.ts";
import { isExpanded, itemsOf, sharesItems } from "../run/mapping/item-table.ts";

export type Tasks = ReadonlyMap<string, TaskStatus>;
/** By task: some of its items, or the task as a whole. */
export type Selection = Map<string, ReadonlySet<number> | "whole">;

export const refusal = (message: string): PlanError => new PlanError("Refused", message);

export function select({ task, items }: Target, tasks: Tasks): ReadonlySet<number> | "whole" {
  const status = tasks.get(task);
  if (!status) throw refusal(`there is no task "${task}"; ${suggest(task, tasks.keys())}`);
  if (!items) return "whole";
  const total = isExpanded(status) ? (status.items?.total ?? 0) : 0;
  const stray = items.find((index) => index >= total);
  if (stray !== undefined) throw refusal(`${task} has no item ${stray}; it has ${total}, counted from 0`);
  return new Set(items);
}

/** The tasks and items that are in one of these phases. */
export function selectByPhase(tasks: Tasks, phases: readonly Progress["phase"][]): Selection {
  const selection: Selection = new Map();
  for (const status of tasks.values()) {
    const items = isExpanded(status) ? itemsOf(status).positions((phase) => phases.includes(phase)) : [];
    if (items.length > 0) selection.set(status.name, new Set(items));
    else if (phases.includes(status.phase)) selection.set(status.name, "whole");
  }
  return selection;
}

export function add(selection: Selection, name: string, more: ReadonlySet<number> | "whole"): void {
  const known = selection.get(name) ?? [];
  selection.set(name, known === "whole" || more === "whole" ? "whole" : new Set([...known, ...more]));
}

/** It ended as it did only because of what came before it. */
const neverRan = ({ phase, reason = "RuleNotMet", startedAt }: Progress): boolean =>
  phase === "UpstreamFailed" || (!startedAt && phase !== "Succeeded" && phase !== "Failed" && reason !== "NotLatest");

/** Adds what `follows` holds of: some of `items`, or without them the task as a whole. */
function follow(
  selection: Selection,
  status: TaskStatus,
  items: ReadonlySet<number> | "whole" | undefined,
  follows: (progress: Progress) => boolean,
): void {
  if (items === undefined) {
    if (follows(status)) add(selection, status.name, "whole");
    return;
  }
  const table = itemsOf(status);
  const chosen = (items === "whole" ? table.positions(() => true) : [...items]).filter((at) => follows(table.get(at)));
  if (chosen.length > 0) add(selection, status.name, new Set(chosen));
}

/** The selection with what follows it: everything, or only what never ran and what is still reading it. */
export function withFollowers(chosen: Selection, everything: boolean, { nodes }: Workflow, tasks: Tasks): Selection {
  const selection = new Map(chosen);
  const touchesMain = [...chosen.keys()].some((name) => !nodes.get(name)?.isFinally);
  for (const node of nodes.values()) {
    const status = tasks.get(node.name) as TaskStatus;
    if (node.isFinally && touchesMain) add(selection, node.name, "whole");
    for (const name of new Set([...node.dependsOn, ...node.reads])) {
      const upstream = selection.get(name);
      if (!upstream) continue;
      const isReading = !hasEnded(status.phase) && [...node.reads, ...node.rowsFrom].includes(name);
      const follows = (progress: Progress): boolean => everything || isReading || neverRan(progress);
      const isByItem =
        sharesItems(node, nodes.get(name)) && isExpanded(status) && !(upstream === "whole" && everything);
      follow(selection, status, isByItem ? upstream : undefined, follows);
    }
  }
  return selection;
}
