// A list is not stored but rendered from the task that made it. Once that has run again, positions mean other items.
import type { TaskStatus } from "../../../crds/schema/run-status.ts";
import type { Workflow } from "../definition/workflow.ts";
import { isExpanded } from "../run/mapping/item-table.ts";
import { refusal, type Selection, type Tasks, withFollowers } from "./selection.ts";

/** The tasks that would keep items of an old list beside those of the new one that the selection makes. */
function leftBehind(selection: Selection, { nodes, groups }: Workflow, tasks: Tasks): string[] {
  return [...nodes.values()].flatMap(({ name, listFrom, mappedGroup }) => {
    if (!selection.has(name) || listFrom.length === 0) return [];
    const kept = (mappedGroup ? groups.tasksIn(mappedGroup.name) : [name])
      .map((member) => tasks.get(member) as TaskStatus)
      .filter((member) => isExpanded(member) && selection.get(member.name) !== "whole");
    if (listFrom.some((maker) => selection.has(maker))) return kept.map((member) => member.name);
    const isOlder = ({ startedAt }: TaskStatus, maker: string): boolean =>
      !(Date.parse(tasks.get(maker)?.finishedAt ?? "") <= Date.parse(startedAt as string));
    const remade = listFrom.find((maker) => kept.some((member) => isOlder(member, maker)));
    if (!remade) return [];
    throw refusal(`${remade} has run again since it made the list; clear ${mappedGroup?.name ?? name} as a whole`);
  });
}

/** As `withFollowers`, and every task that shares a list goes on with the same one. */
export function withOneList(chosen: Selection, everything: boolean, workflow: Workflow, tasks: Tasks): Selection {
  const selection = withFollowers(chosen, everything, workflow, tasks);
  const more = leftBehind(selection, workflow, tasks);
  for (const name of more) selection.set(name, "whole");
  return more.length > 0 ? withOneList(selection, everything, workflow, tasks) : selection;
}
