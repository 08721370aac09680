// From the user's files and flags to a run that is ready to start.
import type { PipelineRun, RunSpec } from "../../../crds/schema/run.ts";
import type { Interval } from "../../../crds/schema/run-status.ts";
import { admitted, freshName, whoAsks } from "../../local/runs.ts";
import { created, type PipelineDocument } from "../../local/world.ts";
import type { Workflow } from "../../plan/definition/workflow.ts";
import { intervalAt } from "../../plan/schedule/date.ts";
import type { Manifests } from "../files/manifests.ts";
import { notATime, UsageError } from "../usage.ts";

export function intervalOfDate(date: string, workflow: Workflow): Interval {
  const interval = intervalAt(date, workflow);
  if (!interval) throw notATime("--date", date);
  return interval;
}

/** It has ended already if its spec cancels it or marks it as succeeded. */
export function admittedRun(
  { name: pipeline, namespace, workflow }: PipelineDocument,
  manifests: Manifests,
  spec: Partial<RunSpec>,
  date: string | undefined,
  name = freshName(pipeline),
): PipelineRun {
  const interval = date === undefined ? spec.interval : intervalOfDate(date, workflow);
  const whole = { trigger: { type: "Manual", by: whoAsks() } as const, ...spec, pipeline, interval };
  const { run } = admitted(created("PipelineRun", { name, namespace }, whole), manifests);
  if (run.status?.phase === "Failed") throw new UsageError(run.status.message);
  return run;
}
