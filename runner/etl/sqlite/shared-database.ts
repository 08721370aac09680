import { type Lock, lock } from "../../files/lock.ts";
import type { Engine } from "../engine/engine.ts";
import type { SinkContext } from "../sinks/sink.ts";
import { Database } from "./database.ts";

export const UNWRITABLE = "UnwritableSink";

const OF_ATTEMPT = new WeakMap<Engine, Map<string, SharedDatabase>>();

/** SQLite has one writer at a time, so a task's sinks in one database share a connection, and its transaction. */
export class SharedDatabase {
  readonly #file: string;
  readonly #context: SinkContext;
  #lock?: Lock;
  #database?: Database;

  private constructor(file: string, context: SinkContext) {
    this.#file = file;
    this.#context = context;
  }

  static of(file: string, context: SinkContext): SharedDatabase {
    const known = OF_ATTEMPT.get(context.engine) ?? new Map<string, SharedDatabase>();
    const shared = known.get(file) ?? new SharedDatabase(file, context);
    OF_ATTEMPT.set(context.engine, known.set(file, shared));
    return shared;
  }

  /** Joins the transaction, if one is open. */
  async begin(): Promise<Database> {
    // SQLite's own lock is released between batches, where another load must not cut in.
    this.#lock ??= await lock(this.#file, this.#context.task);
    if (!this.#database) {
      this.#database = await Database.open(this.#file, this.#context.task, { create: true, reason: UNWRITABLE });
      // As in SQLite itself. With libsql's default, Replace would cascade into other tables.
      this.#database.exec("PRAGMA foreign_keys = OFF");
    }
    // With a lesser lock, a reader could make SQLite hold every changed page in memory, and delay the commit.
    if (!this.#database.inTransaction) await this.#database.whenFree("BEGIN EXCLUSIVE");
    return this.#database;
  }

  async commit(): Promise<void> {
    if (this.#database?.inTransaction) await this.#database.whenFree("COMMIT");
  }

  /** Sinks are closed together, so the first does it for all. */
  async close(): Promise<void> {
    const [database, held] = [this.#database, this.#lock];
    this.#database = undefined;
    this.#lock = undefined;
    try {
      database?.close();
    } finally {
      await held?.release();
    }
  }
}
