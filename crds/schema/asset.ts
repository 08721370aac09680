import * as z from "zod";
import { timestamp } from "./fields.ts";
import { type Stored, versionFields } from "./resource.ts";

export const AssetSpec = z
  .strictObject({
    description: z.string().max(2000).describe("What the dataset is.").optional(),
    update: z.string().max(200).describe("Each new value here is an update from outside, such as a date.").optional(),
  })
  .describe("A dataset that Pipelines update and start on.");
export type AssetSpec = z.infer<typeof AssetSpec>;

const AssetEvent = z.strictObject({
  number: z.int().describe("Counts from 1."),
  id: z.string().describe("Internal. Keeps it from being recorded twice."),
  at: timestamp.describe("When it was recorded."),
  run: z.string().describe("The run that made it.").optional(),
  task: z.string().describe("The task that made it.").optional(),
  through: z
    .array(z.string())
    .describe("Internal. The Pipelines that led to it. It starts none of them again.")
    .optional(),
});
export type AssetEvent = z.infer<typeof AssetEvent>;

export const AssetStatus = z
  .strictObject({
    ...versionFields,
    lastEvent: z.int().describe("The number of the latest event.").optional(),
    updatedAt: timestamp.describe("When that was recorded.").optional(),
    observedUpdate: z.string().describe("Internal. The last value of spec.update that was recorded.").optional(),
    events: z.array(AssetEvent).describe("The latest 100 events.").optional(),
  })
  .describe("Its numbered updates.");
export type AssetStatus = z.infer<typeof AssetStatus>;

export type Asset = Stored<"Asset", AssetSpec, AssetStatus>;
