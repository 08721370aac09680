import * as z from "zod";
import { json, jsonObject, timestamp } from "./fields.ts";
import { summaryFields } from "./resource.ts";
import { ErrorClass } from "./retry.ts";

export const RunPhase = z.enum(["Pending", "Running", "Succeeded", "Failed", "Cancelled"]);
export type RunPhase = z.infer<typeof RunPhase>;

export const TaskPhase = z.enum([...RunPhase.options, "Waiting", "Retrying", "Skipped", "UpstreamFailed"]);
export type TaskPhase = z.infer<typeof TaskPhase>;

export const Interval = z.strictObject({
  start: timestamp.describe("The first instant."),
  end: timestamp.describe("The instant after the last."),
});
export type Interval = z.infer<typeof Interval>;

const explanation = {
  reason: z.string().describe("Why, as one word.").optional(),
  message: z
    .string()
    .describe("Why, for a person. A failure has the exit code and the last lines of output.")
    .optional(),
};

const Stop = z.strictObject({
  reason: z.string().describe("Why, as one word."),
  message: z.string().describe("Why, for a person."),
  since: timestamp.describe("When it was decided."),
});
export type Stop = z.infer<typeof Stop>;

const Attempt = z.strictObject({
  number: z.int().describe("Counts from 1."),
  job: z.string().describe("The Job's name; for a sensor, that of its latest check."),
  phase: z
    .enum(["Pending", "Running", "Waiting", "Succeeded", "Skipped", "Failed", "Interrupted", "Cancelled"])
    .describe("Waiting is a sensor between checks. Interrupted is the cluster's fault, and spends no retry."),
  ...explanation,
  exitCode: z.int().describe("The exit code, if it was not 0.").optional(),
  errorClass: ErrorClass.describe("The kind of failure, on which a retry depends.").optional(),
  cleared: z.boolean().describe("Its task has since been cleared, so it counts against no limit.").optional(),
  checks: z.int().describe("How many checks a sensor has begun.").optional(),
  createdAt: timestamp.describe("When it was recorded, which is before its Job exists."),
  blockedAt: timestamp.describe("Internal. When it first met a fault that keeps it from starting.").optional(),
  startedAt: timestamp.describe("When its container started.").optional(),
  finishedAt: timestamp.describe("When it ended.").optional(),
  stopping: Stop.describe("Internal. Present while its Pod is being stopped.").optional(),
});
export type Attempt = z.infer<typeof Attempt>;

/** The state of one piece of work: a plain task, or one item of a mapped task. */
const Progress = z.strictObject({
  phase: TaskPhase.describe("Where it stands."),
  ...explanation,
  startedAt: timestamp.describe("When it was let through.").optional(),
  finishedAt: timestamp.describe("When it ended.").optional(),
  nextAt: timestamp.describe("When the next retry or check is due, or a wait ends.").optional(),
  outputs: json
    .describe("What it handed on. For a mapped task, a list of each item's outputs. With storedOutputs, a summary.")
    .optional(),
  attempts: z.array(Attempt).describe("Its attempts, oldest first. A clear keeps the last 20.").optional(),
  spent: z
    .record(z.string(), z.int())
    .describe("Internal. What the attempts that the status had no room for have used of each retry limit.")
    .optional(),
  run: z.string().describe("The run that a pipeline task started.").optional(),
});
export type Progress = z.infer<typeof Progress>;

const positions = (what: string) =>
  z.string().describe(`Positions of the items that ${what}, such as 0-4,7.`).optional();

const Item = z.strictObject({
  index: z.int().describe("The position in the list."),
  ...Progress.omit({ outputs: true }).shape,
});
export type Item = z.infer<typeof Item>;

const Items = z.strictObject({
  total: z.int().describe("The length of the list."),
  succeededIndexes: positions("succeeded"),
  skippedIndexes: positions("were skipped"),
  failedIndexes: positions("failed"),
  cancelledIndexes: positions("were cancelled"),
  upstreamFailedIndexes: positions("failed earlier in the mapped group"),
  details: z
    .array(Item)
    .describe("Every item under way, and up to 50 ended ones, those with trouble first.")
    .optional(),
});
export type Items = z.infer<typeof Items>;

