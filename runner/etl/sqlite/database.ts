// The only file that touches libsql. Its quirks, the same on Node 20 and 24, stop here:
// - It aborts the process on a bound boolean, and on reading text that is not UTF-8. It cuts text at a NUL.
// - It prepares the first statement of a script and ignores the rest.
// - A closed connection keeps its locks until its statements are garbage collected.
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import type Libsql from "libsql";
import { type TaskContext, TaskError, throwIfStopped } from "../../context.ts";

/** SQLite's storage classes: NULL, INTEGER, REAL, TEXT and BLOB. */
export type Value = null | bigint | number | string | Buffer;

export interface DeclaredColumn {
  name: string;
  /** As the table declares it, in upper case. It is empty for an expression. */
  declared: string;
}

export interface Result {
  columns: DeclaredColumn[];
  /** Read it to its end, which releases the database. */
  rows: Iterable<Value[]>;
}

export interface OpenOptions {
  create: boolean;
  /** The reason for a failure that has no more exact one. */
  reason: string;
  /** How long to wait for another process's lock, in milliseconds. */
  patience?: number;
}

type Task = Pick<TaskContext, "signal" | "log">;

const PATIENCE = 10 * 60_000;
const POLL_MS = 50;

/** Unlike double quotes, which older schemas may read as text, these can only mean a name. */
export const quote = (name: string): string => `\`${name.replaceAll("`", "``")}\``;

export class Database {
  readonly #connection: Libsql.Database;
  readonly #task: Task;
  readonly #options: OpenOptions;

  private constructor(connection: Libsql.Database, task: Task, options: OpenOptions) {
    this.#connection = connection;
    this.#task = task;
    this.#options = options;
  }

  static async open(file: string, task: Task, options: OpenOptions): Promise<Database> {
    const { default: Connection } = await import("libsql");
    let connection: Libsql.Database;
    try {
      // Even a reader may have to write, to roll back what a killed writer left.
      connection = new Connection(`${pathToFileURL(file).href}?mode=${options.create ? "rwc" : "rw"}`);
    } catch (cause) {
      const message = "it cannot be opened as a SQLite database; check that it is a file, and its permissions";
      throw new TaskError(options.reason, message, { cause });
    }
    const database = new Database(connection, task, options);
    try {
      // libsql would sort and keep temporary tables in memory.
      await database.whenFree("PRAGMA temp_store = FILE");
    } catch (error) {
      database.close();
      throw error;
    }
    return database;
  }

  get inTransaction(): boolean {
    return this.#connection.inTransaction;
  }

  exec(script: string): void {
    this.#guard(() => this.#connection.exec(script));
  }

  /** Runs a statement that needs a lock, such as BEGIN or COMMIT, and waits while another process is in the way. */
  async whenFree(sql: string, waiting = "waiting for another process to release the SQLite database"): Promise<void> {
    const { patience = PATIENCE } = this.#options;
    for (let waited = 0; ; waited += POLL_MS) {
      try {
        return this.exec(sql);
      } catch (error) {
        if (!(error instanceof TaskError) || error.reason !== "DatabaseLocked" || waited >= patience) throw error;
      }
      if (waited === 20 * POLL_MS) this.#task.log(waiting);
      await sleep(POLL_MS);
      throwIfStopped(this.#task);
    }
  }

  /** A statement to run many times. It gives the number of rows changed. */
  prepare(sql: string): (values: readonly Value[]) => number {
    const statement = this.#guard(() => this.#connection.prepare(sql));
    return (values) => this.#guard(() => statement.run(values).changes);
  }

  run(sql: string, values: readonly Value[] = []): number {
    return this.prepare(sql)(values);
  }

  /** A small result of a query of Leat's own. */
  all<Row>(sql: string, values: readonly Value[] = []): Row[] {
    return this.#guard(() => this.#connection.prepare(sql).all(values) as Row[]);
  }

  /** Runs one statement, of any kind, and gives its values exactly. */
  query(sql: string, values: readonly Value[] = []): Result {
    const statement = this.#guard(() => this.#connection.prepare(sql));
    const columns = statement.columns().map(({ name, type }) => ({ name, declared: (type ?? "").toUpperCase() }));
    if (columns.length === 0) {
      this.#guard(() => statement.run(values));
      return { columns, rows: [] };
    }
    const wrapped = this.#withTextAsBytes(sql, columns.length);
    const rows = this.#iterate(wrapped ?? statement, values);
    return { columns, rows: wrapped ? this.#decode(rows, columns) : rows };
  }

  /** Discards what was not committed. */
  close(): void {
    if (this.inTransaction) this.exec("ROLLBACK");
    this.#connection.close();
  }

  /** The same query with text as bytes, and so blobs as hex. PRAGMA and RETURNING cannot be wrapped like this. */
  #withTextAsBytes(sql: string, width: number): Libsql.Statement | undefined {
    const names = Array.from({ length: width }, (_, position) => `c${position}`);
    const cells = names.map(
      (name) =>
        `CASE typeof(${name}) WHEN 'text' THEN CAST(${name} AS BLOB) WHEN 'blob' THEN hex(${name}) ELSE ${name} END`,
    );
    try {
      // OFFSET keeps SQLite from merging the two queries, which would compute each value twice.
      return this.#connection.prepare(
        `WITH leat_rows(${names}) AS (SELECT * FROM (${sql}\n) LIMIT -1 OFFSET 0) SELECT ${cells} FROM leat_rows`,
      );
    } catch {
      return undefined;
    }
  }

  *#iterate(statement: Libsql.Statement, values: readonly Value[]): Generator<Value[]> {
    try {
      yield* statement.raw().safeIntegers().iterate(values) as Iterable<Value[]>;
    } catch (error) {
      throw this.#explain(error);
    }
  }

  *#decode(rows: Iterable<Value[]>, columns: readonly DeclaredColumn[]): Generator<Value[]> {
    const encoding = this.all<{ encoding: string }>("PRAGMA encoding")[0]?.encoding;
    const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
    let number = 0;
    for (const row of rows) {
      number++;
      yield row.map((cell, position) => {
        if (typeof cell === "string") return Buffer.from(cell, "hex");
        if (cell === null || typeof cell !== "object") return cell;
        try {
          return decoder.decode(cell);
        } catch (cause) {
          const where = `row ${number} of column "${columns[position]?.name}"`;
          const message = `${where} is text that is not ${encoding}; select it with CAST(… AS BLOB) to get its bytes`;
          throw new TaskError(this.#options.reason, message, { cause });
        }
      });
    }
  }

  #guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.#explain(error);
    }
  }

  #explain(cause: unknown): unknown {
    if (!(cause instanceof Error)) return cause;
    const code = "code" in cause ? String(cause.code) : "";
    if (code.startsWith("SQLITE_BUSY")) {
      return new TaskError("DatabaseLocked", "another process keeps the database locked; end it, or retry", { cause });
    }
    if (code.startsWith("SQLITE_CONSTRAINT")) {
      return new TaskError("ConstraintViolated", `${cause.message}; mend the rows, or the constraint`, { cause });
    }
    const remedy = code === "SQLITE_NOTADB" ? "; give the path of a SQLite database that is not encrypted" : "";
    return new TaskError(this.#options.reason, cause.message + remedy, { cause });
  }
}
