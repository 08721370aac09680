// How a run comes to be driven here: newly admitted, or taken up from `.leat/`.
import { randomBytes } from "node:crypto";
import { userInfo } from "node:os";
import type { Action } from "../../crds/schema/action.ts";
import type { PipelineRun } from "../../crds/schema/run.ts";
import { underLatest } from "../plan/actions/latest.ts";
import { fitName } from "../plan/canonical.ts";
import { compile } from "../plan/definition/compile.ts";
import type { Workflow } from "../plan/definition/workflow.ts";
import { hasEnded } from "../plan/phases.ts";
import { PlanError } from "../plan/problem.ts";
import { admit, statusOf } from "../plan/run/admission.ts";
import type { Standing } from "../plan/run/summary.ts";
import { pendingActions } from "../plan/runs.ts";
import type { Given, LocalWorld } from "./world.ts";

export interface Startable {
  run: PipelineRun;
  /** Absent if the run has ended without starting. */
  workflow?: Workflow;
  /** It is never saved, and no other run, handler or Asset hears of it. */
  isTransient?: boolean;
}

export const freshName = (stem: string): string => fitName(stem, randomBytes(3).toString("hex"), 63);

export function whoAsks(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // In a container the user may have no name.
    return undefined;
  }
}

const failed = (run: PipelineRun, why: Omit<Standing, "phase">): Startable => ({
  run: { ...run, status: statusOf(run, { ...why, phase: "Failed" }, Date.now()) },
});

export function admitted(run: PipelineRun, { pipelines, documents }: Given): Startable {
  const workflow = pipelines.get(run.spec.pipeline)?.workflow;
  const pipeline = workflow && { workflow, spec: workflow.spec, problems: [] };
  const admission = admit(run, { pipeline, configMaps: documents.ConfigMap }, Date.now());
  const { status } = admission;
  if (admission.kind === "start") return { run: { ...run, status }, workflow: admission.workflow };
  // What a cluster would wait for cannot arrive once the files have been read.
  return hasEnded(status.phase) ? { run: { ...run, status } } : failed(run, status as Standing);
}

/** A saved run under its Pipeline's current definition. Here a cancel lasts only as long as the process that it was for. */
export function takenUp(saved: PipelineRun, world: LocalWorld): Startable {
  const { cancel: _cancel, cancelFinally: _cancelFinally, cancelledBy: _by, ...spec } = saved.spec;
  const { metadata } = saved;
  const run = { ...saved, spec, metadata: { ...metadata, namespace: world.namespace ?? "default" } };
  if (!saved.status?.definition) return admitted({ ...run, status: undefined }, world.given);
  try {
    // A copy that this version of Leat no longer accepts is taken to have had the current tasks.
    const old = compile(saved.status.definition).workflow ?? world.given.pipelines.get(spec.pipeline)?.workflow;
    // Here every run has a workspace.
    const { status, workflow } = underLatest(run, { ...(old as Workflow), needsWorkspace: true }, world);
    return { run: { ...run, status }, workflow };
  } catch (error) {
    if (!(error instanceof PlanError)) throw error;
    return failed(run, error);
  }
}

/** Those that have been carried out are dropped, since the spec has room for few. The status keeps their record. */
export function withAction(run: PipelineRun, action: Action): PipelineRun {
  const pending = pendingActions(run);
  const used = [...pending, ...(run.status?.actions?.map(({ name }) => name) ?? [])];
  const number = Math.max(0, ...used.map((name) => Number(/^local-(\d+)$/.exec(name)?.[1] ?? 0))) + 1;
  const kept = Object.entries(run.spec.actions ?? {}).filter(([name]) => pending.includes(name));
  return { ...run, spec: { ...run.spec, actions: { ...Object.fromEntries(kept), [`local-${number}`]: action } } };
}

/** Whether a `pipeline` task of one of `runs` is following the run. */
export function isAwaited({ metadata }: PipelineRun, runs: readonly PipelineRun[]): boolean {
  const units = runs
    .flatMap(({ status }) => status?.tasks ?? [])
    .flatMap((task) => [task, ...(task.items?.details ?? [])]);
  return units.some(({ run, phase }) => run === metadata.name && !hasEnded(phase));
}

/**
 * The workflow as a Pipeline is planned here: neither the clock nor an edit starts a run. Its Assets do, once one of
 * them is among `updated`; until then it has no room, so earlier events stay where they are.
 */
export function withoutTicks(workflow: Workflow, updated: ReadonlySet<string>): Workflow {
  const { spec } = workflow;
  const assets = spec.schedule?.assets;
  const isStirred = [...(assets?.all ?? []), ...(assets?.any ?? [])].some((name) => updated.has(name));
  const schedule = assets ? { assets } : { manual: true as const };
  return { ...workflow, timetable: undefined, spec: { ...spec, schedule, ...(!isStirred && { maxActiveRuns: 0 }) } };
}
