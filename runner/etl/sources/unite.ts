import type { Engine } from "../engine/engine.ts";
import { jsonText } from "../engine/json-text.ts";
import type { Column, Rows } from "../engine/rows.ts";
import { quoteName } from "../engine/sql.ts";
import { isInteger, isNested, UNTYPED } from "../engine/types.ts";
import { withUntypedMarked } from "../engine/untyped.ts";
import { NO_COLUMNS, noRows, type Reader } from "./source.ts";

const DECIMAL = /^DECIMAL\(\d+,(\d+)\)$/;
/** Types whose every value survives as a double. */
const WITHIN_DOUBLE = /^(U?(TINYINT|SMALLINT|INTEGER)|FLOAT|DOUBLE)$/;
const WITHIN_TIMESTAMP = /^(DATE|TIMESTAMP(_S|_MS)?)$/;
const NESTED = /^(STRUCT|MAP|JSON)|\]$/;

/** DuckDB's own choice would make true into 1, and round a 64-bit integer to a double. */
function commonType(types: ReadonlySet<string>): string {
  const distinct = [...types].filter((type) => type !== UNTYPED);
  const allAre = (kind: RegExp) => distinct.every((type) => kind.test(type));
  if (distinct.length <= 1) return distinct[0] ?? UNTYPED;
  // A value that does not fit these fails the cast.
  if (distinct.every(isInteger)) return "BIGINT";
  if (allAre(WITHIN_DOUBLE)) return "DOUBLE";
  if (allAre(WITHIN_TIMESTAMP)) return "TIMESTAMP";
  if (allAre(NESTED)) return "JSON";
  const scales = distinct.map((type) => (isInteger(type) ? 0 : Number(DECIMAL.exec(type)?.[1])));
  return scales.some(Number.isNaN) ? "VARCHAR" : `DECIMAL(38,${Math.max(...scales)})`;
}

function commonColumns(parts: readonly Rows[]): Column[] {
  const found = new Map<string, { name: string; types: Set<string> }>();
  for (const { name, type } of parts.flatMap((part) => part.columns)) {
    const column = found.get(name.toLowerCase()) ?? { name, types: new Set() };
    found.set(name.toLowerCase(), column);
    column.types.add(type);
  }
  return [...found.values()].map(({ name, types }) => ({ name, type: commonType(types) }));
}

/** One part's rows after another's, matched by column name, with no value changed. */
export function unite(all: readonly Rows[]): string {
  const parts = all.filter(({ columns }) => !columns.some(({ name }) => name === NO_COLUMNS));
  if (parts.length === 0) return noRows().sql();
  const columns = commonColumns(parts);
  const selects = parts.map((part) => {
    const owned = new Map(part.columns.map((own) => [own.name.toLowerCase(), own]));
    const values = columns.map(({ name, type }) => {
      const own = owned.get(name.toLowerCase());
      if (type === UNTYPED) return `NULL AS ${quoteName(name)}`;
      return `${own ? converted(own, type) : `CAST(NULL AS ${type})`} AS ${quoteName(name)}`;
    });
    return `SELECT ${values.join(", ")} FROM (${part.sql})`;
  });
  return oneAfterAnother(selects);
}

/** The same, where a column with no value takes the type that the other parts give it. */
export async function united(parts: readonly Rows[], engine: Engine): Promise<string> {
  const marked: Rows[] = [];
  for (const part of parts) marked.push(await withUntypedMarked(part, engine));
  return unite(marked);
}

function converted({ name, type: own }: Column, type: string): string {
  const value = quoteName(name);
  if (own === type) return value;
  // DuckDB's own cast rounds numbers inside JSON, and gives text that is not JSON.
  return `CAST(${isNested(own) ? jsonText(value, own) : value} AS ${type})`;
}

/** As a tree, since DuckDB limits how deep a query may be. */
function oneAfterAnother(selects: readonly string[]): string {
  if (selects.length <= 16) return selects.join(" UNION ALL ");
  const half = Math.floor(selects.length / 2);
  return `FROM (${oneAfterAnother(selects.slice(0, half))}) UNION ALL FROM (${oneAfterAnother(selects.slice(half))})`;
}

/** The same for readers, whose types may yet change. */
export async function unitedReader(readers: readonly Reader[], engine: Engine): Promise<Reader> {
  const [first = noRows(), second] = readers;
  if (!second) return first;
  async function plan(): Promise<string> {
    const parts: Rows[] = [];
    for (const reader of readers) parts.push(await engine.rows(reader.sql()));
    return united(parts, engine);
  }
  let sql = await plan();
  const revising = (how: "reconsider" | "refresh") => async (): Promise<boolean> => {
    let changed = false;
    for (const reader of readers) if (await reader[how]?.()) changed = true;
    if (changed) sql = await plan();
    return changed;
  };
  return { sql: () => sql, reconsider: revising("reconsider"), refresh: revising("refresh") };
}
