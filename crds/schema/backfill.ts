import * as z from "zod";
import { whoAsks } from "./action.ts";
import { jsonObject, staysSet, timestamp, unchangeable, withServerRule } from "./fields.ts";
import { resourceName, type Stored, summaryFields } from "./resource.ts";
import { Interval, RunPhase } from "./run-status.ts";
import { dayOrMoment } from "./schedule.ts";

const fields = z.strictObject({
  pipeline: resourceName.describe("A Pipeline in this namespace whose schedule has cron or every."),
  start: dayOrMoment.describe("The first interval starts at or after this, in the Pipeline's zone."),
  end: dayOrMoment.describe("The last interval starts on this day, or at or before this moment."),
  params: jsonObject.describe("Values for the Pipeline's params.").optional(),
  order: z.enum(["OldestFirst", "NewestFirst"]).describe("Default: OldestFirst.").optional(),
  rerun: z
    .enum(["None", "Failed", "All"])
    .describe("Which intervals to run again, of those that have had a run. Default: None.")
    .optional(),
  markSucceeded: z.boolean().describe("Record each interval as succeeded, and run no task.").optional(),
  maxActiveRuns: z.int().min(1).max(100).describe("How many of its runs may be active. Default: 1.").optional(),
  historyLimit: z.int().min(1).max(1000).describe("How many of its ended runs to keep. Default: 100.").optional(),
  dryRun: z.boolean().describe("Only say in the status what would run. Remove it to start.").optional(),
  by: whoAsks.optional(),
  cancel: z.boolean().describe("Cancel its active runs, and start no more.").optional(),
});

const FIXED = ["pipeline", "start", "end", "params", "order", "rerun", "markSucceeded", "by"] as const;

export const BackfillSpec = withServerRule(
  staysSet(unchangeable(fields, FIXED), "cancel"),
  "!(has(self.dryRun) && self.dryRun) || (has(oldSelf.dryRun) && oldSelf.dryRun)",
  "dryRun cannot be set once the Backfill has started; set cancel to stop it",
).describe("A range of intervals to run.");
export type BackfillSpec = z.infer<typeof BackfillSpec>;

const count = (what: string) => z.int().describe(`How many intervals ${what}.`).optional();

const Active = z.strictObject({
  run: z.string().describe("The run's name."),
  ...Interval.shape,
  created: z.boolean().describe("Internal. Whether the run has been seen to exist.").optional(),
});

const Failure = Active.omit({ created: true }).extend({
  message: z.string().describe("Why its run failed.").optional(),
});

export const BackfillStatus = z
  .strictObject({
    phase: RunPhase.describe("Where it stands. It fails, in the end, if any run did.").optional(),
    ...summaryFields,
    progress: z.string().describe("Intervals dealt with out of all, such as 3/31.").optional(),
    startedAt: timestamp.describe("When it started.").optional(),
    finishedAt: timestamp.describe("When it ended.").optional(),
    total: count("the range has"),
    succeeded: count("succeeded"),
    failed: count("failed or were cancelled"),
    skipped: count("were left alone, having had a run"),
    active: z.array(Active).describe("The runs under way.").optional(),
    failures: z.array(Failure).describe("The first 50 intervals that failed.").optional(),
    preview: z.array(Interval).describe("In a dry run, the first 100 intervals that would run.").optional(),
    remaining: Interval.describe("Internal. The span that it has not reached yet.").optional(),
    schedule: jsonObject.describe("Internal. The Pipeline's schedule when it started.").optional(),
  })
  .describe("What the operator last saw.");
export type BackfillStatus = z.infer<typeof BackfillStatus>;

export type Backfill = Stored<"Backfill", BackfillSpec, BackfillStatus>;
