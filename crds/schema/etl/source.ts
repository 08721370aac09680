import * as z from "zod";
import { connectionName, filePath, jsonObject, sql, text, upstreamTask, value } from "../fields.ts";
import { HttpSource, misplaced } from "../http.ts";
import { csvOptions, tableOptions } from "./csv-reading.ts";
import { evidentFormat, Format, readOptions } from "./formats.ts";
import { KafkaSource } from "./kafka.ts";
import { columnName, identifier } from "./names.ts";
import { Split } from "./split.ts";

const inlineRows = value.refine(
  (rows) => z.array(jsonObject).safeParse(rows).success || (typeof rows === "string" && /^\{\{.*\}\}$/s.test(rows)),
  "must be a list of objects, or a template that gives one",
);

const formatOptions = z.strictObject({ ...csvOptions.shape, ...tableOptions.shape, ...readOptions.shape });
/** The options that some formats take and others refuse. */
export type FormatOption = keyof z.infer<typeof formatOptions>;

const fields = z.strictObject({
  connection: connectionName.describe("A Connection to read from.").optional(),
  path: filePath.describe("A file, a glob or a folder. gzip, zstd and zip are unpacked.").optional(),
  task: upstreamTask.describe("An upstream etl task whose rows to read: all items' rows, if it is mapped.").optional(),
  rows: inlineRows.describe("The rows themselves, as a list of objects.").optional(),
  table: text.min(1).describe("A table of the connection, or of the SQLite database at path.").optional(),
  query: sql.describe("A query on the connection, or on the SQLite database at path.").optional(),
  split: Split.describe("Read one part of a connection's table or query, or of a path's files.").optional(),
  format: Format.describe("Default: by the file's extension.").optional(),
  entry: text.min(1).describe("The files to read in a zip archive, as a name or a glob.").optional(),
  maxUnpackedSize: z
    .string()
    .regex(/^[1-9][0-9]{0,5}[MGT]i$/, "must be a size such as 500Mi or 20Gi")
    .describe("The most that its archives may unpack to. Default: 256Mi plus 200 times their size.")
    .optional(),
  fileColumn: columnName.describe("Adds a column of this name with each row's file.").optional(),
  http: HttpSource.describe("For a URL or an http Connection.").optional(),
  kafka: KafkaSource.describe("For a kafka Connection.").optional(),
  ...formatOptions.shape,
});
type Fields = z.infer<typeof fields>;

/** The fields that only files have. */
const FILE_FIELDS = ["path", "format", "entry", "maxUnpackedSize", "fileColumn", ...formatOptions.keyof().options];

/** A source has exactly one of these. A path beside a connection lies below the Connection's URL. */
const ORIGINS = [["path", "connection"], ["task"], ["rows"]] as const;

/** The fields that may stand beside each of these. */
const COMPANIONS: Partial<Record<keyof Fields, readonly string[]>> = {
  task: [],
  rows: ["columns"],
  table: ["path"],
  query: ["path"],
};

/** What rules out a field, as far as that is known before the file is opened. */
function clashOf(field: string, source: Fields): string | undefined {
  const owner = Object.entries(COMPANIONS).find(([owner]) => owner in source);
  // Which further fields a Connection takes depends on its type, so its connector decides.
  if (owner && "connection" in source && !(field in COMPANIONS))
    return FILE_FIELDS.includes(field) ? `connection and ${owner[0]}` : undefined;
  if (owner) return [owner[0], "name", ...owner[1]].includes(field) ? undefined : owner[0];
  const format = evidentFormat(source);
  if (format === undefined || /^[ct]sv$/.test(format)) return undefined;
  // Beside Parquet, `columns` is for Hive partitions.
  const refused = format === "parquet" ? formatOptions.omit({ columns: true }) : csvOptions;
  return field in refused.shape ? `the format ${format}` : undefined;
}

function splitFault({ split, connection, path, table, query }: Fields): string | undefined {
  if (!split) return undefined;
  const isTable = (table ?? query) !== undefined;
  if (isTable ? connection === undefined : path === undefined || /^https?:/.test(path))
    return "split needs a connection, and table or query; or else a glob or a folder";
  if (isTable) return split.by === undefined ? "split needs by, the column to split by" : undefined;
  return (split.by ?? split.between) ? "files are split by their paths; remove by and between" : undefined;
}

function checkFields(source: Fields, context: z.RefinementCtx): void {
  if (ORIGINS.filter((origin) => origin.some((field) => field in source)).length !== 1) {
    context.addIssue({ code: "custom", message: "set exactly one of path, task, rows, connection" });
    return;
  }
  const fault = splitFault(source);
  if (fault) context.addIssue({ code: "custom", path: ["split"], message: fault });
  for (const field of Object.keys(source)) {
    const clash = clashOf(field, source);
    const message = `${field} cannot be set together with ${clash}; remove one`;
    const fault = clash ? message : misplaced(field, source)?.replace(/^/, `${field} `);
    if (fault) context.addIssue({ code: "custom", path: [field], message: fault });
  }
}

// CEL cannot see `rows`, which has no type, so the API server gets its rule in OpenAPI.
const withRules = <T extends typeof fields>(source: T): T =>
  source
    .superRefine(checkFields)
    .meta({ oneOf: ORIGINS.map((origin) => ({ anyOf: origin.map((field) => ({ required: [field] })) })) });

export const Source = withRules(fields);
export type Source = z.infer<typeof Source>;

export const NamedSource = withRules(fields.extend({ name: identifier.describe("What steps call this source.") }));
export type NamedSource = z.infer<typeof NamedSource>;
