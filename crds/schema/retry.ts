import * as z from "zod";
import { ERROR_CLASSES } from "./assignment.ts";
import { duration, share } from "./fields.ts";
import { quantity } from "./pod.ts";

export const ErrorClass = z.enum(ERROR_CLASSES);

const Backoff = z.strictObject({
  limit: z.int().min(0).max(100).describe("Retries after the first attempt. Default: 0.").optional(),
  delay: duration.describe("The wait before the first retry. Default: 10s.").optional(),
  factor: z.number().min(1).max(100).describe("Each wait is this many times the one before. Default: 1.").optional(),
  maxDelay: duration.describe("The longest wait. Default: 1d, or delay if that is longer.").optional(),
  jitter: share.describe("Shorten each wait by up to this share, at random, such as 20%. Default: 0%.").optional(),
});
export type Backoff = z.infer<typeof Backoff>;

const Rule = z
  .strictObject({
    classes: z.array(ErrorClass).min(1).max(5).describe("The error classes that it is for.").optional(),
    exitCodes: z.array(z.int().min(1).max(255)).min(1).max(32).describe("The exit codes that it is for.").optional(),
    ...Backoff.shape,
  })
  .refine(({ classes, exitCodes }) => classes ?? exitCodes, "set classes, exitCodes or both");

export const Retry = Backoff.extend({
  rules: z
    .array(Rule)
    .max(16)
    .describe("Other values for some failures. The first rule that matches applies, and has a count of its own.")
    .optional(),
  memory: z
    .strictObject({
      factor: z.number().min(1).max(16).describe("Default: 2.").optional(),
      max: quantity.describe("The most that a retry may get."),
    })
    .describe("Multiplies the memory limit and request after each out-of-memory kill.")
    .optional(),
});
export type Retry = z.infer<typeof Retry>;
