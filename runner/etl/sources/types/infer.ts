// Types are guessed from the first rows, and every later value is verified as it streams by. One that contradicts the
// guess fails the query; the task then has the types settled from all rows, and starts again. So a file is normally
// read once, and the result never depends on which rows came first.
import type { DeclaredColumn } from "../../../../crds/schema/etl/csv-reading.ts";
import type { Engine } from "../../engine/engine.ts";
import { sameName, unknownColumn } from "../../engine/rows.ts";
import { quoteName } from "../../engine/sql.ts";
import type { Reader } from "../source.ts";
import { asDeclared, type Declared, isText } from "./declared.ts";
import { type Conventions, chooseReadings, plainText, type Reading } from "./readings.ts";
import { DATE_SPELLINGS, NUMBER_SPELLINGS, respelled, respelledIfAny } from "./spellings.ts";

const SAMPLE_ROWS = 4096;
const CONTRADICTION = "error('a value contradicts the type of its column; did the file change while it was read?')";

export interface Typing extends Conventions {
  columns?: readonly DeclaredColumn[];
  /** Columns of the query, besides `names`, that pass through as they are. */
  carried?: readonly string[];
  /** For some columns, the type that every value is known to be spelled as, which spares verifying it. */
  proven?: ReadonlyMap<string, string | undefined>;
  /** Those of the proven columns that the query gives as that type, and not as text. */
  converted?: readonly string[];
  /** What to do about a value that does not fit its declared type, if not what CSV's options offer. */
  remedy?: string;
  /** Is told why a column that looks like numbers or dates stays text. */
  warn?(message: string): void;
}

export interface TypedReader extends Required<Pick<Reader, "sql" | "reconsider">> {
  /** If any column has a declared type: an expression on the text for a row's first `Declared.misfit`. */
  misfit(): string | undefined;
}

/** By column. One that is absent has no values. */
type Readings = ReadonlyMap<string, Reading>;

/** Gives types to a query whose columns are all text. The query may be one that changes, as a `Reader`'s does. */
export async function withInferredTypes(
  text: string | (() => string),
  names: readonly string[],
  engine: Engine,
  typing: Typing = {},
): Promise<TypedReader> {
  const textSql = typeof text === "string" ? () => text : text;
  const declared = declarations(names, typing.columns ?? []);
  // A declared type still leaves open how its values are spelled.
  const inferred = names.filter(
    (name) =>
      !declared.get(name)?.format && !isText(declared.get(name)?.type ?? "") && !typing.converted?.includes(name),
  );
  let readings: Readings = await chooseReadings(`FROM (${textSql()}) LIMIT ${SAMPLE_ROWS}`, inferred, typing, engine);

  const warned = new Set<string>();
  function warn(): void {
    for (const [name, { note }] of readings) {
      if (!note || warned.has(name) || declared.get(name)?.type) continue;
      warned.add(name);
      typing.warn?.(`column ${name} is read as text, since ${note}`);
    }
  }
  async function settle(): Promise<void> {
    const open = inferred.filter((name) => {
      const reading = readings.get(name);
      return !reading || reading.type || reading.doubtful;
    });
    const settled = await chooseReadings(textSql(), open, typing, engine);
    // A value that breaks a declared type must be the one to fail, and not the first that shares its column's spelling.
    const kept = [...readings].filter(
      ([name]) => declared.get(name)?.type && !settled.get(name)?.type && !settled.get(name)?.doubtful,
    );
    readings = new Map([...readings, ...settled, ...kept]);
  }

  const blank = inferred.filter((name) => readings.get(name)?.provisional);
  readings = new Map([...readings, ...(await chooseReadings(textSql(), blank, typing, engine))]);
  if ([...readings.values()].some(({ doubtful }) => doubtful)) await settle();
  warn();
  const sql = (): string => typed(textSql(), names, readings, declared, typing);
  return {
    sql,
    async reconsider() {
      const guess = sql();
      await settle();
      warn();
      return sql() !== guess;
    },
    misfit() {
      const misfits = [...declared].flatMap(
        ([name, column]) => declaredValue(quoteName(name), column, readings.get(name), typing).misfit ?? [],
      );
      return misfits.length > 0 ? `coalesce(${misfits.join(", ")})` : undefined;
    },
  };
}

function declarations(names: readonly string[], columns: readonly DeclaredColumn[]): Map<string, DeclaredColumn> {
  return new Map(
    columns.map((column) => {
      const name = names.find((name) => sameName(name, column.name));
      if (name !== undefined) return [name, column];
      throw unknownColumn(
        column.name,
        names.map((name) => ({ name, type: "VARCHAR" })),
        "columns: the source",
      );
    }),
  );
}

function declaredValue(text: string, column: DeclaredColumn, reading: Reading | undefined, typing: Typing): Declared {
  if (reading?.doubtful) return { value: asDeclared(text, `'?' || ${text}`, column, reading.note).value };
  const isNumber = /INT|DEC|DOUBLE/i.test(column.type ?? "");
  const { decimal, dateOrder, remedy } = typing;
  const bare = `trim(${text})`;
  const numbers = NUMBER_SPELLINGS.filter(({ convention }) => convention === decimal);
  if (isNumber && decimal === "Comma") return asDeclared(text, respelled(bare, numbers[0]), column);
  if (reading?.type) return asDeclared(text, respelled(bare, reading.spelling), column, remedy);
  // No spelling fits all its values, so those that leave no doubt are tried on each.
  const dates = DATE_SPELLINGS.filter(({ convention }) => !convention || convention === dateOrder);
  const spellings = isNumber ? numbers : /^(DATE|TIMESTAMP)/i.test(column.type ?? "") ? dates : [];
  return asDeclared(text, respelledIfAny(bare, spellings), column, remedy);
}

function typed(
  textSql: string,
  names: readonly string[],
  readings: Readings,
  declared: ReadonlyMap<string, DeclaredColumn>,
  typing: Typing,
): string {
  const helpers: string[] = [];
  const stillEmpty: string[] = [];
  const results = names.map((name, position) => {
    const [text, reading, column] = [quoteName(name), readings.get(name), declared.get(name)];
    const as = `AS ${quoteName(column?.name ?? name)}`;
    if (column?.type) return `${declaredValue(text, column, reading, typing).value} ${as}`;
    if (typing.converted?.includes(name)) return `${text} ${as}`;
    if (!reading) {
      // A bare NULL fits any expression. DuckDB may never evaluate it, so it is verified in the WHERE clause.
      stillEmpty.push(`${text} IS NULL`);
      return `NULL ${as}`;
    }
    if (!reading.type) return `${text} ${as}`;
    const [plain, value] = [plainText(text, reading, typing), `leat_value_${position}`];
    if (plain === text && typing.proven?.get(name) === reading.type.name)
      return `CAST(${text} AS ${reading.type.name}) ${as}`;
    helpers.push(`CAST(${plain} AS ${reading.type.name}) AS ${value}`);
    return `CASE WHEN NOT (${reading.type.holds(plain, value)}) THEN ${CONTRADICTION} ELSE ${value} END ${as}`;
  });
  const where =
    stillEmpty.length > 0 ? `WHERE CASE WHEN ${stillEmpty.join(" AND ")} THEN true ELSE ${CONTRADICTION} END` : "";
  const columns = [...results, ...(typing.carried ?? []).map(quoteName)];
  return `SELECT ${columns.join(", ")} FROM (SELECT ${["*", ...helpers].join(", ")} FROM (${textSql}) ${where})`;
}
