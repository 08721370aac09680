// From a spec as the user wrote it to a Workflow, or to everything that is wrong with it.
import { PipelineSpec } from "../../../crds/schema/pipeline.ts";
import { Handler, Task } from "../../../crds/schema/task.ts";
import type { Problem } from "../problem.ts";
import { timetableOf } from "../schedule/timetable.ts";
import { Zone } from "../schedule/zone.ts";
import { checkPipelineAmong, type Neighbours } from "./checks/neighbours.ts";
import { checkExpandedSize, checkSize } from "./checks/size.ts";
import { checkSpec } from "./checks/spec.ts";
import { layOut } from "./layout.ts";
import { alertNodes, handlerNodes, taskNodes } from "./nodes.ts";
import { checkOthers, type Lookup, resolveInstance } from "./other-pipelines.ts";
import { checkParams } from "./params.ts";
import { salvage } from "./shape/salvage.ts";
import { usesVolume, type Workflow } from "./workflow.ts";

export interface Compiled {
  /** Present unless a problem is an error. */
  workflow?: Workflow;
  problems: Problem[];
  /** What the problems' paths lead into. */
  spec: unknown;
  /** Why it has no workflow, if that is not a fault in the spec itself. */
  reason?: string;
}

/** The Pipeline's name and its namespace's other Pipelines. A run's copy of a definition needs neither. */
export interface Among {
  name: string;
  lookup: Lookup;
  /** Known only to a reader of files. On a cluster, a task meets these when it starts. */
  neighbours?: Neighbours;
}

export function compile(input: unknown, among?: Among): Compiled {
  const tooLarge = checkSize(input);
  if (tooLarge) return { problems: [tooLarge], spec: input };
  const { value, problems: inShape, sift } = salvage(PipelineSpec, input, [PipelineSpec, Task, Handler]);
  const found = among?.neighbours ? checkPipelineAmong(value, among.neighbours) : [];
  const spec = resolveInstance(value, among?.lookup ?? (() => undefined), found);
  if (!spec?.tasks) return { problems: [...inShape, ...sift(found)], spec: input };
  found.push(...checkParams(spec.params ?? []), ...checkSpec(spec));
  if (among) found.push(...checkOthers(among.name, spec, among.lookup));

  const layout = layOut(spec, found);
  const tooLargeInAll =
    (value.instanceOf && checkSize(spec)) || checkExpandedSize(spec, (group) => layout.groups.tasksIn(group).length);
  if (tooLargeInAll) return { problems: [...inShape, tooLargeInAll], spec: input };
  const nodes = taskNodes(spec, layout, found);
  const handlers = handlerNodes(spec, found);
  const alerts = alertNodes(spec, nodes, found);
  const distinct = new Map(sift(found).map((problem) => [`${problem.path} ${problem.message}`, problem]));
  const problems = [...inShape, ...distinct.values()];
  if (inShape.length > 0) return { problems, spec: input };
  if (!layout.order || problems.some((problem) => !problem.warning)) return { problems, spec };

  const ordered = layout.order
    .flatMap((name) => nodes.get(name) ?? [])
    .sort((a, b) => Number(a.isFinally) - Number(b.isFinally));
  const workflow: Workflow = {
    spec,
    nodes: new Map(ordered.map((node) => [node.name, node])),
    dependants: layout.dependants,
    groups: layout.groups,
    handlers,
    alerts,
    zone: new Zone(spec.schedule?.timeZone),
    timetable: timetableOf(spec.schedule),
    needsWorkspace: usesVolume(spec, ordered),
  };
  return { problems, workflow, spec };
}
