// Whether a new run can start, and the snapshot that it starts with.
import type { JsonObject } from "../../../crds/schema/fields.ts";
import { ANNOTATIONS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunStatus, TaskStatus } from "../../../crds/schema/run-status.ts";
import { withCancelRecorded } from "../actions/record.ts";
import type { Compiled } from "../definition/compile.ts";
import { type ConfigMaps, resolveParams, wrongValue } from "../definition/params.ts";
import { handlerWorkflow, revisionOf, type Workflow } from "../definition/workflow.ts";
import { describeErrors } from "../problem.ts";
import { isCancelled, laneOf, originOf } from "../runs.ts";
import { Clock, parseDuration } from "../time.ts";
import { CANCELLED } from "./attempts/attempt.ts";
import { type Standing, summarise } from "./summary.ts";
import { MARKED } from "./tasks/progress.ts";

/** Manifests applied together arrive in any order, so a run waits a while for the ConfigMaps of its params. */
const CONFIG_MAP_PATIENCE = parseDuration("5m");

export interface Inputs {
  /** Absent if there is no such Pipeline. */
  pipeline?: Compiled;
  configMaps: ConfigMaps;
}

export type Admission =
  /** `status` is the first input to `planRun`, and need not be saved by itself. */
  | { kind: "start"; status: RunStatus; workflow: Workflow }
  /** `status` is Pending, or an ending. */
  | { kind: "hold"; status: RunStatus; wakeAt?: number };

/** A status for a run that has started no task, or whose tasks cannot be planned. */
export function statusOf(run: PipelineRun, standing: Standing, now: number): RunStatus {
  return summarise(run, run.status ?? {}, standing, new Clock(now));
}

/** When to look again for something that the operator may read but not watch: less and less often. */
export function askAgainAt({ metadata }: PipelineRun, now: number): number {
  return now + Math.min(Math.max((now - Date.parse(metadata.creationTimestamp)) / 2, 1000), 30_000);
}

/** The part of a definition that the run carries out. Nothing, if it is for a handler that the definition lacks. */
export function workflowOf({ spec: { trigger } }: PipelineRun, whole: Workflow): Workflow | undefined {
  return trigger?.type === "Handler" ? handlerWorkflow(whole, trigger.name ?? "") : whole;
}

/** A handler must run even if the params were the trouble, so it takes what it can get: but no value that the run was refused. */
function handlerParams({ spec: { params = [] } }: Workflow, given: JsonObject = {}): JsonObject {
  return Object.fromEntries(
    params.map((param) => {
      const value = given[param.name] ?? null;
      return [param.name, wrongValue(param, value) ? (param.default ?? null) : value];
    }),
  );
}

export function admit(run: PipelineRun, { pipeline, configMaps }: Inputs, now: number): Admission {
  const { spec, metadata } = run;
  const hold = (phase: Standing["phase"], reason: string, message: string, wakeAt?: number): Admission => ({
    kind: "hold",
    status: statusOf(withCancelRecorded(run, new Clock(now)), { phase, reason, message }, now),
    wakeAt,
  });
  if (isCancelled(run)) return hold("Cancelled", CANCELLED, "the run was cancelled before it started");
  if (!pipeline)
    return hold("Pending", "PipelineNotFound", `there is no Pipeline "${spec.pipeline}" in this namespace; apply it`);

  const revision = pipeline.workflow && revisionOf(pipeline.workflow.spec);
  const meant = metadata.annotations?.[ANNOTATIONS.revision];
  if (meant && meant !== revision)
    return hold("Cancelled", "Superseded", "the Pipeline was edited before this run started");
  if (!pipeline.workflow)
    return hold("Failed", pipeline.reason ?? "InvalidPipeline", describeErrors(pipeline.spec, pipeline.problems));
  const workflow = workflowOf(run, pipeline.workflow);
  if (!workflow) return hold("Cancelled", "Superseded", "the Pipeline no longer has this handler");
  const tasks = [...workflow.nodes.keys()].map((name): TaskStatus => ({ name, phase: "Pending" }));
  if (spec.markSucceeded) {
    const marked = { phase: "Succeeded", reason: MARKED, message: "marked as succeeded" } as const;
    const status = { interval: spec.interval, tasks: tasks.map((task) => ({ ...task, ...marked })) };
    return { kind: "hold", status: statusOf({ ...run, status }, marked, now) };
  }

  const params =
    laneOf(run) === "handler"
      ? ({ kind: "resolved", values: handlerParams(workflow, spec.params) } as const)
      : resolveParams(workflow.spec.params, spec.params, configMaps);
  if (params.kind === "invalid") return hold("Failed", "InvalidParams", params.message);
  if (params.kind !== "resolved") {
    const age = now - Date.parse(metadata.creationTimestamp);
    if (age >= CONFIG_MAP_PATIENCE) return hold("Failed", "MissingConfigMap", params.message);
    return hold("Pending", "MissingConfigMap", params.message, askAgainAt(run, now));
  }

  const { createdAt } = originOf(run);
  const status: RunStatus = {
    ...run.status,
    params: params.values,
    interval: spec.interval ?? { start: createdAt, end: createdAt },
    revision,
    definition: pipeline.workflow.spec as JsonObject,
    tasks,
  };
  return { kind: "start", status, workflow };
}
