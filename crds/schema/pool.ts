import * as z from "zod";
import { type Stored, versionFields } from "./resource.ts";

export const PoolSpec = z
  .strictObject({
    description: z.string().max(2000).describe("What the Pool protects.").optional(),
    slots: z.int().min(0).max(100_000).describe("How many slots its tasks may hold at once. 0 holds them all back."),
  })
  .describe("A number of slots that tasks share.");
export type PoolSpec = z.infer<typeof PoolSpec>;

export const PoolStatus = z
  .strictObject({
    ...versionFields,
    used: z.int().describe("The slots that live attempts hold.").optional(),
    waiting: z.int().describe("How many tasks wait for slots.").optional(),
  })
  .describe("For display. The operator counts live attempts, and never reads this.");
export type PoolStatus = z.infer<typeof PoolStatus>;

export type Pool = Stored<"Pool", PoolSpec, PoolStatus>;
