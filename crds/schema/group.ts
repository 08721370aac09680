// What tasks and groups of tasks have in common, and the groups themselves.
import * as z from "zod";
import { dnsLabel, share, value } from "./fields.ts";

export const MAX_TASKS = 2000;

const Mapping = z.strictObject({
  maxActive: z.int().min(1).describe("How many items may be under way at once.").optional(),
  perPod: z.int().min(1).max(100).describe("How many items one Pod runs, one after another. Default: 1.").optional(),
  tolerance: share.describe("The share of items that may fail, such as 1%. Default: 0%.").optional(),
});
export type Mapping = z.infer<typeof Mapping>;

export const graphFields = {
  description: z.string().max(2000).describe("What it is for.").optional(),
  group: dnsLabel.describe("The group that it is in.").optional(),
  dependsOn: z.array(dnsLabel).max(MAX_TASKS).describe("The tasks and groups that come before it.").optional(),
  edgeLabels: z
    .record(z.string(), z.string().max(100))
    .describe("Text for the graph's edges, by the name in dependsOn.")
    .optional(),
  forEach: value
    .describe("A list, or a template giving one, to run once for each item. A map of lists gives every combination.")
    .optional(),
  mapping: Mapping.describe("How the items of forEach run.").optional(),
};

export const Group = z.strictObject({ name: dnsLabel.describe("Unique among tasks and groups."), ...graphFields });
export type Group = z.infer<typeof Group>;
