// The query by which DuckDB reads delimited files, every column as text unless it is proven to hold integers.
import { fileList, quoteName, quoteText, textList } from "../../engine/sql.ts";
import { FILE_NUMBER, inRuns, type PlainFile } from "../file-set.ts";
import { BIGINT } from "../types/text-types.ts";
import { unite } from "../unite.ts";
import type { CsvFile } from "./csv-file.ts";
import { STRETCH_BYTES } from "./csv-matcher.ts";
import { MAX_RECORD_BYTES } from "./csv-records.ts";

/** A quarter of DuckDB's default, since each thread holds a buffer's rows until those before them are written. */
const BUFFER_BYTES = 8_000_000;
/** A buffer must hold the longest record, which a survey has found to be short. */
const SURVEYED_BUFFER_BYTES = 16 * STRETCH_BYTES;

export interface Member {
  source: PlainFile;
  table: CsvFile;
}

/** The columns that the surveys of all files which have them found to be of one type, by their names in lower case. */
export function provenTypes(members: readonly Member[]): Map<string, string> {
  const types = new Map<string, string | undefined>();
  for (const { layout, survey } of members.map(({ table }) => table)) {
    for (const [column, name] of layout.names.entries()) {
      const [key, type] = [name.toLowerCase(), survey?.types[column]];
      types.set(key, types.has(key) && types.get(key) !== type ? undefined : type);
    }
  }
  return new Map([...types].filter((entry): entry is [string, string] => entry[1] !== undefined));
}

/** DuckDB's reader converts these itself, which is far quicker than a cast. Any other type may fail, as 02-30 does. */
export const isConverted = (type: string | undefined): boolean => type === BIGINT.name;

/** Neighbours that are laid out alike are read as one, so that thousands of files make a short query. */
export function textOf(members: readonly Member[], nulls: readonly string[], inParallel: boolean): string {
  const proven = provenTypes(members);
  const typeOf = (name: string): string => (isConverted(proven.get(name.toLowerCase())) ? BIGINT.name : "VARCHAR");
  const runs = inRuns(members, ({ table }) => [table.layout.names, table.layout.allQuoted, table.hasHeader]);
  return unite(
    runs.map((run) => {
      const [{ table }] = run;
      const { names, dialect, allQuoted } = table.layout;
      const evenQuoted = nulls.filter((marker) => allQuoted || marker === "");
      const valueIn = (column: string, name: string): string =>
        evenQuoted.length > 0 && typeOf(name) === "VARCHAR"
          ? `CASE WHEN ${column} NOT IN (${evenQuoted.map(quoteText).join(", ")}) THEN ${column} END`
          : column;
      const isSurveyed = run.every(({ table }) => table.survey);
      const [buffer, line] = isSurveyed
        ? [SURVEYED_BUFFER_BYTES, SURVEYED_BUFFER_BYTES]
        : [BUFFER_BYTES, MAX_RECORD_BYTES];
      // The rest is read as text, since DuckDB's reader would take 1.5 or 08123 for an integer.
      const rows = `read_csv(${fileList(run.map(({ table }) => table.path))},
        auto_detect = false, hive_partitioning = false, compression = 'none', header = ${table.hasHeader},
        delim = ${quoteText(dialect.delimiter)}, quote = ${quoteText(dialect.quote)}, escape = ${quoteText(dialect.quote && dialect.escape)},
        nullstr = ${textList([...new Set(["", ...nulls])])}, allow_quoted_nulls = false, parallel = ${inParallel},
        buffer_size = ${buffer}, max_line_size = ${line},
        columns = {${names.map((name, column) => `c${column}: '${typeOf(name)}'`).join(", ")}})`;
      const number = `[${run.map(({ source }) => source.number).join(", ")}][CAST(file_index AS BIGINT) + 1]`;
      const values = [
        ...names.map((name, column) => `${valueIn(`csv.c${column}`, name)} AS ${quoteName(name)}`),
        `${number} AS ${FILE_NUMBER}`,
      ];
      return {
        sql: `SELECT ${values.join(", ")} FROM ${rows} AS csv ${emptyRowGuard(run)}`,
        columns: [...names.map((name) => ({ name, type: typeOf(name) })), { name: FILE_NUMBER, type: "INTEGER" }],
      };
    }),
  );
}

/** An empty row in a file that has not been checked fails the query, which has it checked. */
function emptyRowGuard(run: readonly Member[]): string {
  const anchors = new Set(run.flatMap(({ table }) => table.anchors));
  if (anchors.size === 0) return "";
  const isEmpty = [...anchors].map((column) => `c${column} IS NULL`).join(" AND ");
  return `WHERE CASE WHEN ${isEmpty} THEN error('a row may be empty') ELSE true END`;
}
