// The tasks of a spec and the edges between them, with groups resolved.
import type { Group } from "../../../crds/schema/group.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import type { Task } from "../../../crds/schema/task.ts";
import { areTooMany, type Path, type Problem } from "../problem.ts";
import { type Edges, reverse, sortGraph } from "./graph.ts";
import { checkNesting, Groups, type Member } from "./groups.ts";
import type { Definition } from "./workflow.ts";

export interface Declared {
  task: Task;
  path: Path;
  isFinally: boolean;
}

export interface Layout {
  declared: ReadonlyMap<string, Declared>;
  groups: Groups;
  dependencies: Edges;
  dependants: Edges;
  /** Absent if there is a cycle, or too much else is wrong. */
  order?: string[];
}

function declaredTasks(spec: Definition, groups: Groups, problems: Problem[]): Map<string, Declared> {
  const declared = new Map<string, Declared>();
  for (const section of ["tasks", "finally"] as const) {
    for (const [index, task] of (spec[section] ?? []).entries()) {
      const path = [section, index];
      const owner = declared.has(task.name) ? "spec.tasks" : groups.has(task.name) && "a group";
      if (owner) problems.push({ path: [...path, "name"], message: `${owner} has this name too; rename one` });
      else declared.set(task.name, { task, path, isFinally: section === "finally" });
    }
  }
  return declared;
}

/** The task itself, and the groups whose dependencies it carries as one of their first tasks. */
const carriers = (task: Task, groups: Groups): Member[] => [
  task,
  ...groups.around(task.name).filter((group) => group.dependsOn && groups.isRoot(task.name, group.name)),
];

function* checkDependsOn(member: Member, path: Path, { declared, groups }: Layout): Iterable<Problem> {
  const sectionsOf = (name: string): boolean[] =>
    (groups.has(name) ? groups.tasksIn(name) : [name]).flatMap((task) => declared.get(task)?.isFinally ?? []);
  const [isFinally, ...others] = sectionsOf(member.name);
  if (isFinally === undefined)
    yield { path, message: `no task is in the group "${member.name}"; give some group: ${member.name}` };
  if (others.includes(!isFinally)) yield { path, message: "it has tasks both in and outside finally; split it in two" };
  for (const [index, name] of (member.dependsOn ?? []).entries()) {
    const at = [...path, "dependsOn", index];
    if (!declared.has(name) && !groups.has(name)) {
      const known = [...declared.keys(), ...groups.names].filter((other) => other !== member.name);
      yield { path: at, message: `there is no task "${name}"; ${suggest(name, known)}` };
    } else if (isFinally !== undefined && sectionsOf(name).includes(!isFinally)) {
      const fault = isFinally ? `finally already runs after "${name}"` : `"${name}" is under finally, which runs last`;
      yield { path: at, message: `${fault}; remove it` };
    }
  }
}

/**
 * A task outside a mapped group waits for all its items, and with `maxActive` the later items wait for the earlier to
 * leave. Such a group is thus like one task, and must not wait for itself.
 */
function* checkLimitedGroups(all: readonly Group[], { dependencies, groups }: Layout): Iterable<Problem> {
  const limited = all.filter(({ forEach, mapping }) => forEach !== undefined && mapping?.maxActive !== undefined);
  if (limited.length === 0) return;
  const groupOf = new Map(limited.flatMap(({ name }) => groups.tasksIn(name).map((task) => [task, name])));
  const merged = new Map<string, string[]>();
  for (const [task, needs] of dependencies) {
    const name = groupOf.get(task) ?? task;
    const others = needs.map((need) => groupOf.get(need) ?? need).filter((other) => other !== name);
    merged.set(name, [...(merged.get(name) ?? []), ...others]);
  }
  const sorted = sortGraph(merged);
  if ("order" in sorted) return;
  const index = all.findIndex(({ name }) => sorted.cycle.includes(name));
  const at = sorted.cycle.indexOf(all[index]?.name ?? "");
  const cycle = [...sorted.cycle.slice(at, -1), ...sorted.cycle.slice(0, at + 1)];
  yield {
    path: ["groups", index, "mapping", "maxActive"],
    message: `no item could leave the group, which waits for "${cycle[1]}" while that waits for all its items (${cycle.join(" → ")}); split the group in two, or set maxActive on its tasks instead`,
  };
}

export function layOut(spec: Definition, problems: Problem[]): Layout {
  const groups = new Groups(spec.groups ?? [], [...spec.tasks, ...(spec.finally ?? [])]);
  const declared = declaredTasks(spec, groups, problems);
  const leaves = new Map(groups.names.map((name) => [name, groups.leavesOf(name)]));
  const dependencies: Edges = new Map(
    [...declared].map(([name, { task, isFinally }]) => {
      const named = carriers(task, groups).flatMap(({ dependsOn }) => dependsOn ?? []);
      const tasks = named.flatMap((other) => leaves.get(other) ?? other);
      return [name, [...new Set(tasks)].filter((other) => declared.get(other)?.isFinally === isFinally)];
    }),
  );
  const layout: Layout = { declared, groups, dependencies, dependants: reverse(dependencies) };

  const members = [
    ...[...declared.values()].map(({ task, path }): [Member, Path] => [task, path]),
    ...(spec.groups ?? []).map((group, index): [Member, Path] => [group, ["groups", index]]),
  ];
  for (const [member, path] of members) {
    problems.push(...checkNesting(member, groups, path));
    for (const problem of checkDependsOn(member, path, layout)) {
      problems.push(problem);
      if (areTooMany(problems)) return layout;
    }
  }

  const sorted = sortGraph(dependencies);
  if ("order" in sorted) {
    problems.push(...checkLimitedGroups(spec.groups ?? [], layout));
    return { ...layout, order: sorted.order };
  }
  problems.push({
    path: [...(declared.get(sorted.cycle[0] as string)?.path ?? []), "dependsOn"],
    message: `these tasks wait for each other: ${sorted.cycle.join(" → ")}; remove one dependency`,
  });
  return layout;
}
