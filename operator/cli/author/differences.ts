// How what a task gave differs from what a test case expects, as lines for a person.
import type { Json, JsonObject } from "../../../crds/schema/fields.ts";
import { canonicalJson, isMap } from "../../plan/canonical.ts";
import { table } from "../terminal/tables.ts";

const MAX_ROWS_SHOWN = 20;

/** A row has every column and a struct every field, so a case may leave out those that are null. */
function withoutNulls(value: Json): Json {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isMap(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, inner]) => (inner === null ? [] : [[key, withoutNulls(inner)]])),
  );
}

const fingerprint = (row: JsonObject): string => canonicalJson(withoutNulls(row));
const show = (value: Json | undefined): string => (value === undefined ? "nothing" : JSON.stringify(value));

/** The rows of `rows` that `others` lacks, counting repeats. */
function surplus(rows: readonly JsonObject[], others: readonly JsonObject[]): JsonObject[] {
  const available = new Map<string, number>();
  for (const key of others.map(fingerprint)) available.set(key, (available.get(key) ?? 0) + 1);
  return rows.filter((row) => {
    const key = fingerprint(row);
    const left = available.get(key) ?? 0;
    available.set(key, left - 1);
    return left <= 0;
  });
}

function signedTable(signed: [sign: string, row: JsonObject][]): string[] {
  const shown = signed.slice(0, MAX_ROWS_SHOWN);
  const columns = [...new Set(shown.flatMap(([, row]) => Object.keys(row)))];
  const cells = [
    [" ", ...columns],
    ...shown.map(([sign, row]) => [sign, ...columns.map((column) => show(row[column] ?? null))]),
  ];
  const lines = table(cells, "  ");
  return signed.length > shown.length ? [...lines, `… and ${signed.length - shown.length} more`] : lines;
}

export function rowDifferences(
  expected: readonly JsonObject[],
  actual: readonly JsonObject[],
  ordered: boolean,
): string[] {
  const [missing, unexpected] = [surplus(expected, actual), surplus(actual, expected)];
  if (missing.length + unexpected.length > 0) {
    // In turns, since a missing row and an unexpected one are usually one row with a wrong value.
    const signed = Array.from({ length: Math.max(missing.length, unexpected.length) }, (_, at) => [
      ["-", missing[at]],
      ["+", unexpected[at]],
    ]).flat();
    return [
      "rows differ (- expected, + actual):",
      ...signedTable(signed.filter((entry): entry is [string, JsonObject] => entry[1] !== undefined)),
    ];
  }
  const at = ordered
    ? expected.findIndex((row, position) => fingerprint(row) !== fingerprint(actual[position] ?? {}))
    : -1;
  if (at < 0) return [];
  return [
    `the rows are right, but their order differs from row ${at + 1} (- expected, + actual):`,
    ...signedTable([
      ["-", expected[at] ?? {}],
      ["+", actual[at] ?? {}],
    ]),
  ];
}

/** Only what `expected` names is compared. */
export function outputDifferences(expected: Json, actual: Json | undefined, path = "outputs"): string[] {
  if (isMap(expected) && isMap(actual))
    return Object.entries(expected).flatMap(([key, value]) => outputDifferences(value, actual[key], `${path}.${key}`));
  return canonicalJson(expected) === canonicalJson(actual) ? [] : [`${path} is ${show(actual)}, not ${show(expected)}`];
}
