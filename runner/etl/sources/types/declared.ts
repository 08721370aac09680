// Types that the user has declared. A value must fit exactly: DuckDB's own cast would round 1.5 to an integer.

import type { DeclaredColumn } from "../../../../crds/schema/etl/csv-reading.ts";
import { quoteText } from "../../engine/sql.ts";
import { formattedCast } from "../../steps/exact-cast.ts";
import { CLOCK, DATE, matches, OFFSET } from "./text-types.ts";

const isFloating = (type: string): boolean => /^(DOUBLE|FLOAT|REAL)/i.test(type);

function exactPattern(type: string): string | undefined {
  if (isFloating(type)) return String.raw`(?i)[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)`;
  const scale = /^DECIMAL\(\d+, ?(\d+)\)$/.exec(type)?.[1] ?? (type.includes("INT") ? "0" : undefined);
  if (scale !== undefined) return String.raw`[+-]?\d*(\.\d{0,${scale}}0*)?`;
  return {
    DATE: `${DATE}([T ]00:00(:00)?)?`,
    TIME: CLOCK,
    TIMESTAMP: `${DATE}([T ]${CLOCK})?`,
    TIMESTAMPTZ: `${DATE}([T ]${CLOCK} ?(Z|UTC|${OFFSET})?)?`,
  }[type];
}

export const isText = (type: string): boolean => /^(VARCHAR|TEXT)$/i.test(type);

export interface Declared {
  /** A value that does not fit fails the query. */
  value: string;
  /** A struct of `fault` and `remedy` for a value that does not fit, and otherwise null. */
  misfit?: string;
}

/** For `text`, which a program would write as `respelled`. */
export function asDeclared(
  text: string,
  respelled: string,
  { name, type = "VARCHAR", format }: DeclaredColumn,
  advice?: string,
): Declared {
  if (isText(type)) return { value: text };
  const pattern = exactPattern(type.toUpperCase());
  const trimmed = `trim(${respelled})`;
  const value = format ? formattedCast(text, type, format) : `TRY_CAST(${trimmed} AS ${type})`;
  // DuckDB reads a number that is too large as infinity.
  const inRange = isFloating(type) ? ` AND (NOT isinf(${value}) OR ${trimmed} ILIKE '%inf%')` : "";
  const exact = pattern && !format ? `CASE WHEN ${matches(trimmed, pattern)}${inRange} THEN ${value} END` : value;
  const option = /^(DATE|TIME)/i.test(type) ? "give the column's format" : "set decimal";
  const remedy = advice ?? `change the type, ${option}, or list the value in nulls`;
  const unfit = `does not fit ${type}${format ? ` written as ${format}` : ""}`;
  const around = (before: string, after: string) => `${quoteText(before)} || left(${text}, 100) || ${quoteText(after)}`;
  const failure = `error(${around(`column ${name}: "`, `" ${unfit}; ${remedy}`)})`;
  const fault = around('has "', `" in column ${name}, which ${unfit}`);
  const isFilled = `trim(${text}) <> ''`;
  return {
    value: `CASE WHEN ${isFilled} THEN coalesce(${exact}, ${failure}) END`,
    misfit: `CASE WHEN ${isFilled} AND ${exact} IS NULL THEN {fault: ${fault}, remedy: ${quoteText(remedy)}} END`,
  };
}
