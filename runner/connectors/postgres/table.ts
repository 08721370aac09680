// A Postgres table as a sink. Rows wait in a scratch file, and go in by COPY.
import { join } from "node:path";
import { TaskError } from "../../context.ts";
import type { Column, Rows } from "../../etl/engine/rows.ts";
import { quoteName, quoteText } from "../../etl/engine/sql.ts";
import { unbuffered } from "../../etl/engine/unbuffered.ts";
import type { SinkContext } from "../../etl/sinks/sink.ts";
import { memberOf } from "../tables/exact.ts";
import { cascades } from "../tables/failures.ts";
import { GrowingFile } from "../tables/growing-file.ts";
import { LOADS_TABLE, type Loads, loadsIn } from "../tables/loads.ts";
import type { Merge, Table, TableColumn } from "../tables/table.ts";
import type { Postgres } from "./client.ts";
import { postgres } from "./dialect.ts";
import { declarationOf, heldBy } from "./types.ts";

const { name: quoted, text } = postgres;

/** Postgres would cut a longer name short. */
export function checkedName(name: string): string {
  if (Buffer.byteLength(name) <= 63) return name;
  throw new TaskError("InvalidSink", `the name "${name}" is longer than the 63 bytes that Postgres keeps; shorten it`);
}

const namesOf = (columns: readonly TableColumn[]): string => columns.map(({ name }) => quoted(name)).join(", ");
const definitionOf = ({ name, declared }: TableColumn): string => `${quoted(name)} ${declared}`;

/** An expression of DuckDB's for a value as COPY takes it. */
function cellOf(value: string, type: string): string {
  const member = memberOf(type);
  // The session is in UTC, and DuckDB is slow to spell a zone.
  if (type === "TIMESTAMP WITH TIME ZONE")
    return `CASE WHEN isfinite(${value}) THEN make_timestamp(epoch_us(${value})) ELSE CAST(${value} AS TIMESTAMP) END`;
  if (!member) return type === "BLOB" ? `'\\x' || hex(${value})` : value;
  const inQuotes = `'"' || replace(replace(CAST(${cellOf("member", member)} AS VARCHAR), '\\', '\\\\'), '"', '\\"') || '"'`;
  const members = `list_transform(${value}, lambda member: coalesce(${inQuotes}, 'NULL'))`;
  return `CASE WHEN ${value} IS NOT NULL THEN '{' || coalesce(array_to_string(${members}, ','), '') || '}' END`;
}

export class PostgresTable implements Table {
  readonly id: string;
  readonly loads: Loads;
  readonly #database: Postgres;
  readonly #context: SinkContext;
  readonly #file: GrowingFile;
  readonly #oid: string;
  /** The tables that this transaction has emptied. */
  readonly #cleared: Set<string>;

  constructor(schema: string, table: string, database: Postgres, cleared: Set<string>, context: SinkContext) {
    this.id = `${quoted(schema)}.${quoted(table)}`;
    this.#database = database;
    this.#context = context;
    this.#cleared = cleared;
    this.#file = new GrowingFile(join(context.task.scratch, context.engine.uniqueName("copy")));
    const name = `${quoted(schema)}.${LOADS_TABLE}`;
    const run = (sql: string): Promise<unknown[][]> => database.all(sql);
    const exists = async (): Promise<boolean> => (await run(`SELECT ${oidOf(schema, LOADS_TABLE)}`))[0]?.[0] !== null;
    const create = async (): Promise<void> => {
      await run(`CREATE TABLE IF NOT EXISTS ${name}
        (table_name text, load_id text, loaded_at text NOT NULL, state text NOT NULL, PRIMARY KEY (table_name, load_id))`);
    };
    this.loads = loadsIn({ name, dialect: postgres, run, exists, create }, table);
    this.#oid = oidOf(schema, table);
  }

