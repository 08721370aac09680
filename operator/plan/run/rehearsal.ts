// One task by itself, with given inputs in place of a run around it.
import type { Json } from "../../../crds/schema/fields.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { TaskStatus } from "../../../crds/schema/run-status.ts";
import type { Node, Workflow } from "../definition/workflow.ts";
import { Clock } from "../time.ts";
import type { World } from "../world.ts";
import { launchOf } from "./attempts/launch.ts";
import type { Launch, Pass } from "./pass.ts";
import { beginPass } from "./plan.ts";
import { MARKED } from "./tasks/progress.ts";

export interface GivenInputs {
  item?: Json;
  /** By upstream task. Every upstream task counts as succeeded. */
  outputs?: Record<string, Json>;
}

/** A pass over a run's status that only reads it: to render a template, with no limit and nothing observed. */
export function readingPass(run: PipelineRun, workflow: Workflow, world: World, now: number): Pass {
  const limits = { mayStart: () => true, take: () => undefined };
  return beginPass(run, workflow, { observations: new Map(), world, limits }, new Clock(now));
}

/** `run` has the status that it was admitted with. */
export function rehearse(run: PipelineRun, workflow: Workflow, node: Node, given: GivenInputs, world: World): Launch {
  const { item, outputs = {} } = given;
  const tasks = run.status?.tasks?.map(({ name }) => ({
    name,
    phase: "Succeeded" as const,
    outputs: Object.hasOwn(outputs, name) ? outputs[name] : undefined,
  }));
  const now = Date.parse(run.metadata.creationTimestamp);
  const pass = readingPass({ ...run, status: { ...run.status, tasks } }, workflow, world, now);
  const unit = { node, item: item === undefined ? undefined : { index: 0, value: item } };
  return launchOf(unit, pass, { number: 1, earlier: {} });
}

/**
 * An admitted run cut down to one task, which then has its retries, checks and items as usual. Nothing may hold it back,
 * skip it or answer for it, and it updates no Asset.
 */
export function alone(
  run: PipelineRun,
  workflow: Workflow,
  node: Node,
  { item, outputs = {} }: GivenInputs,
): { run: PipelineRun; workflow: Workflow } {
  const { triggerRule: _r, when: _w, latestOnly: _l, dependsOnPast: _p, cache: _c, updates: _u, ...task } = node.task;
  const givenItems = item === undefined ? undefined : [item];
  const only: Node = { ...node, task, givenItems, dependsOn: [], mappedGroup: undefined, isFinally: false };
  const tasks: TaskStatus[] = [
    ...node.reads.map((name) => ({
      name,
      phase: "Succeeded" as const,
      reason: MARKED,
      outputs: Object.hasOwn(outputs, name) ? outputs[name] : undefined,
    })),
    { name: node.name, phase: "Pending" },
  ];
  return {
    run: { ...run, status: { ...run.status, tasks } },
    workflow: { ...workflow, nodes: new Map([[node.name, only]]) },
  };
}
