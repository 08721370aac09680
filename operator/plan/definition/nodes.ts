// Each task with what it inherits and what it reads, checked.
import type { Task } from "../../../crds/schema/task.ts";
import { areTooMany, type Path, type Problem } from "../problem.ts";
import { checkTask } from "./checks/task.ts";
import { checkTemplates, type Surroundings } from "./checks/templates.ts";
import { reachable } from "./graph.ts";
import type { Member } from "./groups.ts";
import type { Layout } from "./layout.ts";
import { withDefaults } from "./settings.ts";
import { type Definition, type Node, needsPod } from "./workflow.ts";

interface Written {
  own: Task;
  path: Path;
  mappedGroup?: Member;
}

/** Where a field of the merged task was written: in the task, in its group, or in `spec.defaults`. */
function pathInSpec(inTask: Path, task: Task, { own, path, mappedGroup }: Written, spec: Definition): Path {
  const [field, index, ...rest] = inTask as [keyof Task, ...Path];
  const [merged, written] = [task[field], own[field]];
  if (merged === undefined) return [...path, ...inTask];
  if (written === undefined && (field === "forEach" || field === "mapping"))
    return ["groups", spec.groups?.findIndex(({ name }) => name === mappedGroup?.name) ?? 0, ...inTask];
  if (written === undefined) return ["defaults", ...inTask];
  if (!Array.isArray(merged) || !Array.isArray(written) || typeof index !== "number" || merged === written)
    return [...path, ...inTask];
  const ownIndex = (written as unknown[]).indexOf(merged[index]);
  if (ownIndex >= 0) return [...path, field, ownIndex, ...rest];
  return ["defaults", field, (spec.defaults as Record<string, unknown[]>)[field]?.indexOf(merged[index]) ?? 0, ...rest];
}

function merge({ own, mappedGroup }: Written, { defaults }: Definition): Task {
  const task = needsPod(own) ? withDefaults(own, defaults) : own;
  if (!mappedGroup) return task;
  const { maxActive: _, perPod, ...shared } = mappedGroup.mapping ?? {};
  const batches = needsPod(own) && !own.container && !own.sensor && perPod !== undefined;
  return { ...task, forEach: mappedGroup.forEach, mapping: { ...shared, ...(batches && { perPod }), ...own.mapping } };
}

type Place = Pick<Surroundings, "role" | "upstream"> & { followable?: readonly string[] };

function nodeOf(written: Written, place: Place, spec: Definition, problems: Problem[]): Node {
  const { own, mappedGroup } = written;
  const task = merge(written, spec);
  const { found, ...uses } = checkTemplates({ ...place, task, params: spec.params ?? [] });
  for (const problem of [...found, ...checkTask(task, own, place.followable ?? [])])
    problems.push({ ...problem, path: pathInSpec(problem.path, task, written, spec) });
  return {
    name: own.name,
    task,
    isFinally: place.role === "finally",
    dependsOn: [],
    mappedGroup: mappedGroup && { name: mappedGroup.name, maxActive: mappedGroup.mapping?.maxActive },
    ...uses,
    whenPerItem: uses.whenPerItem || mappedGroup !== undefined,
    outputsAreRead: false,
    rowsAreRead: false,
  };
}

/** What a branch may name: its direct dependants, and the groups that begin with them. */
export function followable(name: string, { dependants, groups }: Pick<Layout, "dependants" | "groups">): string[] {
  const tasks = dependants.get(name) ?? [];
  const begun = (group: string): boolean => groups.rootsOf(group).every((root) => tasks.includes(root));
  return [...tasks, ...groups.names.filter(begun)];
}

export function taskNodes(spec: Definition, layout: Layout, problems: Problem[]): Map<string, Node> {
  const { declared, dependencies, groups } = layout;
  const mappedGroupOf = (name: string): Member | undefined =>
    groups.around(name).find(({ forEach }) => forEach !== undefined);
  // A task that waits for an unknown name has been blamed for it, and may be meant to follow any other.
  const adrift = [...declared].flatMap(([name, { task }]) => {
    const named = [task, ...groups.around(name)].flatMap(({ dependsOn }) => dependsOn ?? []);
    return named.every((other) => declared.has(other) || groups.has(other)) ? [] : name;
  });
  const nodes = new Map<string, Node>();
  for (const [name, { task: own, path, isFinally }] of declared) {
    if (areTooMany(problems)) break;
    const dependsOn = dependencies.get(name) ?? [];
    const mappedGroup = mappedGroupOf(name);
    let ancestors: Set<string> | undefined;
    const upstream: Surroundings["upstream"] = {
      names: () => [...declared.keys()],
      task: (other) => declared.get(other)?.task,
      isList: (other) =>
        declared.get(other)?.task.forEach !== undefined || ![undefined, mappedGroup].includes(mappedGroupOf(other)),
      has(other) {
        if (dependsOn.includes(other) || (isFinally && declared.get(other)?.isFinally === false)) return true;
        ancestors ??= reachable(dependencies, dependsOn);
        return ancestors.has(other) || adrift.some((task) => task === name || ancestors?.has(task));
      },
    };
    const place: Place = { role: isFinally ? "finally" : "task", upstream };
    if (own.branch !== undefined) place.followable = [...followable(name, layout), ...adrift];
    nodes.set(name, { ...nodeOf({ own, path, mappedGroup }, place, spec, problems), dependsOn });
  }
  for (const { reads, rowsFrom } of nodes.values()) {
    for (const node of reads.flatMap((name) => nodes.get(name) ?? [])) node.outputsAreRead = true;
    for (const node of rowsFrom.flatMap((name) => nodes.get(name) ?? [])) node.rowsAreRead = true;
  }
  for (const { name, task, rowsAreRead } of nodes.values()) {
    const message = "a later task reads its rows, which go with their run; write them to a path, or remove cache";
    if (task.cache && rowsAreRead) problems.push({ path: [...(declared.get(name)?.path ?? []), "cache"], message });
  }
  return nodes;
}

export function handlerNodes(spec: Definition, problems: Problem[]): Map<string, Node> {
  const upstream: Surroundings["upstream"] = {
    names: () => [],
    task: () => undefined,
    isList: () => false,
    has: () => false,
  };
  // A full Pool or an open breaker may be the very trouble that a handler is to report.
  const { pool: _p, poolSlots: _s, priority: _r, connections: _c, ...defaults } = spec.defaults ?? {};
  return new Map(
    (spec.handlers ?? []).map(({ events: _e, tasks: _t, severity: _v, coolDown: _d, ...own }, index) => {
      const written = { own, path: ["handlers", index] };
      return [own.name, nodeOf(written, { role: "handler", upstream }, { ...spec, defaults }, problems)];
    }),
  );
}

export function alertNodes(spec: Definition, tasks: ReadonlyMap<string, Node>, problems: Problem[]): Map<string, Node> {
  const upstream: Surroundings["upstream"] = {
    names: () => [...tasks.keys()],
    task: (name) => tasks.get(name)?.task,
    isList: (name) => tasks.get(name)?.task.forEach !== undefined,
    has: () => true,
  };
  return new Map(
    (spec.alerts ?? []).flatMap(({ name, when }, index) => {
      if (when === undefined) return [];
      const written = { own: { name, when }, path: ["alerts", index] };
      return [[name, nodeOf(written, { role: "task", upstream }, spec, problems)]];
    }),
  );
}