const Demand = z.strictObject({
  pool: z.string().describe("The Pool.").optional(),
  slots: z.int().describe("How many of its slots an attempt holds.").optional(),
  priority: z.int().describe("The task's priority.").optional(),
  connections: z.array(z.string()).describe("The Connections.").optional(),
  waiting: z.int().describe("How many attempts wait to be let through.").optional(),
  since: timestamp.describe("Since when.").optional(),
  blockedAt: timestamp.describe("Since when the Pool or a Connection is missing or unfit.").optional(),
});
export type Demand = z.infer<typeof Demand>;

const Update = z.strictObject({
  asset: z.string().describe("The Asset."),
  event: z.int().describe("The event's number, once the Asset has recorded it.").optional(),
});

const StoredOutputs = z.strictObject({
  bytes: z.int().describe("Their size as JSON."),
  parts: z.array(z.string()).describe("The ConfigMaps. Joined and unpacked with gunzip, they give lines of JSON."),
  recent: jsonObject.describe("By position, the outputs of items that are in no part yet.").optional(),
});

const TaskStatus = z.strictObject({
  name: z.string().describe("The task's name."),
  ...Progress.shape,
  storedOutputs: StoredOutputs.describe("Where its outputs are, if the status has no room for them.").optional(),
  items: Items.describe("The items of a task with forEach.").optional(),
  demand: Demand.describe("Internal. What its attempts need of limits that runs share.").optional(),
  updates: z.array(Update).describe("The Assets that it updated.").optional(),
  cache: z
    .array(z.string())
    .describe("Internal. For each item, a hash of its cache key and when the result was made.")
    .optional(),
  clears: z.int().describe("How often it has been cleared.").optional(),
});
export type TaskStatus = z.infer<typeof TaskStatus>;

const Done = z.strictObject({
  name: z.string().describe("Its name in spec.actions, or spec.cancel or spec.cancelFinally."),
  at: timestamp.describe("When it was dealt with."),
  outcome: z.enum(["Applied", "Refused"]).describe("Whether it was carried out."),
  message: z.string().describe("What it did, or why not."),
  by: z.string().describe("Who said that they asked.").optional(),
  comment: z.string().describe("Why they asked.").optional(),
});

export const RunStatus = z
  .strictObject({
    phase: RunPhase.describe("Where the run stands.").optional(),
    ...summaryFields,
    startedAt: timestamp.describe("When the run started.").optional(),
    finishedAt: timestamp.describe("When it ended.").optional(),
    resumedAt: timestamp.describe("When an action last made it go on. Its timeout counts from there.").optional(),
    actions: z.array(Done).describe("The actions that have been dealt with, in order.").optional(),
    stopping: Stop.describe("Internal. Present once the run was cancelled or ran out of time.").optional(),
    tasks: z.array(TaskStatus).describe("Every task, with those under finally last.").optional(),
    params: jsonObject.describe("The value of every param.").optional(),
    interval: Interval.describe("The span of data that the run processes.").optional(),
    workspace: z
      .strictObject({
        claim: z.string().describe("The PersistentVolumeClaim."),
        singleNode: z.boolean().describe("Whether Pods that use it are kept on one node."),
      })
      .describe("Internal. The volume at /workspace.")
      .optional(),
    bucket: z.string().describe("Internal. The Connection whose bucket holds the run's folder.").optional(),
    runner: z
      .strictObject({
        name: z.string().describe("The image."),
        pullPolicy: z.string().describe("When a node pulls it."),
        pullSecrets: z.array(z.string()).describe("The Secrets to pull it with."),
      })
      .describe("Internal. The operator's runner image when the run started. Saved logs are read with it.")
      .optional(),
    origin: z
      .strictObject({
        uid: z.string().describe("Its first UID, from which its idempotency keys are made."),
        createdAt: timestamp.describe("When it was first created."),
      })
      .describe("Internal. Present on a run that was restored from a backup.")
      .optional(),
    revision: z.string().describe("Internal. A hash of the definition's tasks and params.").optional(),
    definition: jsonObject
      .describe("Internal. The Pipeline's spec when the run started, so that an edit never changes a run.")
      .optional(),
  })
  .describe("What the operator last saw.");
export type RunStatus = z.infer<typeof RunStatus>;