  async columns(): Promise<TableColumn[] | undefined> {
    const [[kind] = []] = await this.#database.all(`SELECT relkind FROM pg_class WHERE oid = ${this.#oid}`);
    if (!kind) return undefined;
    if (kind !== "r" && kind !== "p") throw new TaskError("InvalidSink", "this is a view or the like; name a table");
    // A domain has the limits of the type that it is made from.
    const rows = await this.#database.all(`
      WITH RECURSIVE own AS (
        SELECT attnum, attname, atttypid AS type, atttypmod AS modifier,
          atthasdef OR attidentity <> '' AS fills, attgenerated <> '' AS computed
        FROM pg_attribute WHERE attrelid = ${this.#oid} AND attnum > 0 AND NOT attisdropped
        UNION ALL SELECT attnum, attname, typbasetype, typtypmod, fills OR typdefault IS NOT NULL, computed
        FROM own JOIN pg_type ON pg_type.oid = type AND typtype = 'd')
      SELECT attname, format_type(type, modifier), fills, computed
      FROM own JOIN pg_type ON pg_type.oid = type AND typtype <> 'd' ORDER BY attnum`);
    return rows.map(([name, declared, fills, computed]) => ({
      name: String(name),
      ...heldBy(String(declared)),
      fillsItself: fills === "t",
      isComputed: computed === "t",
    }));
  }

  /** Foreign keys are triggers too. A partition may have triggers of its own. */
  async ignoresOrder(): Promise<boolean> {
    const [[isPlain] = []] = await this.#database.all(
      `SELECT relkind = 'r' AND NOT (relhastriggers OR relhasrules) FROM pg_class WHERE oid = ${this.#oid}`,
    );
    return isPlain === "t";
  }

  declare({ name, type }: Column): TableColumn {
    return { name: checkedName(name), ...heldBy(declarationOf(type)) };
  }

  stage({ sql, columns }: Rows, _: unknown, onFlow?: () => void): Promise<void> {
    const cells = columns.map(({ name, type }, position) => `${cellOf(quoteName(name), type)} AS c${position}`);
    // A line of only \. would end the data.
    const alone = columns.length === 1 ? ", FORCE_QUOTE *" : "";
    const writing = this.#context.engine.run(`COPY (${unbuffered(`SELECT ${cells.join(", ")} FROM (${sql})`, "c0")})
      TO ${quoteText(this.#file.path)} (FORMAT csv, HEADER false, USE_TMP_FILE false${alone})`);
    return this.#file.writtenBy(writing, onFlow);
  }

  async create(columns: readonly TableColumn[], key?: readonly string[]): Promise<void> {
    const primary = key ? [`PRIMARY KEY (${key.map(quoted).join(", ")})`] : [];
    await this.#database.all(`CREATE TABLE ${this.id} (${[...columns.map(definitionOf), ...primary].join(", ")})`);
  }

  async add(columns: readonly TableColumn[]): Promise<void> {
    await this.#database.all(`ALTER TABLE ${this.id} ${columns.map((column) => `ADD ${definitionOf(column)}`)}`);
  }

  /** TRUNCATE would hold readers up, and show an empty table to those with an older snapshot. */
  async clear(): Promise<void> {
    this.#cleared.add(this.id);
    const children = await this.#database.all(`
      SELECT nspname, relname FROM pg_constraint AS k JOIN pg_class AS c ON c.oid = conrelid
      JOIN pg_namespace AS n ON n.oid = relnamespace
      WHERE confrelid = ${this.#oid} AND confdeltype IN ('c', 'n', 'd') AND conparentid = 0`);
    const child = children.map((parts) => parts.map(String).map(quoted).join(".")).find((id) => !this.#cleared.has(id));
    if (child) throw cascades(child);
    await this.#database.all(`DELETE FROM ${this.id}`);
  }

  /** A merge goes through a temporary table, since ON CONFLICT needs a unique index that the table may lack. */
  async write(columns: readonly TableColumn[], merge?: Merge): Promise<void> {
    const names = namesOf(columns);
    const copyTo = (table: string): Promise<void> =>
      this.#database.copyIn(`COPY ${table} (${names}) FROM STDIN (FORMAT csv)`, this.#file.chunks());
    if (!merge) return copyTo(this.id);

    const fresh = `pg_temp.${this.#context.engine.uniqueName("merge")}`;
    await this.#database.all(
      `CREATE TEMP TABLE ${fresh} ON COMMIT DROP AS SELECT ${names} FROM ${this.id} WITH NO DATA`,
    );
    await copyTo(fresh);
    await this.#database.all(`ANALYZE ${fresh}`);
    const sameKey = merge.key.map((name) => `kept.${quoted(name)} = fresh.${quoted(name)}`).join(" AND ");
    const by = merge.newerBy && quoted(merge.newerBy);
    const isNewer = by ? ` AND (kept.${by} IS NULL OR fresh.${by} > kept.${by})` : "";
    const others = columns.filter(({ name }) => !merge.key.includes(name)).map(({ name }) => quoted(name));
    if (others.length > 0) {
      await this.#database.all(`UPDATE ${this.id} AS kept SET ${others.map((name) => `${name} = fresh.${name}`)}
        FROM ${fresh} AS fresh WHERE ${sameKey}${isNewer}`);
    }
    await this.#database.all(`INSERT INTO ${this.id} (${names}) OVERRIDING SYSTEM VALUE SELECT ${names}
      FROM ${fresh} AS fresh WHERE NOT EXISTS (SELECT FROM ${this.id} AS kept WHERE ${sameKey})`);
  }
}

/** `to_regclass` may answer from a cache that has not heard of a table made while this session waited for a lock. */
const oidOf = (schema: string, table: string): string =>
  `(SELECT c.oid FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace
    WHERE nspname = ${text(schema)} AND relname = ${text(table)})`;
