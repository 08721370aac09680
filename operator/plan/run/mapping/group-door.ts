// A mapped group's `mapping.maxActive`: how many items may be on their way through it.
import type { TaskPhase, TaskStatus } from "../../../../crds/schema/run-status.ts";
import type { Node } from "../../definition/workflow.ts";
import { hasEnded } from "../../phases.ts";
import type { Pass } from "../pass.ts";
import { isExpanded, itemsOf } from "./item-table.ts";

/** A rule can end all of a task's items at once, and that lets none of them in. */
const hasEntered = (phase: TaskPhase): boolean => !["Pending", "Skipped", "UpstreamFailed"].includes(phase);

/** Tells whether an item may begin the task, and counts it in. */
export function groupDoor({ mappedGroup }: Node, { workflow, tasks }: Pass): (index: number) => boolean {
  const { name, maxActive } = mappedGroup ?? {};
  if (name === undefined || maxActive === undefined) return () => true;
  const members = workflow.groups.tasksIn(name).map((task) => tasks.get(task) as TaskStatus);
  const tables = members.filter(isExpanded).map(itemsOf);
  const inside = new Set(tables.flatMap(({ underWay }) => underWay.map(({ index }) => index)));
  const enters = (index: number): boolean => (inside.size < maxActive ? inside.add(index) : inside).has(index);
  // Those between two tasks go before new ones. After a clear there may be more of them than the limit.
  const unfinished = members.filter((member) => isExpanded(member) && !hasEnded(member.phase)).map(itemsOf);
  for (const index of tables.flatMap((table) => table.positions(hasEntered)))
    if (unfinished.some((table) => !hasEnded(table.phase(index)))) enters(index);
  return enters;
}
