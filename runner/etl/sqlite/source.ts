// A SQLite table or query as a source. DuckDB cannot read SQLite, so the rows are copied to a scratch file first:
// from one snapshot, a chunk at a time, and with no lock left that a sink in the same database would wait for.
import { existsSync } from "node:fs";
import { appendFile } from "node:fs/promises";
import { join } from "node:path";
import { suggest } from "../../../crds/schema/suggest.ts";
import { TaskError, throwIfStopped } from "../../context.ts";
import { localFile } from "../../files/paths.ts";
import { repeatedName } from "../engine/rows.ts";
import { fileList, quoteName } from "../engine/sql.ts";
import type { Origin, Reader, SourceContext, SourceSpec } from "../sources/source.ts";
import { ColumnProfile, plainly } from "./column-types.ts";
import { Database, quote, type Value } from "./database.ts";
import { type Statement, statementsOf } from "./statements.ts";

const UNREADABLE = "UnreadableSource";
const CHUNK_CHARACTERS = 1 << 18;
/** The size of line that DuckDB reads unless it is told of longer ones. */
const USUAL_LINE_BYTES = 1 << 24;

export function sqliteOrigin(path: string, spec: SourceSpec): Origin {
  return {
    label: spec.table === undefined ? path : `${path}, table ${spec.table}`,
    reason: UNREADABLE,
    async open(context) {
      const file = localFile(path);
      if (!existsSync(file)) {
        throw new TaskError("SourceNotFound", "there is no such database; relative paths start in the workspace");
      }
      const database = await Database.open(file, context.task, { create: false, reason: UNREADABLE });
      try {
        database.exec("PRAGMA query_only = true; BEGIN");
        await database.whenFree("SELECT count(*) FROM sqlite_master");
        return await snapshot(database, statementOf(spec, database), context);
      } finally {
        database.close();
      }
    },
  };
}

function statementOf({ table = "", query }: SourceSpec, database: Database): Statement {
  if (query) {
    const [statement, ...others] = statementsOf(query, "InvalidSource");
    if (statement && others.length === 0 && /^(SELECT|WITH|VALUES)\b/i.test(statement.sql)) return statement;
    throw new TaskError("InvalidSource", "the query must be one SELECT; run other statements in a sql task");
  }
  if (database.all("SELECT 1 FROM pragma_table_info(?)", [table]).length === 0) {
    const tables = database.all<{ name: string }>("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')");
    const names = tables.map(({ name }) => name);
    throw new TaskError("SourceNotFound", `there is no such table; ${suggest(table, names)}`);
  }
  // An index that covers every column would give the rows in its own order.
  return { sql: `SELECT * FROM ${quote(table)} NOT INDEXED`, values: [] };
}

async function snapshot(database: Database, statement: Statement, context: SourceContext): Promise<Reader> {
  const { engine, task } = context;
  const { columns, rows } = database.query(statement.sql, statement.values);
  const repeated = repeatedName(columns.map(({ name }) => name));
  if (repeated !== undefined) {
    throw new TaskError("InvalidSource", `the query gives two columns named "${repeated}"; rename one with AS`);
  }
  const profiles = columns.map(({ declared }) => new ColumnProfile(declared));
  const file = join(task.scratch, engine.uniqueName("sqlite"));
  const longest = await copy(rows, profiles, file, context);

  const values = columns.map(({ name }, position) => {
    const { type, isMixed } = profiles[position] as ColumnProfile;
    if (isMixed) task.log(`warning: column "${name}" has values of no one type, so it is read as ${type}`);
    return `${decoded(`c${position}`, type)} AS ${quoteName(name)}`;
  });
  const cells = columns.map((_, position) => `c${position}: 'VARCHAR'`);
  const sql = `SELECT ${values.join(", ")} FROM read_json(${fileList([file])}, format = 'newline_delimited',
    columns = {${cells.join(", ")}}, maximum_object_size = ${Math.max(longest, USUAL_LINE_BYTES)})`;
  return { sql: () => sql };
}

/** Bytes are written in hex after this. Text that begins with it gets a second one. */
const MARK = "~";

function encoded(value: Value): string {
  if (value === null) return "null";
  if (typeof value === "string") return JSON.stringify(value.startsWith(MARK) ? MARK + value : value);
  if (typeof value === "object") return `"${MARK}${value.toString("hex")}"`;
  return `"${typeof value === "number" ? plainly(value) : value}"`;
}

function decoded(cell: string, type: string): string {
  const unmarked = `substr(${cell}, 2)`;
  const text = `CASE WHEN prefix(${cell}, '${MARK}') THEN ${unmarked} ELSE ${cell} END`;
  if (type === "NULL") return "NULL";
  if (type === "VARCHAR") return text;
  if (type !== "BLOB") return `CAST(${cell} AS ${type})`;
  const isBytes = `prefix(${cell}, '${MARK}') AND NOT prefix(${cell}, '${MARK}${MARK}')`;
  return `CASE WHEN ${isBytes} THEN unhex(${unmarked}) ELSE encode(${text}) END`;
}

/** Writes a line of JSON for each row, and gives the size of the largest chunk. */
async function copy(
  rows: Iterable<Value[]>,
  profiles: readonly ColumnProfile[],
  file: string,
  { task, expectRows }: SourceContext,
): Promise<number> {
  const keys = profiles.map((_, position) => `${position === 0 ? "{" : ","}"c${position}":`);
  let chunk = "";
  let count = 0;
  let largest = 0;
  const flush = async (): Promise<void> => {
    largest = Math.max(largest, Buffer.byteLength(chunk));
    await appendFile(file, chunk);
    chunk = "";
    task.progress({ rows: count });
    throwIfStopped(task);
  };
  for (const row of rows) {
    row.forEach((value, position) => {
      profiles[position]?.see(value);
      chunk += keys[position] + encoded(value);
    });
    chunk += "}\n";
    count++;
    if (chunk.length >= CHUNK_CHARACTERS) await flush();
  }
  await flush();
  expectRows?.(count);
  return largest;
}
