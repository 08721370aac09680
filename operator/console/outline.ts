// The tasks and groups of a Pipeline, with their dependencies as they were written.
import type { PipelineRun } from "../../crds/schema/run.ts";
import { compile } from "../plan/definition/compile.ts";
import type { Member } from "../plan/definition/groups.ts";
import { kindOf, type Workflow } from "../plan/definition/workflow.ts";
import { workflowOf } from "../plan/run/admission.ts";

export interface Box {
  name: string;
  /** What to show in place of the name. */
  title?: string;
  /** Its kind, and what else changes when or how often it runs. */
  traits: string[];
  edges: { from: string; label?: string }[];
  /** Present in a group. */
  inside?: Box[];
}

/** The boxes outside any group, in an order in which they can run. A group stands where its first task does. */
export interface Outline {
  main: Box[];
  finally: Box[];
}

function boxOf({ name, dependsOn = [], edgeLabels = {}, forEach }: Member, kind?: string, ...more: unknown[]): Box {
  return {
    name,
    traits: [kind, forEach !== undefined && "forEach", ...more].filter((trait) => typeof trait === "string"),
    edges: dependsOn.map((from) => ({ from, label: Object.hasOwn(edgeLabels, from) ? edgeLabels[from] : undefined })),
  };
}

export function outlineOf({ spec, nodes, groups }: Workflow): Outline {
  const written = new Map([...spec.tasks, ...(spec.finally ?? [])].map((task) => [task.name, task]));
  const outline: Outline = { main: [], finally: [] };
  for (const node of nodes.values()) {
    const task = written.get(node.name) ?? node.task;
    let level = node.isFinally ? outline.finally : outline.main;
    for (const group of groups.around(task.name).toReversed()) {
      const known = level.find(({ name }) => name === group.name);
      const box = known ?? { ...boxOf(group, "group"), inside: [] };
      if (!known) level.push(box);
      level = box.inside ?? [];
    }
    const kind = task.pipeline ? `pipeline ${task.pipeline.name}` : kindOf(task);
    level.push(boxOf(task, kind, task.triggerRule, task.when !== undefined && "when"));
  }
  return outline;
}

const KEPT_WORKFLOWS = 50;
/** A run is shown again at each change, while its definition stays. */
const compiled = new Map<string, Workflow | undefined>();

/** Nothing, if the run has not started. */
export function workflowOfRun(run: PipelineRun): Workflow | undefined {
  const { definition, revision } = run.status ?? {};
  if (!definition) return undefined;
  const key = `${run.metadata.uid}/${revision}`;
  if (!compiled.has(key)) {
    if (compiled.size >= KEPT_WORKFLOWS) compiled.clear();
    const whole = compile(definition).workflow;
    compiled.set(key, whole && workflowOf(run, whole));
  }
  return compiled.get(key);
}
