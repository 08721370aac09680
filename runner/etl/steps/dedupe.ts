import { findColumn } from "../engine/rows.ts";
import { quoteName } from "../engine/sql.ts";
import { numbered } from "./row-wise.ts";
import type { StepPlanner } from "./step.ts";

/**
 * Sorts like rows together, keeps each that differs from the one before, and sorts back. A sort spills whatever the
 * keys are, whereas DISTINCT ON holds its groups' text in memory, and a window holds a whole partition.
 */
export const dedupe: StepPlanner<"dedupe"> = ({ by, latestBy }, input) => {
  const column = (name: string): string => quoteName(findColumn(input, name).name);
  const all = input.columns.map(({ name }) => quoteName(name));
  const keys = by?.map(column) ?? all;
  const best = latestBy === undefined ? "leat_position" : `${column(latestBy)} DESC NULLS LAST, leat_position DESC`;
  const differs = [
    "lag(leat_position) OVER () IS NULL",
    ...keys.map((key) => `lag(${key}) OVER () IS DISTINCT FROM ${key}`),
  ];
  return {
    sql: `SELECT ${all.join(", ")}
      FROM (SELECT *, ${differs.join(" OR ")} AS leat_kept FROM (FROM ${numbered(input)} ORDER BY ${keys.join(", ")}, ${best}))
      WHERE leat_kept ORDER BY leat_position`,
  };
};
