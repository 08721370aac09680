import type { Json } from "../../crds/schema/fields.ts";
import type { TaskContext } from "../context.ts";
import { Database, type Value } from "../etl/sqlite/database.ts";
import { statementsOf } from "../etl/sqlite/statements.ts";
import { exactInteger, FAILED, ownTransaction, type Session } from "./session.ts";

const TRANSACTION_CONTROL = /^(BEGIN|COMMIT|END|ROLLBACK(?!.*\bTO\b))\b/is;

function toJson(value: Value): Json {
  if (typeof value === "bigint") return exactInteger(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  return Buffer.isBuffer(value) ? value.toString("base64") : value;
}

function* asJson(rows: Iterable<Value[]>): Generator<Json[]> {
  for (const row of rows) yield row.map(toJson);
}

export async function openSqlite(file: string, task: TaskContext): Promise<Session> {
  const database = await Database.open(file, task, { create: true, reason: FAILED });
  // A transaction that began by reading could not wait for its turn to write.
  await database.whenFree("BEGIN IMMEDIATE").catch((error: unknown) => {
    database.close();
    throw error;
  });
  return {
    *run(script) {
      for (const { sql, values } of statementsOf(script, FAILED)) {
        if (TRANSACTION_CONTROL.test(sql)) throw ownTransaction();
        const { columns, rows } = database.query(sql, values);
        yield { columns: columns.map(({ name }) => name), rows: asJson(rows) };
      }
    },
    commit: () => database.whenFree("COMMIT"),
    close: () => database.close(),
  };
}
