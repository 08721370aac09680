// Merge goes through a temporary table, since SQLite's upsert needs a unique index that the user's table may lack.

import { randomUUID } from "node:crypto";
import type { TaskContext } from "../../context.ts";
import { named, unknownColumn } from "../engine/rows.ts";
import { logNotNewer } from "../sinks/merge-input.ts";
import type { SinkSpec } from "../sinks/sink.ts";
import { type Database, quote } from "./database.ts";
import { inserter, type RowWriter } from "./insert.ts";
import { kindOf } from "./storage.ts";
import type { TableColumn } from "./table.ts";

/** The rows must have distinct keys. */
export function merger(
  database: Database,
  columns: readonly TableColumn[],
  spec: SinkSpec & { table: string },
  task: TaskContext,
): RowWriter {
  const inTable = (name: string): TableColumn => {
    const column = named(columns, name);
    if (!column) throw unknownColumn(name, columns, "the table");
    return column;
  };
  const key = (spec.key ?? []).map(inTable);
  const isNewer = spec.newerBy === undefined ? "true" : newer(inTable(spec.newerBy));
  const [table, incoming] = [`main.${quote(spec.table)}`, `temp.${quote(`leat_${randomUUID()}`)}`];
  const names = columns.map(({ name }) => quote(name));
  const sameKey = key.map(({ name }) => `kept.${quote(name)} = fresh.${quote(name)}`).join(" AND ");
  const others = columns.filter((column) => !key.includes(column)).map(({ name }) => quote(name));

  // This gives each column the affinity that it has in the table.
  database.exec(`CREATE TABLE ${incoming} AS SELECT ${names} FROM ${table} LIMIT 0`);
  const rows = inserter(database, incoming, columns);
  const update = `UPDATE ${table} AS kept SET ${others.map((name) => `${name} = fresh.${name}`)}
    FROM ${incoming} AS fresh WHERE ${sameKey} AND ${isNewer}`;
  const forgetKnown = `DELETE FROM ${incoming} WHERE _rowid_ IN
    (SELECT fresh._rowid_ FROM ${incoming} AS fresh JOIN ${table} AS kept ON ${sameKey})`;
  const stale = `SELECT count(*) AS count FROM ${incoming} AS fresh JOIN ${table} AS kept ON ${sameKey}
    WHERE ${isNewer} IS NOT TRUE`;
  let refused = 0;
  return {
    add: rows.add,
    flush() {
      rows.flush();
      if (spec.newerBy !== undefined) logNotNewer(database.all<{ count: number }>(stale)[0]?.count ?? 0, spec, task);
      if (others.length > 0) database.exec(update);
      database.exec(forgetKnown);
      const inserted = database.run(`INSERT INTO ${table} (${names}) SELECT ${names} FROM ${incoming}`);
      refused += database.run(`DELETE FROM ${incoming}`) - inserted;
    },
    refused: () => refused,
  };
}

/** Times and long numbers are kept as text, where 9 would be newer than 10, and a zone would be ignored. */
function newer(column: TableColumn): string {
  const [fresh, kept] = [`fresh.${quote(column.name)}`, `kept.${quote(column.name)}`];
  const compare = (order: (value: string) => string, sign = ">"): string =>
    `(${order(fresh)}) ${sign} (${order(kept)})`;
  const kind = kindOf(column);
  if (kind === "time") {
    // julianday is exact to the millisecond, and the text settles the rest.
    return `(julianday(${kept}) IS NULL OR ${compare((time) => `julianday(${time}), replace(${time}, 'T', ' ')`)})`;
  }
  if (!["integer", "decimal", "real"].includes(kind)) return `(${kept} IS NULL OR ${fresh} > ${kept})`;
  const number = (value: string): string => `CAST(${value} AS NUMERIC)`;
  const digits = (value: string): string => `instr(${value} || '.', '.'), CAST(${value} AS TEXT)`;
  return `(${kept} IS NULL OR CASE WHEN ${compare(number, "<>")} THEN ${compare(number)}
    WHEN ${number(fresh)} < 0 THEN ${compare(digits, "<")} ELSE ${compare(digits)} END)`;
}
