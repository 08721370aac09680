import * as z from "zod";
import { Actions, whoAsks } from "./action.ts";
import { PipelineEvent } from "./event.ts";
import { jsonObject, staysSet, unchangeable, withRule } from "./fields.ts";
import { resourceName, type Stored } from "./resource.ts";
import { Interval, type RunStatus } from "./run-status.ts";

const Consumed = z.strictObject({
  name: resourceName.describe("The Asset."),
  first: z.int().describe("The number of the first event."),
  last: z.int().describe("The number of the last event."),
});

const Trigger = z.strictObject({
  type: z.enum(["Manual", "Apply", "Schedule", "Assets", "Backfill", "Pipeline", "Handler"]).describe("What it was."),
  name: resourceName.describe("The Backfill, the run with the pipeline task, or the handler.").optional(),
  by: whoAsks.optional(),
  assets: z.array(Consumed).max(128).describe("The events that the run consumes.").optional(),
  through: z.array(resourceName).max(100).describe("The Pipelines that led to this run.").optional(),
  event: PipelineEvent.describe("What a handler is told.").optional(),
});
export type Trigger = z.infer<typeof Trigger>;

const fields = z.strictObject({
  pipeline: resourceName.describe("The Pipeline to run, in this namespace."),
  params: jsonObject.describe("Values for the Pipeline's params.").optional(),
  interval: withRule(Interval, {
    message: "the interval ends before it starts; swap start and end",
    cel: "self.start <= self.end",
    holds: ({ start, end }) => Date.parse(start) <= Date.parse(end),
  })
    .describe("The span of data to process. Default: the instant the run was created.")
    .optional(),
  fullRefresh: z.boolean().describe("Make incremental etl tasks load everything again.").optional(),
  markSucceeded: z.boolean().describe("End as Succeeded at once, and run no task.").optional(),
  trigger: Trigger.describe("What started the run. Default: Manual, by nobody known.").optional(),
  cancel: z.boolean().describe("Stop the tasks, run those under finally, and end as Cancelled.").optional(),
  cancelFinally: z.boolean().describe("As cancel, and stop the tasks under finally too.").optional(),
  cancelledBy: whoAsks.optional(),
  actions: Actions.describe("Requests to the run, under names of your choice. Each is carried out once.").optional(),
});

const FIXED = ["pipeline", "params", "interval", "fullRefresh", "markSucceeded", "trigger"] as const;

export const RunSpec = staysSet(staysSet(unchangeable(fields, FIXED), "cancel"), "cancelFinally").describe(
  "Which Pipeline to run, and on what.",
);
export type RunSpec = z.infer<typeof RunSpec>;

export type PipelineRun = Stored<"PipelineRun", RunSpec, RunStatus>;
