import * as z from "zod";
import { text } from "../fields.ts";

export const Format = z.enum(["csv", "tsv", "json", "ndjson", "parquet", "xlsx"]);
export type Format = z.infer<typeof Format>;

/** The format that is set, or else the one that the path's extension names, if that is not CSV or TSV. */
export const evidentFormat = ({ format, path = "" }: { format?: Format; path?: string }): string | undefined =>
  format ?? /\.(parquet|xlsx|json|ndjson|jsonl)(\.gz|\.zst)?$/i.exec(path)?.[1];

/** What a source may say about a file of a format other than CSV. */
export const readOptions = z.strictObject({
  rowsAt: text.min(1).describe("JSON: the key of the rows, such as result.items. Default: detected.").optional(),
  sheet: text.min(1).describe("Excel: the sheet to read. Default: the first.").optional(),
});

/** What a sink may say about a file of a format other than CSV. */
export const writeOptions = z.strictObject({
  sheet: text.min(1).describe("Excel: the name of the sheet. Default: Sheet1.").optional(),
});
