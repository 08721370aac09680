// A warehouse's table as a sink. Rows are staged as text, which every loader keeps as it is, and are cast in SQL.
import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { type Column, countOf, type Rows } from "../../etl/engine/rows.ts";
import { fileList, quoteName, quoteText } from "../../etl/engine/sql.ts";
import { unbuffered } from "../../etl/engine/unbuffered.ts";
import type { SinkContext } from "../../etl/sinks/sink.ts";
import { busy, violated } from "../tables/failures.ts";
import { LOADS_TABLE, type Loads, loadsIn } from "../tables/loads.ts";
import type { Merge, Table, TableColumn } from "../tables/table.ts";
import { nameOf, rowsOf, type Warehouse, type WarehouseDialect } from "./warehouse.ts";

/** The next transaction. */
export interface Pending {
  statements: string[];
  loadsTables: Set<string>;
}

/** A client may hold a whole file in memory while it sends it. */
const FILE_SIZE = "64MB";

function textOf({ name, type }: Column): string {
  const value = quoteName(name);
  if (type === "BLOB") return `hex(${value})`;
  const plain = `CAST(${value} AS VARCHAR)`;
  if (type !== "TIMESTAMP WITH TIME ZONE") return plain;
  // An infinite time has no epoch, and would become null.
  return `CASE WHEN isfinite(${value}) THEN CAST(make_timestamp(epoch_us(${value})) AS VARCHAR) || '+00:00' ELSE ${plain} END`;
}

export class WarehouseTable implements Table {
  readonly id: string;
  readonly loads: Loads;
  readonly #path: readonly string[];
  readonly #warehouse: Warehouse;
  readonly #dialect: WarehouseDialect;
  readonly #pending: Pending;
  readonly #context: SinkContext;
  readonly #loadsTable: string;
  /** This table's part of that one, in SQL from FROM on. */
  readonly #entries: string;
  /** The entry which says that this load has made the table, and has yet to fill it. */
  readonly #making: string;
  #staged = "";
  #isCleared = false;

  constructor(path: string[], warehouse: Warehouse, dialect: WarehouseDialect, pending: Pending, context: SinkContext) {
    this.id = nameOf(path, dialect);
    this.#path = path;
    this.#warehouse = warehouse;
    this.#dialect = dialect;
    this.#pending = pending;
    this.#context = context;
    this.#making = `making ${context.loadId}`;
    const loadsPath = [...path.slice(0, -1), dialect.fold(LOADS_TABLE)];
    const name = nameOf(loadsPath, dialect);
    this.#loadsTable = name;
    this.#entries = `FROM ${name} WHERE table_name = ${dialect.text(path.at(-1) ?? "")}`;
    const exists = async (): Promise<boolean> => {
      if (!pending.loadsTables.has(name) && (await warehouse.columnsOf(loadsPath))) pending.loadsTables.add(name);
      return pending.loadsTables.has(name);
    };
    const create = async (): Promise<void> => {
      const columns = ["table_name", "load_id", "loaded_at", "state"].map((column) => `${column} ${dialect.textType}`);
      await warehouse.run(`CREATE TABLE IF NOT EXISTS ${name} (${columns.join(", ")})`);
      pending.loadsTables.add(name);
    };
    const run = async (sql: string): Promise<unknown[][]> => {
      if (sql.startsWith("SELECT")) return rowsOf(warehouse, sql);
      pending.statements.push(sql);
      return [];
    };
    this.loads = loadsIn({ name, dialect, run, exists, create }, path.at(-1) ?? "");
  }

  columns(): Promise<TableColumn[] | undefined> {
    return this.#warehouse.columnsOf(this.#path);
  }

