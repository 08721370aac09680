import type { EventType } from "../../../crds/schema/event.ts";
import type { Json } from "../../../crds/schema/fields.ts";
import type { PipelineSpec } from "../../../crds/schema/pipeline.ts";
import { PROBES } from "../../../crds/schema/sensor.ts";
import { type Handler, KINDS, type Kind, type Task } from "../../../crds/schema/task.ts";
import { digest } from "../canonical.ts";
import type { Timetable } from "../schedule/timetable.ts";
import type { Zone } from "../schedule/zone.ts";
import type { Edges } from "./graph.ts";
import type { Groups } from "./groups.ts";

export const DEFAULT_HISTORY_LIMIT = 10;

/** A spec with its own tasks, or with those of the Pipeline that it is an instance of. */
export type Definition = PipelineSpec & { tasks: Task[] };

/** A valid Pipeline spec, with what the planner asks of it worked out once. */
export interface Workflow {
  spec: Definition;
  /** Each after those it depends on, with the tasks under `finally` last. */
  nodes: ReadonlyMap<string, Node>;
  dependants: Edges;
  groups: Groups;
  handlers: ReadonlyMap<string, Node>;
  /** For each alert with `when`, a node that has only that. */
  alerts: ReadonlyMap<string, Node>;
  zone: Zone;
  timetable?: Timetable;
  needsWorkspace: boolean;
}

export interface Node {
  name: string;
  /** The task, with `spec.defaults` and its group's `forEach` laid under it. */
  task: Task;
  isFinally: boolean;
  /** Tasks only: groups have been resolved. */
  dependsOn: readonly string[];
  /** The group whose items flow through this task. */
  mappedGroup?: { name: string; maxActive?: number };
  /** In place of what `forEach` gives, when the task runs by itself. */
  givenItems?: Json[];
  /** The tasks that its templates read. */
  reads: readonly string[];
  /** Those of them that its `forEach` reads. */
  listFrom: readonly string[];
  /** The tasks whose rows it reads. */
  rowsFrom: readonly string[];
  connections: readonly string[];
  /** Whether it names a file in the workspace. */
  hasRelativePath: boolean;
  /** Whether `when` is asked of each item rather than of the task. */
  whenPerItem: boolean;
  outputsAreRead: boolean;
  rowsAreRead: boolean;
}

const IN_PLANNER: readonly unknown[] = [undefined, "branch", "pipeline", "approval"] satisfies (Kind | undefined)[];

export const kindOf = (task: Task): Kind | undefined => KINDS.find((kind) => task[kind] !== undefined);

/** The other tasks are decided in the planner, and cost no Pod. */
export function needsPod(task: Task): boolean {
  const { sensor } = task;
  return sensor ? PROBES.some((probe) => probe in sensor) : !IN_PLANNER.includes(kindOf(task));
}

/** Without a bucket, the volume also holds the rows that an etl task passes on, and its state. */
const usesFiles = ({ task, hasRelativePath }: Node, { workspace }: PipelineSpec): boolean =>
  hasRelativePath || (task.etl !== undefined && workspace?.connection === undefined);

export function usesVolume(spec: PipelineSpec, nodes: readonly Node[]): boolean {
  const { connection, ...volume } = spec.workspace ?? {};
  const isAskedFor = spec.workspace !== undefined && (connection === undefined || Object.keys(volume).length > 0);
  return isAskedFor || nodes.some((node) => usesFiles(node, spec));
}

export const eventsOf = ({ events }: Handler): EventType[] =>
  events ?? ["Failure", "MissedDeadline", "Alert", "Recovery"];

/** The workflow of a handler's run: that task alone, with none of the limits that are meant for the Pipeline's work. */
export function handlerWorkflow(workflow: Workflow, name: string): Workflow | undefined {
  const node = workflow.handlers.get(name);
  if (!node) return undefined;
  const { timeout: _, ...spec } = workflow.spec;
  const isScript = ["shell", "python", "node", "container"].includes(kindOf(node.task) ?? "");
  return {
    ...workflow,
    // A notice must get out even when the volume or the bucket is the trouble.
    spec:
      node.task.etl || !spec.workspace?.connection
        ? spec
        : { ...spec, workspace: { ...spec.workspace, connection: undefined } },
    nodes: new Map([[name, node]]),
    dependants: new Map([[name, []]]),
    needsWorkspace: usesFiles(node, spec) || (isScript && workflow.needsWorkspace),
  };
}

/** Changes when applying the spec should start a run. */
export function revisionOf(spec: PipelineSpec): string {
  const withoutDescriptions = (list?: { description?: string }[]) => list?.map(({ description: _, ...rest }) => rest);
  const { tasks, finally: last, groups, params, defaults, workspace, timeout } = spec;
  const lists = [tasks, last, groups, params].map(withoutDescriptions);
  return digest([lists, defaults, workspace?.claim ?? workspace !== undefined, timeout], 12);
}
