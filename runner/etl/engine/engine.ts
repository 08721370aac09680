import { join } from "node:path";
import { type DuckDBConnection, DuckDBInstance, type DuckDBResultReader } from "@duckdb/node-api";
import type { BoundSql } from "../../../crds/schema/fields.ts";
import { type Progress, throwIfStopped } from "../../context.ts";
import { QueryError } from "./errors.ts";
import { containerMemoryLimit, limitsFor } from "./limits.ts";
import { Meter } from "./meter.ts";
import { heedsOrder, type Operator } from "./order.ts";
import { Parameters } from "./parameters.ts";
import type { Column, Rows } from "./rows.ts";

const NO_DOWNLOADS = { autoinstall_known_extensions: "false", autoload_known_extensions: "false" };

/**
 * The allocator would keep up to 200 MB that DuckDB has freed, and a container is killed for those too. Where nothing
 * is killed it may keep a few buffers, since to get their pages anew each time costs a tenth of a load.
 */
const returningFreedMemory = (isLimited: boolean): string => `
  SET allocator_bulk_deallocation_flush_threshold = '${isLimited ? "2MB" : "32MB"}';
  SET allocator_flush_threshold = '2MB';
  SET allocator_background_threads = true`;

const DISABLED_OPTIMIZERS = [
  // These move a later step's condition towards the source, where it would hide rows from earlier checks and counts.
  "filter_pushdown",
  "join_filter_pushdown",
  // It lifts an earlier check or count above a join, where it would see the joined rows.
  "filter_pullup",
  // It turns a long IN list into a join, which loses the order of rows.
  "in_clause",
  // It cannot tell a stream's size, and might hold the stream in memory rather than the table joined to it.
  "build_side_probe_side",
];

/** One attempt's DuckDB. It runs one query at a time, and keeps its files in the scratch folder. */
export class Engine {
  readonly meter: Meter = new Meter();
  /** How far a pass over the rows in JavaScript has come. The next query ends it. */
  pass: Progress | undefined;
  /** How many queries have been started. */
  queries = 0;
  /** How many cores the attempt may keep busy. */
  readonly threads: number;
  readonly #parameters = new Parameters();
  readonly #instance: DuckDBInstance;
  readonly #connection: DuckDBConnection;
  readonly #signal: AbortSignal;
  #names = 0;
  #mayReorder = false;

  private constructor(instance: DuckDBInstance, connection: DuckDBConnection, signal: AbortSignal, threads: number) {
    this.threads = threads;
    this.#instance = instance;
    this.#connection = connection;
    this.#signal = signal;
    connection.registerScalarFunction(this.meter.sqlFunction);
  }

  static async open(scratch: string, signal: AbortSignal): Promise<Engine> {
    const instance = await DuckDBInstance.create(":memory:", {
      ...NO_DOWNLOADS,
      temp_directory: join(scratch, "spill"),
    });
    const connection = await instance.connect();
    // DuckDB's default follows the container's CPU limit, which Node 20 does not see.
    const cores = Number((await connection.runAndReadAll("SELECT current_setting('threads')")).value(0, 0));
    const memoryLimit = containerMemoryLimit();
    const { threads, memoryBytes } = limitsFor({ cores, memoryLimit });
    await connection.run(returningFreedMemory(memoryLimit !== undefined));
    await connection.run(`
      SET threads = ${threads};
      SET memory_limit = '${memoryBytes}B';
      SET write_buffer_row_group_count = 1;
      SET TimeZone = 'UTC';
      SET enable_progress_bar = true;
      SET enable_progress_bar_print = false;
      SET disabled_optimizers = '${DISABLED_OPTIMIZERS.join()}'`);
    return new Engine(instance, connection, signal, threads);
  }

  /** How far the running query has come, from 0 to 1, if DuckDB can tell. */
  get fraction(): number | undefined {
    const { percentage } = this.#connection.progress;
    return percentage < 0 ? undefined : percentage / 100;
  }

  /** A user's SQL, ready to be part of any query that this engine runs. A view cannot hold it. */
  embed(sql: BoundSql): string {
    return this.#parameters.embed(sql);
  }

  /** A name for a table, a type or a scratch file that nothing else in this attempt has. */
  uniqueName(purpose: string): string {
    return `leat_${purpose}_${this.#names++}`;
  }

  async run(sql: string): Promise<void> {
    if (!this.#mayReorder || heedsOrder(await this.plan(sql))) return void (await this.#execute(sql));
    await this.#connection.run("SET preserve_insertion_order = false");
    // Only an engine that has broken down refuses this, and the query's own error says why.
    await this.#execute(sql).finally(() => this.#connection.run("RESET preserve_insertion_order").catch(() => {}));
  }

  get mayReorder(): boolean {
    return this.#mayReorder;
  }

  /**
   * Does some work in which, if `isAllowed`, `run` and `store` may write rows in any order. That spares time and
   * memory, and they write the same rows.
   */
  async inAnyOrder<T>(isAllowed: boolean, work: () => Promise<T>): Promise<T> {
    this.#mayReorder = isAllowed;
    try {
      return await work();
    } finally {
      this.#mayReorder = false;
    }
  }

  async plan(sql: string): Promise<Operator[]> {
    const [row] = await this.all<{ explain_value: string }>(`EXPLAIN (FORMAT json) ${sql}`);
    return JSON.parse(row?.explain_value ?? "[]");
  }

  /** A small result. 64-bit integers, decimals and times come as text. */
  async all<Row>(sql: string): Promise<Row[]> {
    return (await this.#execute(sql)).getRowObjectsJson() as Row[];
  }

  /** Checks a query and finds its columns, without running it. */
  async rows(sql: string): Promise<Rows> {
    return {
      sql,
      columns: await this.all<Column>(`SELECT column_name AS name, column_type AS type FROM (DESCRIBE ${sql})`),
    };
  }

  /** Runs the query now. The result can be read many times, and is on disk as far as memory is short. */
  async store(sql: string): Promise<Rows> {
    const table = this.uniqueName("rows");
    await this.run(`CREATE TEMP TABLE ${table} AS ${sql}`);
    return this.rows(`FROM ${table}`);
  }

  /** Computes every value and keeps none. */
  async drain(rows: Rows): Promise<void> {
    await this.run(`SELECT max(hash(COLUMNS(*))) FROM (${rows.sql})`);
  }

  throwIfStopped(): void {
    throwIfStopped({ signal: this.#signal });
  }

  close(): void {
    this.#connection.closeSync();
    this.#instance.closeSync();
  }

  async #execute(sql: string): Promise<DuckDBResultReader> {
    this.throwIfStopped();
    this.pass = undefined;
    this.queries++;
    // A single interrupt would be lost if it came just before the query began.
    const watchdog = setInterval(() => this.#signal.aborted && this.#connection.interrupt(), 50);
    try {
      const ask = async (own: string): Promise<unknown[][]> => (await this.#connection.runAndReadAll(own)).getRows();
      return await this.meter.around(sql, ask, () => this.#runPrepared(sql));
    } catch (error) {
      this.throwIfStopped();
      throw new QueryError(error);
    } finally {
      clearInterval(watchdog);
    }
  }

  async #runPrepared(sql: string): Promise<DuckDBResultReader> {
    const statement = await this.#connection.prepare(sql);
    try {
      this.#parameters.bindTo(statement);
      return await statement.runAndReadAll();
    } finally {
      statement.destroySync();
    }
  }
}
