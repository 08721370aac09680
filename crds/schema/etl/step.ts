import * as z from "zod";
import { integer, oneField, sql } from "../fields.ts";
import { Check } from "./check.ts";
import { Bin, Cast, Flatten, Mask, Script } from "./column-steps.ts";
import { columnName, identifier, MAX_COLUMNS } from "./names.ts";

const QUOTED_OR_COMMENT = /\{\{.*?\}\}|'[^']*'|"[^"]*"|--[^\n]*|\/\*.*?\*\//gs;

function depthAfter(expression: string): number {
  const bare = expression.replaceAll(QUOTED_OR_COMMENT, "");
  return bare.split("(").length - bare.split(")").length;
}

// YAML reads [round(a, 2) AS b] as two entries, of which one opens what another closes.
const expressionList = z.array(sql).refine((list) => {
  const depths = list.map((entry) => depthAfter(String(entry)));
  return !(depths.some((depth) => depth > 0) && depths.some((depth) => depth < 0));
}, "has an expression that YAML cut at its comma; put the whole expression in quotes");

const expressions = expressionList.min(1).max(MAX_COLUMNS);
const keys = z.array(columnName).min(1).max(32);

const Aggregate = z.strictObject({
  by: expressions.describe("Columns or expressions to group by. Default: all rows are one group.").optional(),
  values: expressions.describe("What to compute for each group, such as count(*) AS orders."),
});

const Dedupe = z
  .strictObject({
    by: keys.describe("The columns that make rows the same. Default: all.").optional(),
    latestBy: columnName.describe("Keeps the row with this column's highest value. Default: the first row.").optional(),
  })
  .refine(({ by, latestBy }) => latestBy === undefined || by !== undefined, {
    error: "latestBy needs by, the columns that identify a row",
    path: ["latestBy"],
  });

const JoinType = z.enum(["Inner", "Left", "Right", "Full", "Semi", "Anti", "Cross", "AsOf"]);
export type JoinType = z.infer<typeof JoinType>;

const Join = z
  .strictObject({
    with: identifier.describe("The name of a source in with."),
    type: JoinType.describe("Default: Inner.").optional(),
    using: keys.describe("Columns that both sides have, and that must be equal.").optional(),
    // Not `on`, which kubectl's YAML reads as true.
    condition: sql.describe("What else a match needs, such as input.shop = shops.id.").optional(),
  })
  .refine(({ type, using, condition }) => (type === "Cross") === ((using ?? condition) === undefined), {
    error: "set using or condition, or else type: Cross, which takes neither",
  })
  .refine(({ type, condition }) => type !== "AsOf" || condition !== undefined, {
    error: "AsOf needs a condition such as input.day >= rates.day",
  });

const kinds = z.strictObject({
  check: Check.describe("Tests the rows against one rule."),
  select: expressions.describe("The columns to keep, in order: each a name or `expression AS name`."),
  derive: expressionList.min(1).max(100).describe("Columns to add or replace: each `expression AS name`."),
  filter: sql.describe("Keeps the rows for which this SQL condition is true."),
  cast: z.array(Cast).min(1).max(MAX_COLUMNS).describe("Changes the types of columns, and never a value."),
  mask: z.array(Mask).min(1).max(MAX_COLUMNS).describe("Hides the values of columns, by default as ****."),
  flatten: Flatten.describe("Makes an object's fields into columns, and a list's members into rows."),
  bin: Bin.describe("Adds a column with the range that a number is in."),
  dedupe: Dedupe.describe("Keeps one of the rows that are the same."),
  join: Join.describe("Matches rows with those of another source."),
  union: z.array(identifier).min(1).max(16).describe("Appends these sources in with, by column name."),
  aggregate: Aggregate.describe("Gives one row for each group."),
  sort: expressions.describe("What to order by, such as `amount DESC`. Nulls come last."),
  limit: integer.describe("Keeps this many rows from the start."),
  sql: sql.describe("Any query over input and the sources in with."),
  script: Script.describe("Passes the rows through a function of your own."),
});
export type StepKinds = z.infer<typeof kinds>;

export const Step = oneField(kinds.partial());
export type Step = z.infer<typeof Step>;
