import * as z from "zod";
import { Severity } from "./event.ts";
import { dnsLabel, duration, share, value } from "./fields.ts";

const FailureRate = z.strictObject({
  above: share
    .refine((given) => Number.parseFloat(given) !== 100, "must be below 100%, or it never fires")
    .describe("The share of failed runs beyond which it fires, such as 30%."),
  runs: z.int().min(1).max(1000).describe("How many of the latest runs count. At most historyLimit."),
});

const RULES = ["failureRate", "noSuccessFor", "when"] as const;

export const Alert = z
  .strictObject({
    name: dnsLabel.describe("Unique among the alerts."),
    severity: Severity.describe("Default: Warning.").optional(),
    failureRate: FailureRate.describe("Fires while too many of the latest runs failed.").optional(),
    noSuccessFor: duration.describe("Fires once no run has succeeded for this long.").optional(),
    when: value.describe("Fires while this template is true of the latest run that succeeded.").optional(),
  })
  .refine((alert) => RULES.filter((rule) => rule in alert).length === 1, `set exactly one of ${RULES.join(", ")}`)
  // CEL cannot see `when`, which has no type.
  .meta({ oneOf: RULES.map((rule) => ({ required: [rule] })) });
export type Alert = z.infer<typeof Alert>;
