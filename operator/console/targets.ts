// The tasks and items of a run that a person names, or is asked about.
import type { Target } from "../../crds/schema/action.ts";
import type { PipelineRun } from "../../crds/schema/run.ts";
import { select } from "../plan/actions/selection.ts";
import { tasksByName } from "../plan/phases.ts";
import { PlanError } from "../plan/problem.ts";
import { SiteError } from "./site-error.ts";

/** Refuses a task or an item that the run lacks, in the planner's words. */
export function checkTarget({ metadata, status }: PipelineRun, target: Target): void {
  try {
    select(target, tasksByName(status));
  } catch (error) {
    throw error instanceof PlanError ? new SiteError(`${metadata.name}: ${error.message}`) : error;
  }
}
