// Opens a session for the sql task and the sql probe: on a file, or through a Connection.
import { open } from "node:fs/promises";
import type { Sql } from "../../crds/schema/sql.ts";
import { type TaskContext, TaskError } from "../context.ts";
import { FAILED, type Session } from "./session.ts";

export type EngineName = NonNullable<Sql["engine"]>;

/** Every kind of database file is listed here. Each is loaded only when it is used. */
export const ENGINES: Record<EngineName, (file: string, task: TaskContext) => Promise<Session>> = {
  SQLite: async (file, task) => (await import("./sqlite.ts")).openSqlite(file, task),
  DuckDB: async (file, task) => (await import("./duckdb.ts")).openDuckdb(file, task),
};

/** Nothing, if the file is missing or empty. */
export async function engineByContent(file: string): Promise<EngineName | undefined> {
  const handle = await open(file).catch((error) => (error.code === "ENOENT" ? undefined : Promise.reject(error)));
  if (!handle) return undefined;
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(16)).finally(() => handle.close());
  if (bytesRead === 0) return undefined;
  if (buffer.toString("latin1") === "SQLite format 3\0") return "SQLite";
  if (buffer.toString("latin1", 8, 12) === "DUCK") return "DuckDB";
  // DuckDB would open a CSV or Parquet file as a database in memory, and every change would be lost.
  throw new TaskError(FAILED, "this is neither a SQLite nor a DuckDB database; give the path of one");
}

/** Connections bring their schema with them, which a task on a file should not pay for. */
export async function sessionOf(name: string, task: TaskContext): Promise<Session> {
  const { connectorFor } = await import("../connectors/connectors.ts");
  const [open, connection] = await connectorFor("session", name, task);
  return open(connection, task);
}