  async awaitsThisLoad(): Promise<boolean> {
    return (await this.loads.exists()) && (await this.loads.read(this.#making)) !== undefined;
  }

  async ignoresOrder(): Promise<boolean> {
    return true;
  }

  declare(column: Column): TableColumn {
    return this.#dialect.declare(column);
  }

  async stage({ sql, columns }: Rows, targets: readonly TableColumn[]): Promise<void> {
    const { engine, task } = this.#context;
    // It refuses a column that cannot be written, before any row is moved.
    for (const target of targets) this.#dialect.fromText("", target);
    const folder = join(task.scratch, engine.uniqueName("staged"));
    const texts = columns.map((column, position) => `${textOf(column)} AS c${position}`);
    await engine.run(`COPY (${unbuffered(`SELECT ${texts.join(", ")} FROM (${sql})`, "c0")})
      TO ${quoteText(folder)} (FORMAT parquet, ROW_GROUP_SIZE 30000, FILE_SIZE_BYTES '${FILE_SIZE}')`);
    const files = (await readdir(folder)).map((file) => join(folder, file));
    const names = columns.map((_, position) => `c${position}`);
    this.#staged = await this.#warehouse.stage(files, names, this.#path);
    const sent = await countOf(`FROM read_parquet(${fileList(files)})`, engine);
    await rm(folder, { recursive: true });
    await this.#checkStaged(sent, targets);
    if (!(await this.loads.exists())) await this.loads.create();
  }

  /** What was known of an earlier table of this name goes first, since the new one shows before its rows do. */
  async create(columns: readonly TableColumn[]): Promise<void> {
    const { statements } = this.#pending;
    const before = statements.length;
    // Only entries that were there while the table was missing: another load may make and fill it at any moment.
    const [[newest] = []] = await rowsOf(this.#warehouse, `SELECT max(loaded_at) ${this.#entries}`);
    if (newest && !(await this.columns()))
      statements.push(`DELETE ${this.#entries} AND loaded_at <= ${this.#dialect.text(newest)}`);
    await this.loads.write(this.#making, "");
    await this.#warehouse.transact(statements.splice(before), [this.#loadsTable]);
    const definitions = columns.map((column) => this.#definitionOf(column));
    await this.#warehouse.run(`CREATE TABLE IF NOT EXISTS ${this.id} (${definitions.join(", ")})`);
  }

  async add(columns: readonly TableColumn[]): Promise<void> {
    const definitions = columns.map((column) => this.#definitionOf(column));
    for (const change of this.#dialect.additions(definitions)) {
      await this.#warehouse.run(`ALTER TABLE ${this.id} ${change}`).catch((error: Error) => {
        // Another load was first, in a system with no IF NOT EXISTS.
        if (!/column .* already exists/.test(error.message)) throw error;
      });
    }
  }

  async clear(): Promise<void> {
    this.#isCleared = true;
    this.#pending.statements.push(`DELETE FROM ${this.id} WHERE true`);
  }

  async write(columns: readonly TableColumn[], merge?: Merge): Promise<void> {
    const { name, text, fromText } = this.#dialect;
    const { statements } = this.#pending;
    const names = columns.map((column) => name(column.name));
    const values = columns.map((column, position) => `${fromText(`c${position}`, column)} AS ${names[position]}`);
    const fresh = `(SELECT ${values.join(", ")} FROM ${this.#staged}) AS leat_fresh`;
    const insert = `INSERT INTO ${this.id} (${names.join(", ")}) SELECT * FROM ${fresh}`;
    statements.push(`DELETE ${this.#entries} AND load_id = ${text(this.#making)}`);
    if (!merge) {
      // An attempt that was given up may still commit, after this one has looked for its entry.
      const guard = ` WHERE NOT EXISTS (SELECT 1 ${this.#entries} AND load_id = ${text(this.#context.loadId)})`;
      statements.push(this.#isCleared ? insert : insert + guard);
      return;
    }
    const key = merge.key.map(name);
    const sameKey = key.map((part) => `leat_kept.${part} = leat_fresh.${part}`).join(" AND ");
    const by = merge.newerBy && name(merge.newerBy);
    const isNewer = by ? ` AND (leat_kept.${by} IS NULL OR leat_fresh.${by} > leat_kept.${by})` : "";
    const changes = names.filter((other) => !key.includes(other)).map((other) => `${other} = leat_fresh.${other}`);
    const kept = `${this.id} AS leat_kept`;
    if (changes.length > 0)
      statements.push(`UPDATE ${kept} SET ${changes.join(", ")} FROM ${fresh} WHERE ${sameKey}${isNewer}`);
    statements.push(`${insert} WHERE NOT EXISTS (SELECT 1 FROM ${kept} WHERE ${sameKey})`);
  }

  /** The rows go in only at the commit, when other sinks may have committed. So what it would refuse is looked for now. */
  async #checkStaged(sent: number, targets: readonly TableColumn[]): Promise<void> {
    const values = targets.map((column, position) => `count(${this.#dialect.fromText(`c${position}`, column)})`);
    const [[staged, ...filled] = []] = await rowsOf(this.#warehouse, `SELECT count(*), ${values} FROM ${this.#staged}`);
    if (Number(staged) !== sent) throw busy(`the warehouse took in ${staged} of ${sent} rows`);
    const lacking = targets.find(({ isRequired }, position) => isRequired && Number(filled[position]) < sent);
    if (lacking) throw violated(`column "${lacking.name}" cannot hold null, which some rows have there`);
  }

  #definitionOf({ name, declared }: TableColumn): string {
    return `${this.#dialect.name(name)} ${declared}`;
  }
}
