import * as z from "zod";
import { Alert } from "./alert.ts";
import { connectionName, duration, exactlyOneOf, namedList, objectName, withRule } from "./fields.ts";
import { Group, MAX_TASKS } from "./group.ts";
import { Param } from "./param.ts";
import type { PipelineStatus } from "./pipeline-status.ts";
import { quantity } from "./pod.ts";
import { resourceName, type Stored } from "./resource.ts";
import { Schedule } from "./schedule.ts";
import { Handler, Settings, Task } from "./task.ts";

const Workspace = withRule(
  z.strictObject({
    claim: objectName
      .describe("An existing PersistentVolumeClaim. Without one, Leat makes PIPELINE-workspace.")
      .optional(),
    size: quantity.describe("The size of the claim that Leat makes, read when it is made. Default: 10Gi.").optional(),
    storageClassName: objectName.describe("The class of the claim that Leat makes. Default: the cluster's.").optional(),
    connection: connectionName
      .describe(
        "A Connection to a bucket, for rows between tasks, state and logs. Only relative paths then need a claim.",
      )
      .optional(),
  }),
  {
    message: "size and storageClassName describe a claim that Leat makes; remove them, or remove claim",
    cel: "!has(self.claim) || (!has(self.size) && !has(self.storageClassName))",
    holds: ({ claim, size, storageClassName }) => claim === undefined || (size ?? storageClassName) === undefined,
  },
);

const fields = z.strictObject({
  description: z.string().max(2000).describe("What the Pipeline is for.").optional(),
  instanceOf: resourceName
    .describe("A Pipeline to take everything from but its schedule. What is set here is laid over it.")
    .optional(),
  params: namedList(Param, 200).describe("Typed values that each run may set.").optional(),
  schedule: Schedule.describe("When to run. Without one, each apply that changes the tasks runs them.").optional(),
  paused: z.boolean().describe("Start no run by itself. Runs under way and runs made by hand go on.").optional(),
  maxActiveRuns: z
    .int()
    .min(1)
    .max(1000)
    .describe("How many runs may be active, backfills aside. Default: 1 with cron, every or assets; else any number.")
    .optional(),
  overlap: z
    .enum(["Queue", "Skip", "Replace"])
    .describe("What an interval does that ends while maxActiveRuns are active. Default: Queue.")
    .optional(),
  maxActiveTasks: z.int().min(1).max(1000).describe("How many Pods a run may have. Default: 200.").optional(),
  defaults: Settings.describe("Settings for every task. A task's own are laid over them.").optional(),
  groups: namedList(Group, 500).describe("Groups that have a parent, dependencies or a forEach.").optional(),
  tasks: namedList(Task, MAX_TASKS).min(1).describe("The work, ordered by dependsOn.").optional(),
  finally: namedList(Task, 50)
    .describe("Tasks that run last, whatever happened. They have the fields of spec.tasks, and never hide a failure.")
    .optional(),
  handlers: namedList(Handler, 50)
    .describe("Tasks that each event starts, in a run of its own. They have the kinds and settings of spec.tasks.")
    .optional(),
  alerts: namedList(Alert, 50).describe("Rules that tell the handlers when they start and stop to hold.").optional(),
  timeout: duration
    .describe("The longest that a run's tasks may take. Then they are stopped, and finally runs.")
    .optional(),
  deadline: duration.describe("How long after it was due a run should have ended. Handlers are told.").optional(),
  workspace: Workspace.describe("The volume at /workspace, where relative paths resolve.").optional(),
  historyLimit: z.int().min(1).max(1000).describe("How many ended runs to keep. Default: 10.").optional(),
});

export const PipelineSpec = exactlyOneOf(fields, ["tasks", "instanceOf"]).describe("What to run, and when.");
export type PipelineSpec = z.infer<typeof PipelineSpec>;

export type Pipeline = Stored<"Pipeline", PipelineSpec, PipelineStatus>;
