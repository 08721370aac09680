import * as z from "zod";
import { duration, integer, percentage, share, sql, text, value } from "../fields.ts";
import { columnType } from "./column-steps.ts";
import { columnName, identifier } from "./names.ts";

const bound = value.refine((given) => ["number", "string"].includes(typeof given), "must be a number, a date or text");

const allowedValues = value.refine(
  (given) =>
    Array.isArray(given)
      ? given.length > 0 && given.every((member) => typeof member !== "object")
      : typeof given === "string" && /^\{\{.*\}\}$/s.test(given),
  "must be a list of numbers, text or booleans, or a template that gives one",
);

const between = <T extends z.ZodType>(limit: T) =>
  z
    .strictObject({ min: limit.describe("The least.").optional(), max: limit.describe("The most.").optional() })
    .superRefine((limits, context) => {
      const { min, max } = limits as { min?: unknown; max?: unknown };
      if ((min ?? max) === undefined) context.addIssue({ code: "custom", message: "set min, max or both" });
      if (typeof min === "number" && typeof max === "number" && min > max) {
        context.addIssue({ code: "custom", message: "min is above max; swap them" });
      }
    });

const rowRules = z.strictObject({
  required: z.literal(true).describe("The value must not be null."),
  type: columnType.describe("The value must fit this type exactly, such as BIGINT or DATE."),
  range: between(bound).describe("The value must lie within these limits."),
  allowed: allowedValues.describe("The value must be in this list."),
  pattern: text.min(1).describe("The whole value must match this regular expression."),
  unique: z.literal(true).describe("No earlier row may have the same value."),
  references: z
    .string()
    .max(512)
    .regex(/^[A-Za-z][A-Za-z0-9_]*\..+$/, "must be a name from with, a dot and a column, such as airports.faa")
    .describe("The value must occur in NAME.COLUMN, where NAME is a source in with."),
  condition: sql.describe("This SQL must be true for the row."),
});
export type RowRules = z.infer<typeof rowRules>;

const tableRules = z.strictObject({
  nullRate: share.describe("The largest share of nulls, such as 5%."),
  rowCount: between(integer).describe("Limits for the number of rows."),
  freshness: z
    .strictObject({
      within: duration.describe("Its greatest age."),
      of: text.min(1).describe("The time to measure from. Default: now.").optional(),
    })
    .describe("The newest value must be recent."),
  volume: z
    .strictObject({
      within: percentage.describe("How far it may differ, such as 50%."),
      runs: z.int().min(1).max(100).describe("How many runs to remember. Default: 7.").optional(),
    })
    .describe("The number of rows must be near the median of recent runs."),
});
export type TableRules = z.infer<typeof tableRules>;

const rules = z.strictObject({ ...rowRules.shape, ...tableRules.shape });
export type RuleName = keyof z.infer<typeof rules>;
const RULE_NAMES = rules.keyof().options;

export const OnFailure = z.enum(["Fail", "Warn", "Drop", "Quarantine"]);
export type OnFailure = z.infer<typeof OnFailure>;

const fields = z.strictObject({
  name: identifier.describe("Its key in the output checks. Default: COLUMN_RULE, such as id_required.").optional(),
  column: columnName.describe("The column to check.").optional(),
  columns: z.array(columnName).min(1).max(32).describe("Several columns, for required and unique.").optional(),
  ...rules.partial().shape,
  onFailure: OnFailure.describe("What to do about bad rows. Default: Fail, which writes nothing.").optional(),
  tolerance: share.describe("The share of bad rows to put up with, such as 1%.").optional(),
  samples: z.int().min(0).max(10).describe("How many bad rows to show. Default: 3.").optional(),
});
type Fields = z.infer<typeof fields>;

const WITHOUT_COLUMN: readonly RuleName[] = ["condition", "rowCount", "volume"];
const WITH_COLUMNS: readonly RuleName[] = ["required", "unique"];

/** Why a field cannot stand beside the rule, or be left out. */
function faultsOf(rule: RuleName, check: Fields): Partial<Record<keyof Fields, string | false>> {
  const has = (field: keyof Fields): boolean => check[field] !== undefined;
  const unwanted = (field: keyof Fields) => has(field) && `${rule} takes no ${field}; remove it`;
  const ofAllRows = rule in tableRules.shape;
  const removesRows = check.onFailure === "Drop" || check.onFailure === "Quarantine";
  return {
    column: WITHOUT_COLUMN.includes(rule)
      ? unwanted("column")
      : has("column") === has("columns") &&
        (has("column") ? "set column or columns, not both" : `${rule} needs a column`),
    columns: !WITH_COLUMNS.includes(rule) && unwanted("columns"),
    onFailure: ofAllRows && removesRows && `${rule} judges all rows together and can remove none; use Fail or Warn`,
    tolerance: ofAllRows && unwanted("tolerance"),
    samples: ofAllRows && rule !== "nullRate" && unwanted("samples"),
  };
}

// CEL cannot see `allowed`, which has no type, so the API server gets its rule in OpenAPI.
export const Check = fields
  .superRefine((check, context) => {
    const [rule, other] = RULE_NAMES.filter((name) => check[name] !== undefined);
    if (!rule || other) {
      context.addIssue({ code: "custom", message: `set exactly one of ${RULE_NAMES.join(", ")}` });
      return;
    }
    for (const [field, message] of Object.entries(faultsOf(rule, check))) {
      if (message) context.addIssue({ code: "custom", path: field in check ? [field] : [], message });
    }
  })
  .meta({ oneOf: RULE_NAMES.map((rule) => ({ required: [rule] })) });
export type Check = z.infer<typeof Check>;

export const NEEDS_QUARANTINE = "Quarantine needs a sink for the rows; add quarantine: {path: rejected.ndjson} to etl";

interface Rejecting {
  from: { onMalformed?: string };
  with?: readonly { onMalformed?: string }[];
  steps?: readonly { check?: { onFailure?: string } }[];
  quarantine?: unknown;
}

/** A refinement for a whole etl task. */
export function requireQuarantine(
  { from, with: named = [], steps = [], quarantine }: Rejecting,
  context: z.RefinementCtx,
): void {
  if (quarantine !== undefined) return;
  const choices = [
    { choice: from.onMalformed, path: ["from", "onMalformed"] },
    ...named.map((source, index) => ({ choice: source.onMalformed, path: ["with", index, "onMalformed"] })),
    ...steps.map(({ check }, index) => ({ choice: check?.onFailure, path: ["steps", index, "check", "onFailure"] })),
  ];
  for (const { choice, path } of choices) {
    if (choice === "Quarantine") context.addIssue({ code: "custom", path, message: NEEDS_QUARANTINE });
  }
}
