// The types that a column of text can be given without changing any of its values.
import { quoteText } from "../../engine/sql.ts";

/** What one value looks like. */
type Shape = "integer" | "decimal" | "scientific" | "boolean" | "date" | "timestamp" | "instant" | "text";

/** What the values of a column have in common. Nulls play no part. */
export interface Profile {
  shapes: Shape[];
  /** The most digits before and after the decimal point. */
  whole: number;
  scale: number;
  fitsDouble: boolean;
  /** A value that only text can hold, and the share of such values. */
  odd: string | null;
  oddShare: number;
  /** A number with a decimal point. */
  fraction: string | null;
  /** Whether some value is empty or has spaces around it. */
  isPadded?: boolean | null;
}

export interface TextType {
  /** DuckDB's name for it. */
  name: string;
  /** A condition under which `value`, cast from `text`, is exact, and its column would still be given this type. */
  holds(text: string, value: string): string;
}

/** Any text that matches the pattern `holds`, if it can be cast at all. The pattern means the same to JavaScript. */
export interface ProvableType extends TextType {
  pattern: string;
}

const WHOLE = String.raw`-?(0|[1-9]\d*)`;
const DECIMAL = String.raw`${WHOLE}(\.\d+)?`;
// The exponent must have a sign, as programs write it, so that a code such as 12E3 is not a number.
const SCIENTIFIC = String.raw`-?\d(\.\d+)?[eE][+-]\d\d?`;
export const DATE = String.raw`([1-9]\d{3}|0[1-9]\d\d|00[1-9]\d|000[1-9])-\d\d-\d\d`;
export const CLOCK = String.raw`\d\d?:\d\d(:\d\d(\.\d{1,6}0*)?)?`;
const TIMESTAMP = String.raw`${DATE}[T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?`;
/** DuckDB would take any two digits for hours or minutes. */
export const OFFSET = String.raw`[+-]([01]\d|2[0-3])(:?[0-5]\d)?`;
const INSTANT = `${TIMESTAMP}(Z|${OFFSET})`;
const BOOLEAN = "true|false|True|False|TRUE|FALSE";

export const matches = (text: string, pattern: string): string => `regexp_full_match(${text}, ${quoteText(pattern)})`;
const spelled = (name: string, pattern: string): ProvableType => ({
  name,
  pattern,
  holds: (text) => matches(text, pattern),
});
const printsAs = (text: string, value: string): string => `CAST(${value} AS VARCHAR) = ${text}`;
/** Any number of 15 digits survives as a double. */
const fitsDouble = (text: string, value: string): string => `(strlen(${text}) <= 15 OR ${printsAs(text, value)})`;

export const BIGINT: ProvableType = {
  name: "BIGINT",
  holds: printsAs,
  pattern: String.raw`[1-9]\d{0,17}|0|-[1-9]\d{0,17}`,
};
const DOUBLE: TextType = {
  name: "DOUBLE",
  holds: (text, value) => `${matches(text, `${DECIMAL}|${SCIENTIFIC}`)} AND ${fitsDouble(text, value)}`,
};

const BY_SHAPE: Partial<Record<Shape, ProvableType>> = {
  integer: BIGINT,
  boolean: spelled("BOOLEAN", BOOLEAN),
  date: spelled("DATE", DATE),
  timestamp: spelled("TIMESTAMP", TIMESTAMP),
  instant: spelled("TIMESTAMPTZ", INSTANT),
};

/** The narrower come first. */
export const PROVABLE_TYPES: readonly ProvableType[] = [
  ...Object.values(BY_SHAPE),
  ...[1, 2, 3, 4].map((scale) => decimal(18, scale, 12)),
];

/** An expression for a value's `Shape`. */
export function shapeOf(text: string): string {
  const cases = Object.entries(BY_SHAPE).map(([shape, { name, holds }]) => {
    const value = `TRY_CAST(${text} AS ${name})`;
    return `WHEN ${holds(text, value)} AND ${value} IS NOT NULL THEN '${shape}'`;
  });
  const [integer, ...others] = cases;
  const numbers = `WHEN ${matches(text, DECIMAL)} THEN 'decimal' WHEN ${matches(text, SCIENTIFIC)} THEN 'scientific'`;
  return `CASE ${integer} ${numbers} ${others.join(" ")} ELSE 'text' END`;
}

/** Aggregates that give the fields of a `Profile`. */
export function profileOf(text: string, shape: string): string {
  const point = `strpos(${text} || '.', '.')`;
  return `list(DISTINCT ${shape}) AS shapes,
    min(CASE WHEN ${shape} = 'text' THEN left(${text}, 100) END) AS odd,
    bool_or(CASE WHEN ${shape} = 'text' THEN ${text} = '' OR ${text} <> trim(${text}) END) AS isPadded,
    avg(CAST(${shape} = 'text' AS INTEGER)) AS oddShare,
    min(CASE WHEN ${shape} IN ('decimal', 'scientific') AND contains(${text}, '.') THEN ${text} END) AS fraction,
    CAST(max(${point} - 1 - CAST(starts_with(${text}, '-') AS INTEGER)) AS INTEGER) AS whole,
    CAST(max(greatest(length(${text}) - ${point}, 0)) AS INTEGER) AS scale,
    bool_and(${fitsDouble(text, `TRY_CAST(${text} AS DOUBLE)`)} IS TRUE) AS fitsDouble`;
}

/** The type for a column, or none if it must stay text. */
export function typeFor(profile: Profile): TextType | undefined {
  const [shape, ...others] = profile.shapes;
  if (shape && others.length === 0 && BY_SHAPE[shape]) return BY_SHAPE[shape];
  const numeric = profile.shapes.every((shape) => ["integer", "decimal", "scientific"].includes(shape));
  return numeric ? numberType(profile) : undefined;
}

function numberType({ shapes, whole, scale, fitsDouble }: Profile): TextType | undefined {
  if (shapes.includes("scientific")) return fitsDouble ? DOUBLE : undefined;
  // So many places are a program's printing of doubles, and would leave a DECIMAL no room to multiply.
  if (scale > 9 && fitsDouble) return DOUBLE;
  // Up to 18 digits are computed in 64 bits, which is much faster.
  if (scale <= 4 && whole <= 12) return decimal(18, scale, 12);
  return whole + scale <= 38 ? decimal(38, scale, 38 - scale) : undefined;
}

function decimal(width: number, scale: number, whole: number): ProvableType {
  const fraction = scale > 0 ? String.raw`(\.\d{1,${scale}})?` : "";
  return spelled(`DECIMAL(${width},${scale})`, String.raw`-?(0|[1-9]\d{0,${whole - 1}})${fraction}`);
}
