import * as z from "zod";
import { EventType, Severity } from "./event.ts";
import { jsonObject, timestamp } from "./fields.ts";
import { summaryFields } from "./resource.ts";
import { Interval, RunPhase } from "./run-status.ts";

const ScheduleState = z.strictObject({
  version: z.string().describe("Internal. A hash of the schedule. Absent while paused.").optional(),
  since: timestamp.describe("Internal. When that schedule was applied or resumed.").optional(),
  dueUntil: timestamp
    .describe("Internal. The end of the last interval that was given a run or passed over.")
    .optional(),
  queued: z.array(Interval).describe("Internal. Spans whose intervals wait for a run.").optional(),
  replacing: z.string().describe("Internal. The run that overlap is cancelling.").optional(),
  skipped: z.int().describe("How many intervals overlap has passed over.").optional(),
});
export type ScheduleState = z.infer<typeof ScheduleState>;

const Cursor = z.strictObject({
  name: z.string().describe("The Asset."),
  uid: z.string().describe("Tells it from an earlier Asset of that name.").optional(),
  consumed: z.int().describe("The number of the last event that a run was given."),
});
export type Cursor = z.infer<typeof Cursor>;

const Span = Interval.extend({ phase: z.enum(["Succeeded", "Failed"]).describe("How their runs ended.") });
export type Span = z.infer<typeof Span>;

const Trouble = z.strictObject({
  subject: z.string().describe("The Pipeline, task or alert."),
  type: EventType.describe("What the handler was told."),
  severity: Severity.describe("How grave it was."),
  at: timestamp.describe("When it was last told."),
  lastAt: timestamp.describe("When it last happened."),
  suppressed: z.int().describe("How many repeats were held back since.").optional(),
});

const HandlerState = z.strictObject({
  name: z.string().describe("The handler."),
  since: timestamp.describe("It is told of nothing earlier."),
  told: z.array(Trouble).describe("What it was told, for the cool-down and the notice of recovery.").optional(),
});
export type HandlerState = z.infer<typeof HandlerState>;

const Firing = z.strictObject({
  name: z.string().describe("The alert."),
  since: timestamp.describe("When it began to fire."),
  message: z.string().describe("Why."),
});
export type Firing = z.infer<typeof Firing>;

const Missed = z.strictObject({
  run: z.string().describe("The run, which may not have existed yet."),
  task: z.string().describe("The task, if the deadline was a task's.").optional(),
  at: timestamp.describe("The deadline."),
});

const Recent = z.strictObject({
  name: z.string().describe("Its name."),
  phase: RunPhase.describe("Where it stands."),
  startedAt: timestamp.describe("When it started.").optional(),
  finishedAt: timestamp.describe("When it ended.").optional(),
});

const Starting = z.strictObject({ name: z.string().describe("Its name."), spec: jsonObject.describe("Its spec.") });

export const PipelineStatus = z
  .strictObject({
    phase: z
      .enum([...RunPhase.options, "Invalid"])
      .describe("The phase of the latest run, or Invalid.")
      .optional(),
    ...summaryFields,
    latestRun: z.string().describe("The name of the latest run.").optional(),
    recentRuns: z.array(Recent).describe("The last 10 runs that are kept, oldest first.").optional(),
    lastSuccess: z
      .strictObject({
        run: z.string().describe("The run's name."),
        finishedAt: timestamp.describe("When it ended."),
      })
      .describe("The last run that succeeded.")
      .optional(),
    nextRunAt: timestamp.describe("When the next interval ends, and its run is due.").optional(),
    schedule: ScheduleState.describe("How far the schedule has come.").optional(),
    assets: z.array(Cursor).describe("Internal. How far each Asset's events have been consumed.").optional(),
    history: z.array(Span).describe("Internal. The spans that pruned runs covered, up to 500.").optional(),
    alerts: z.array(Firing).describe("The alerts that are firing.").optional(),
    missedDeadlines: z.array(Missed).describe("The last 10 deadlines that were missed.").optional(),
    handlers: z.array(HandlerState).describe("Internal. What each handler has been told.").optional(),
    handled: z
      .record(z.string(), z.array(z.string()))
      .describe(
        "Internal. For each run, hashes of its events that have been dealt with, or a time up to which all have.",
      )
      .optional(),
    starting: z.array(Starting).describe("Internal. Runs that are decided, and not yet seen to exist.").optional(),
    watermarks: z
      .array(
        z.strictObject({
          task: z.string().describe("The incremental task."),
          index: z.int().describe("The item's position, in a mapped task.").optional(),
          value: z.string().describe("The highest value of the cursor that has been loaded."),
          at: timestamp.describe("When the task reported it."),
        }),
      )
      .describe("How far incremental tasks have come, up to 200. The tasks themselves read it from the workspace.")
      .optional(),
    applied: z
      .strictObject({
        revision: z.string().describe("A hash of the tasks and params that were applied."),
        run: z.string().describe("The run's name."),
        phase: RunPhase.describe("Its phase when last seen. Absent until the run exists.").optional(),
        reason: z.string().describe("Its reason when last seen.").optional(),
        message: z.string().describe("Its message when last seen.").optional(),
      })
      .describe("Internal. The run that the last apply started. Ready follows it, even once the run is pruned.")
      .optional(),
  })
  .describe("What the operator last saw.");
export type PipelineStatus = z.infer<typeof PipelineStatus>;
