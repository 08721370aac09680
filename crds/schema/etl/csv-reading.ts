import * as z from "zod";
import { text } from "../fields.ts";
import { columnType } from "./column-steps.ts";
import { columnName, MAX_COLUMNS } from "./names.ts";

const character = z.string().regex(/^[^\r\n]$/, 'must be one character; write a tab as "\\t"');

const DeclaredColumn = z
  .strictObject({
    name: columnName.describe("Its name."),
    type: columnType.describe("Such as VARCHAR, BIGINT, DECIMAL(18,2) or DATE. Default: by its values.").optional(),
    format: z.string().min(1).describe("How a date or time is written, such as %d/%m/%Y.").optional(),
  })
  .refine(({ type = "", format }) => format === undefined || /^(DATE|TIME)/i.test(type), {
    error: "format needs the type DATE, TIME, TIMESTAMP or TIMESTAMPTZ",
    path: ["format"],
  });
export type DeclaredColumn = z.infer<typeof DeclaredColumn>;

/** What only delimited text has. */
export const csvOptions = z.strictObject({
  delimiter: character.describe("CSV: what separates fields. Default: detected.").optional(),
  quote: z
    .string()
    .regex(/^[!-~]?$/, "must be one ASCII character, or empty")
    .describe('CSV: the quote, or empty for none. Default: ".')
    .optional(),
  escape: z
    .string()
    .regex(/^[!-~]$/, "must be one ASCII character")
    .describe("CSV: what precedes a quote inside quotes. Default: another quote.")
    .optional(),
  decimal: z.enum(["Point", "Comma"]).describe("CSV: 1,234.5 or 1.234,5. Default: detected.").optional(),
});

/** What other formats may have too. */
export const tableOptions = z.strictObject({
  header: z.boolean().describe("Whether the first row names the columns. Default: true.").optional(),
  skipLines: z.int().min(0).max(10_000).describe("Lines above the table. Default: detected.").optional(),
  nulls: z.array(text).max(32).describe("Unquoted values that mean null, besides the empty one.").optional(),
  encoding: z.string().min(1).describe("Such as windows-1252. Default: detected.").optional(),
  columns: z
    .array(DeclaredColumn)
    .max(MAX_COLUMNS)
    .describe("Types for some columns; with no header, all columns in order.")
    .optional(),
  dateOrder: z.enum(["DayFirst", "MonthFirst"]).describe("How to read dates such as 01/02/2026.").optional(),
  onMalformed: z.enum(["Fail", "Quarantine"]).describe("For a row that cannot be read. Default: Fail.").optional(),
});
