// The tasks and items of a run that a person names, or is asked about.
import type { Target } from "../../crds/schema/action.ts";
import type { PipelineRun } from "../../crds/schema/run.ts";
import type { Progress } from "../../crds/schema/run-status.ts";
import { select } from "../plan/actions/selection.ts";
import { PlanError } from "../plan/problem.ts";
import { WAITING_FOR_APPROVAL } from "../plan/run/tasks/waits.ts";
import { SiteError } from "./site-error.ts";

/** Refuses a task or an item that the run lacks, in the planner's words. */
export function checkTarget({ metadata, status }: PipelineRun, target: Target): void {
  try {
    select(target, new Map(status?.tasks?.map((task) => [task.name, task])));
  } catch (error) {
    throw error instanceof PlanError ? new SiteError(`${metadata.name}: ${error.message}`) : error;
  }
}

export const awaitsApproval = ({ phase, reason }: Progress): boolean =>
  phase === "Waiting" && reason === WAITING_FOR_APPROVAL;
