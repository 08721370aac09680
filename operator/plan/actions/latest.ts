import type { JsonObject } from "../../../crds/schema/fields.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunStatus, TaskStatus } from "../../../crds/schema/run-status.ts";
import { canonicalJson } from "../canonical.ts";
import { compile } from "../definition/compile.ts";
import { resolveParams } from "../definition/params.ts";
import { type Node, revisionOf, type Workflow } from "../definition/workflow.ts";
import { describeErrors } from "../problem.ts";
import { workflowOf } from "../run/admission.ts";
import { taskOf } from "../runs.ts";
import { among, type World } from "../world.ts";
import { refusal } from "./selection.ts";

/** A task whose forEach was edited starts afresh, unless it has succeeded and nothing goes by its items' positions. */
function carriedOver(status: TaskStatus | undefined, old: Workflow, { name, task, mappedGroup }: Node): TaskStatus {
  const [before, after] = [old.nodes.get(name)?.task.forEach, task.forEach];
  const isDone = status?.phase === "Succeeded" && !mappedGroup && before !== undefined && after !== undefined;
  const isAlike = isDone || canonicalJson(before) === canonicalJson(after);
  return status && isAlike ? status : { name, phase: "Pending", clears: status && (status.clears ?? 0) + 1 };
}

/** The run under its Pipeline's current definition. Tasks keep their status by name, and params their values. */
export function underLatest(run: PipelineRun, old: Workflow, world: World): { status: RunStatus; workflow: Workflow } {
  const name = run.spec.pipeline;
  const { workflow: whole, spec, problems } = compile(world.pipeline(name)?.spec, among(name, world));
  const workflow = whole && workflowOf(run, whole);
  if (!whole || !workflow) throw refusal(`the Pipeline cannot be used as it is now: ${describeErrors(spec, problems)}`);
  const lacksBucket = workflow.spec.workspace?.connection !== undefined && run.status?.bucket === undefined;
  if ((workflow.needsWorkspace || lacksBucket) && !old.needsWorkspace)
    throw refusal("the Pipeline now needs a workspace, which this run has not; create a new run");
  const names = workflow.spec.params?.map((param) => param.name) ?? [];
  const kept = Object.entries(run.status?.params ?? {}).filter(([param]) => names.includes(param));
  const params = resolveParams(workflow.spec.params, Object.fromEntries(kept));
  if (params.kind !== "resolved") throw refusal(`${params.message}; create a new run`);
  const status: RunStatus = {
    ...run.status,
    params: params.values,
    revision: revisionOf(whole.spec),
    definition: whole.spec as JsonObject,
    tasks: [...workflow.nodes.values()].map((node) => carriedOver(taskOf(run, node.name), old, node)),
  };
  return { status, workflow };
}
