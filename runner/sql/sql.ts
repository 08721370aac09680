import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Rendered } from "../../crds/schema/fields.ts";
import type { Sql } from "../../crds/schema/sql.ts";
import { type Done, type TaskContext, TaskError, throwIfStopped } from "../context.ts";
import { at } from "../etl/engine/errors.ts";
import { localFile, SQLITE_NAME } from "../files/paths.ts";
import { ENGINES, type EngineName, engineByContent, sessionOf } from "./open.ts";
import { type Kept, keep, outputsOf } from "./outputs.ts";
import { FAILED, type Session } from "./session.ts";

export async function runSql(spec: Rendered<Sql>, context: TaskContext): Promise<Done> {
  const database = { label: `${spec.connection ?? spec.path}`, reason: FAILED };
  const session = await at(database, () => openSession(spec, context));
  try {
    let last: Kept = { columns: [], rows: [], count: 0 };
    let count = 0;
    for (const [position, script] of spec.statements.entries()) {
      await at({ label: `statement ${position + 1}`, reason: FAILED }, async () => {
        for await (const answer of session.run(script)) {
          last = await keep(answer);
          count++;
          // SQLite holds up the event loop, so a signal is seen only now.
          await sleep(0);
          throwIfStopped(context);
        }
      });
    }
    const outputs = spec.result && outputsOf(last, spec.result);
    await at(database, () => session.commit());
    return { message: `ran ${count} ${count === 1 ? "statement" : "statements"}`, outputs };
  } catch (error) {
    throwIfStopped(context);
    throw error;
  } finally {
    await session.close();
  }
}

async function openSession({ path = "", connection, engine }: Rendered<Sql>, task: TaskContext): Promise<Session> {
  if (connection !== undefined) return sessionOf(connection, task);
  const file = localFile(path);
  const found = await engineByContent(file);
  if (engine && found && engine !== found) {
    throw new TaskError(FAILED, `this is a ${found} database, not ${engine}; remove engine, or change the path`);
  }
  const chosen = engine ?? found ?? engineByExtension(file);
  await mkdir(dirname(file), { recursive: true });
  return ENGINES[chosen](file, task);
}

function engineByExtension(file: string): EngineName {
  if (SQLITE_NAME.test(file)) return "SQLite";
  if (/\.(duckdb|ddb)$/i.test(file)) return "DuckDB";
  throw new TaskError("UnknownFormat", "the extension does not tell what to make; set engine to SQLite or DuckDB");
}
