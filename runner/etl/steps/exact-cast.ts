// A cast that changes no value. DuckDB's own rounds 1.5 to 2, drops a time of day, and reads 0x10 as 16.

import { quoteText } from "../engine/sql.ts";
import { isNumeric } from "../engine/types.ts";
import { CLOCK, DATE, matches, OFFSET } from "../sources/types/text-types.ts";

const NUMBER = String.raw`[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`;
const UTC = String.raw`( ?(Z|UTC|\+00(:?00)?))?`;

/** Times are in UTC throughout, so a type without a zone loses nothing by dropping that one. */
const PATTERNS: Record<string, string> = {
  DATE: String.raw`${DATE}([T ]00:00(:00(\.0+)?)?${UTC})?`,
  TIME: CLOCK,
  TIMESTAMP: `${DATE}([T ]${CLOCK}${UTC})?`,
  TIMESTAMPTZ: `${DATE}([T ]${CLOCK} ?(Z|UTC|${OFFSET})?)?`,
};

const significantDigits = (number: string): string =>
  String.raw`trim(regexp_replace(${number}, '[eE].*|\D', '', 'g'), '0')`;

/** The value that `text` spells, or null if the type cannot hold exactly that. The text is computed many times. */
export function exactCast(text: string, type: string): string {
  if (type === "VARCHAR" || type === "TEXT") return text;
  if (type === "BOOLEAN" || type === "UUID" || type === "JSON") return `TRY_CAST(trim(${text}) AS ${type})`;
  const value = `TRY_CAST(${text} AS ${type})`;
  const printed = `CAST(${value} AS VARCHAR)`;
  return `CASE WHEN ${printed} = ${text} THEN ${value} ELSE ${respelled(`trim(${text})`, type)} END`;
}

/** For text that is not as DuckDB would print the value. */
function respelled(text: string, type: string): string {
  const value = `TRY_CAST(${text} AS ${type})`;
  const pattern = PATTERNS[type.replace(" WITH TIME ZONE", "TZ")];
  if (pattern) {
    // DuckDB takes neither a zone nor a space before one after a time without seconds.
    const full = String.raw`regexp_replace(${text}, '([T ]\d\d?:\d\d) ?([Z+U-])', '\1:00\2')`;
    return `CASE WHEN ${matches(text, pattern)} THEN TRY_CAST(regexp_replace(${full}, ' ?UTC| ([Z+-])', '\\1') AS ${type}) END`;
  }
  if (!isNumeric(type)) return "NULL";
  const sameDigits = `${significantDigits(text)} = ${significantDigits(`CAST(${value} AS VARCHAR)`)}`;
  // Whoever asks for a double expects a fraction to be near, but not an id to change or a number to vanish.
  const near = `NOT ${matches(text, String.raw`[+-]?\d+`)} AND isfinite(${value}) AND ${value} <> 0`;
  const exact = type === "DOUBLE" ? `(${near} OR ${sameDigits})` : sameDigits;
  return `CASE WHEN ${matches(text, NUMBER)} AND ${exact} THEN ${value} END`;
}

/** The same for a date or a time that is written in a format of strptime's. */
export function formattedCast(text: string, type: string, format: string): string {
  const time = `try_strptime(trim(${text}), ${quoteText(format)})`;
  // %Y would take the 26 of 01/02/26 for the year 26.
  return `CASE WHEN year(${time}) >= 100 THEN CAST(CAST(${time} AS TIMESTAMP) AS ${type}) END`;
}

/** Whether a cast lost nothing. Blank text stands for no value. */
export const fits = (text: string, value: string): string =>
  `(${value} IS NOT NULL OR ${text} IS NULL OR trim(${text}) = '')`;

/** Fails the query, and shows the value. */
export const refusal = (column: string, text: string, fault: string): string =>
  `error(${quoteText(`column ${column}: "`)} || translate(left(${text}, 100), chr(10) || chr(13), '  ') || ${quoteText(`" ${fault}`)})`;
