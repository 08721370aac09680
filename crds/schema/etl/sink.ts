import * as z from "zod";
import { connectionName, filePath, integer, text } from "../fields.ts";
import { HttpSink, misplaced } from "../http.ts";
import { evidentFormat, Format, writeOptions } from "./formats.ts";
import { KafkaSink } from "./kafka.ts";
import { columnName } from "./names.ts";

export const Mode = z.enum(["Replace", "Append", "Merge", "FailIfExists"]);
export type Mode = z.infer<typeof Mode>;

const DriftPolicy = z.enum(["Fail", "AddColumns", "Ignore"]);
export type DriftPolicy = z.infer<typeof DriftPolicy>;

const Compression = z.enum(["None", "Gzip", "Zstd", "Snappy", "Lz4", "Brotli"]);
export type Compression = z.infer<typeof Compression>;

const count = integer.refine((rows) => typeof rows === "string" || rows > 0, "must be at least 1");
const columns = z.array(columnName).min(1).max(16);

const csvOptions = z.strictObject({
  delimiter: z
    .string()
    .regex(/^[^\r\n]$/, 'must be one character; write a tab as "\\t"')
    .describe("CSV: what separates fields.")
    .optional(),
  quote: z
    .string()
    .regex(/^[!-~]?$/, "must be one ASCII character, or empty")
    .describe('CSV: the quote, or empty for none. Default: ".')
    .optional(),
  nullAs: z.string().max(32).describe("CSV: what to write for null. Default: nothing.").optional(),
  encoding: z.string().min(1).describe("CSV: such as windows-1252 or utf-8-bom. Default: utf-8.").optional(),
  escapeFormulas: z.boolean().describe("CSV: put ' before text that a spreadsheet would run.").optional(),
});

const formatOptions = z.strictObject({
  header: z.boolean().describe("Whether to write the column names. Default: true.").optional(),
  ...csvOptions.shape,
  ...writeOptions.shape,
});
/** The options that some formats take and others refuse. */
export type WriteOption = keyof z.infer<typeof formatOptions>;

const fileOptions = z.strictObject({
  format: Format.describe("Default: by the extension, or parquet for a folder.").optional(),
  compression: Compression.describe("Default: by the extension, or Snappy for Parquet.").optional(),
  partitionBy: columns.describe("Writes a folder such as date=2026-01-01 for each value.").optional(),
  rowsPerFile: count.describe("Writes a folder of files with at most this many rows.").optional(),
  replacePartitions: z.boolean().describe("Replace only the partitions that get rows.").optional(),
  ...formatOptions.shape,
});

const fields = z.strictObject({
  connection: connectionName.describe("A Connection to write to.").optional(),
  path: filePath.describe("A file, or a folder with partitionBy or rowsPerFile.").optional(),
  table: text.min(1).describe("A table of the connection, or of the SQLite database at path.").optional(),
  mode: Mode.describe("What to do with rows already there. Default: Replace.").optional(),
  key: columns.describe("Merge: the columns that identify a row.").optional(),
  newerBy: columnName.describe("Merge: replace a row only if this column is greater.").optional(),
  onDrift: DriftPolicy.describe("When the columns differ from those already there. Default: Fail.").optional(),
  batchRows: count.describe("Commit after this many rows. Default: all at once.").optional(),
  http: HttpSink.describe("For a URL or an http Connection.").optional(),
  kafka: KafkaSink.describe("For a kafka Connection.").optional(),
  ...fileOptions.shape,
});
type Fields = z.infer<typeof fields>;

/** Why a field cannot work, as far as that is known before the path is rendered. */
function faultOf(field: string, sink: Fields): string | undefined {
  const { mode = "Replace" } = sink;
  if (sink.table !== undefined && field in fileOptions.shape) return "cannot be set together with table; remove one";
  const format = evidentFormat(sink);
  if (field in csvOptions.shape && format && !/^[ct]sv$/.test(format)) return `is not for ${format} files; remove it`;
  switch (field) {
    case "mode":
      return mode === "Merge" && !sink.key ? "Merge needs key, the columns that identify a row" : undefined;
    case "key":
    case "newerBy":
      return mode === "Merge" ? undefined : "needs mode: Merge";
    case "onDrift": {
      const keepsColumns = mode === "Append" || mode === "Merge" || sink.replacePartitions || sink.table;
      return keepsColumns ? undefined : "needs mode Append or Merge, or replacePartitions";
    }
    case "replacePartitions":
      if (sink.batchRows !== undefined) return "cannot be set together with batchRows; remove one";
      return mode === "Replace" && sink.partitionBy ? undefined : "needs partitionBy and mode: Replace";
    default:
      return undefined;
  }
}

export const Sink = fields
  .superRefine((sink, context) => {
    if (sink.path === undefined && sink.connection === undefined)
      context.addIssue({ code: "custom", message: "set path or connection" });
    if (sink.path !== undefined && sink.connection !== undefined && sink.table !== undefined) {
      const message = "path cannot be set together with connection and table; remove one";
      context.addIssue({ code: "custom", path: ["path"], message });
    }
    for (const field of Object.keys(sink)) {
      const fault = faultOf(field, sink) ?? misplaced(field, sink);
      if (fault) context.addIssue({ code: "custom", path: [field], message: `${field} ${fault}` });
    }
  })
  .meta({ anyOf: [{ required: ["path"] }, { required: ["connection"] }] });
export type Sink = z.infer<typeof Sink>;
