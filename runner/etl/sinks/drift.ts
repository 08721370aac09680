// What happens when the rows' columns differ from those that a sink already has.

import type { DriftPolicy } from "../../../crds/schema/etl/sink.ts";
import { TaskError } from "../../context.ts";
import { type Column, named } from "../engine/rows.ts";
import { isNumeric } from "../engine/types.ts";

export interface Drift<C> {
  /** Columns that the sink is to gain. */
  added: C[];
  /** Columns that are not written. */
  ignored: C[];
}

type Named = Pick<Column, "name">;

const lacking = <C extends Named>(columns: readonly C[], others: readonly Named[]): C[] =>
  columns.filter(({ name }) => !named(others, name));

export const listed = (columns: readonly Named[]): string => columns.map(({ name }) => `"${name}"`).join(", ");

/** Compares names, and fails with `SchemaDrift` unless the policy allows their difference. */
export function driftOf<C extends Named>(
  existing: readonly Named[],
  incoming: readonly C[],
  policy: DriftPolicy = "Fail",
): Drift<C> {
  const [extra, missing] = [lacking(incoming, existing), lacking(existing, incoming)];
  if (extra.length === incoming.length) {
    const fault = `it has the columns ${listed(existing)}, and the rows have none of them`;
    throw new TaskError("SchemaDrift", `${fault}; check the sink's path and options, or replace it`);
  }
  if (policy === "AddColumns") return { added: extra, ignored: [] };
  if (policy === "Ignore" || extra.length + missing.length === 0) return { added: [], ignored: extra };
  const faults = [
    ...(extra.length > 0 ? [`bring ${listed(extra)}, which the sink does not have`] : []),
    ...(missing.length > 0 ? [`lack ${listed(missing)}, which the sink has`] : []),
  ];
  throw new TaskError("SchemaDrift", `the rows ${faults.join(", and ")}; set onDrift to AddColumns or Ignore`);
}

const INTEGER_DIGITS: Record<string, number> = {
  TINYINT: 3,
  UTINYINT: 3,
  SMALLINT: 5,
  USMALLINT: 5,
  INTEGER: 10,
  UINTEGER: 10,
  BIGINT: 19,
  UBIGINT: 20,
  HUGEINT: 38,
  UHUGEINT: 38,
};

/** The digits before and after the point, for an integer or a decimal. */
export function digitsOf(type: string): { whole: number; places: number } | undefined {
  const [, width = INTEGER_DIGITS[type], places = 0] = /^DECIMAL\((\d+),(\d+)\)$/.exec(type) ?? [];
  return width === undefined ? undefined : { whole: Number(width) - Number(places), places: Number(places) };
}

/** A type of the same kind that is meant to hold the values of both. Whether it does is for the values to show. */
export function widerType(a: string, b: string): string | undefined {
  const [first, second] = [digitsOf(a), digitsOf(b)];
  if (first && second) {
    const [whole, places] = [Math.max(first.whole, second.whole), Math.max(first.places, second.places)];
    return places === 0 && whole <= 19 ? "BIGINT" : `DECIMAL(${Math.min(38, whole + places)},${places})`;
  }
  if (isNumeric(a) && isNumeric(b)) return "DOUBLE";
  const times = ["DATE", "TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP", "TIMESTAMP_NS"];
  const ranks = [times.indexOf(a), times.indexOf(b)];
  return ranks.includes(-1) ? undefined : times[Math.max(...ranks)];
}
