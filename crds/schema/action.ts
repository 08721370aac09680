// What a person can ask of a run.
import * as z from "zod";
import { dnsLabel, exactlyOneOf, jsonObject } from "./fields.ts";

export const whoAsks = z
  .string()
  .max(200)
  .describe("Who asks, by their own word unless the chart's verifyIdentity is on.");

const items = z.array(z.int().min(0)).min(1).max(10_000).describe("Only these items, by position.").optional();

const Clear = z
  .strictObject({
    tasks: z.array(dnsLabel).min(1).max(100).describe("The tasks and groups to run again.").optional(),
    failed: z.literal(true).describe("Every task and item that failed or ran out of time.").optional(),
    items,
    downstream: z.boolean().describe("Also run again what has already run after them. Default: true.").optional(),
    latestDefinition: z
      .boolean()
      .describe("Go on with the Pipeline's current definition. Default: the run's copy.")
      .optional(),
  })
  .refine(({ tasks, failed }) => (tasks === undefined) !== (failed === undefined), "set exactly one of tasks, failed")
  .refine(({ tasks, items }) => !items || tasks, "items needs tasks");
export type Clear = z.infer<typeof Clear>;

const Target = z.strictObject({ task: dnsLabel.describe("The task."), items });
export type Target = z.infer<typeof Target>;

export const Action = exactlyOneOf(
  z.strictObject({
    clear: Clear.describe("Runs tasks again, keeping their history. An ended run goes on from there.").optional(),
    markSucceeded: Target.extend({ outputs: jsonObject.describe("What it is to hand on.").optional() })
      .describe("Ends a task as Succeeded without running it, and the run goes on from there.")
      .optional(),
    approve: Target.describe("Lets a waiting approval succeed.").optional(),
    reject: Target.describe("Fails a waiting approval.").optional(),
    by: whoAsks.optional(),
    comment: z.string().max(1000).describe("Why.").optional(),
  }),
  ["clear", "markSucceeded", "approve", "reject"],
);
export type Action = z.infer<typeof Action>;

const MAX_ACTIONS = 100;

/** A map rather than a list, so that a merge patch can add one. */
export const Actions = z
  .record(z.string(), Action)
  .refine((actions) => Object.keys(actions).length <= MAX_ACTIONS, `must have at most ${MAX_ACTIONS} entries`)
  .meta({ maxProperties: MAX_ACTIONS });
