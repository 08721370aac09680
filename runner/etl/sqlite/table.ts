// Makes a sink's table, or fits the rows to the one that is there.
import { TaskError } from "../../context.ts";
import { type Column, named } from "../engine/rows.ts";
import { digitsOf, driftOf, listed } from "../sinks/drift.ts";
import type { SinkSpec } from "../sinks/sink.ts";
import { type Database, quote, type Value } from "./database.ts";
import { cellsOf, type StagedRows } from "./staged-rows.ts";
import { converterFor, DOUBLE_DIGITS, declarationOf, exactNumber } from "./storage.ts";

/** A column of the rows that is written. */
export interface TableColumn extends Column {
  /** Its place among the rows' columns. */
  position: number;
  /** Its type in the table. */
  declared: string;
}

interface ExistingColumn {
  name: string;
  declared: string;
  /** 1 if it has a default or is the row's id, so that rows need not bring it. */
  fillsItself: number;
}

export function tableExists(database: Database, table: string): boolean {
  const sql = "SELECT type FROM sqlite_master WHERE name = ? COLLATE NOCASE AND type <> 'trigger'";
  const [found] = database.all<{ type: string }>(sql, [table]);
  if (!found || found.type === "table") return found !== undefined;
  throw new TaskError("InvalidSink", `this is the name of a SQLite ${found.type}; give that of a table`);
}

const columnsOf = (database: Database, table: string): ExistingColumn[] =>
  database.all(
    `SELECT name, upper(type) AS declared,
      dflt_value IS NOT NULL OR (upper(type) = 'INTEGER' AND pk = 1 AND max(pk) OVER () = 1) AS fillsItself
    FROM pragma_table_info(?)`,
    [table],
  );

export async function fitTable(
  database: Database,
  staged: StagedRows,
  { table, key, onDrift }: SinkSpec & { table: string },
  warn: (text: string) => void,
): Promise<TableColumn[]> {
  const before = columnsOf(database, table);
  if (before.length === 0) {
    const unique = key ? [`UNIQUE (${key.map(quote).join(", ")})`] : [];
    const definitions = [...(await definitionsOf(staged.columns, staged)), ...unique];
    database.exec(`CREATE TABLE ${quote(table)} (${definitions.join(", ")})`);
  } else {
    const needed = before.filter(({ name, fillsItself }) => !fillsItself || named(staged.columns, name));
    const { added, ignored } = driftOf(needed.length > 0 ? needed : before, staged.columns, onDrift);
    if (ignored.length > 0) warn(`left out ${listed(ignored)}, which it does not have`);
    for (const definition of await definitionsOf(added, staged)) {
      database.exec(`ALTER TABLE ${quote(table)} ADD COLUMN ${definition}`);
    }
  }
  const after = columnsOf(database, table);
  return staged.columns.flatMap(({ name, type }, position) => {
    const own = named(after, name);
    return own ? { name: own.name, type, position, declared: own.declared } : [];
  });
}

function mayBeLong({ type }: Column): boolean {
  const { whole = 0, places = 0 } = digitsOf(type) ?? {};
  return type !== "BIGINT" && whole + places > DOUBLE_DIGITS;
}

/**
 * Numbers are kept as text only where they must be, since SQL then compares them as text.
 * An INTEGER column without a value is taken to have no type, so that a later load can bring any.
 */
async function definitionsOf(columns: readonly Column[], staged: StagedRows): Promise<string[]> {
  const long = new Set<Column>();
  const blank = new Set(columns.filter(({ type }) => type === "INTEGER"));
  const doubtful = [...columns.filter(mayBeLong), ...blank].map((column) => ({
    column,
    position: staged.columns.indexOf(column),
  }));
  for await (const lines of doubtful.length > 0 ? staged.chunks() : []) {
    for (const cells of lines.map(cellsOf)) {
      for (const { column, position } of doubtful) {
        const text = cells[position] ?? null;
        if (text === null) continue;
        blank.delete(column);
        if (exactNumber(text) === undefined) long.add(column);
      }
    }
    if (blank.size === 0 && !columns.some(mayBeLong)) break;
  }
  return columns.map((column) =>
    blank.has(column) ? quote(column.name) : `${quote(column.name)} ${declarationOf(column, long.has(column))}`,
  );
}

/** Gives a staged row's values for these columns, and fails on one that its column would change. */
export function rowConverter(columns: readonly TableColumn[]): (line: string, number: number) => Value[] {
  const converters = columns.map((column) => ({ column, convert: converterFor(column, column.declared) }));
  return (line, number) => {
    const cells = cellsOf(line);
    return converters.map(({ column, convert }) => {
      const text = cells[column.position] ?? null;
      const value = text === null ? null : convert(text);
      if (value !== undefined) return value;
      const fault = `column "${column.name}" is ${column.declared}, which cannot hold ${JSON.stringify(text?.slice(0, 60))}`;
      const remedy = "cast the column in a step, or change its type in the table";
      throw new TaskError("SchemaDrift", `${fault} (${column.type}, row ${number}) exactly; ${remedy}`);
    });
  };
}
