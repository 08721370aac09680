// Select lists that change some columns and leave the others where they are.

import { TaskError } from "../../context.ts";
import { type Column, named, type Rows, repeatedName } from "../engine/rows.ts";
import { quoteName } from "../engine/sql.ts";

export interface Computed {
  name: string;
  value: string;
}

export const selectList = (columns: readonly Computed[]): string =>
  columns.map(({ name, value }) => `${value} AS ${quoteName(name)}`).join(", ");

export const unchanged = ({ name }: Column): Computed => ({ name, value: `input.${quoteName(name)}` });

/** Each change takes the place of the column of its name, or else comes last. */
export function withColumns({ columns }: Rows, changes: readonly Computed[]): string {
  const repeated = repeatedName(changes.map(({ name }) => name));
  if (repeated !== undefined) throw new TaskError("InvalidStep", `it lists "${repeated}" twice; remove one`);
  return selectList([
    ...columns.map((column) => named(changes, column.name) ?? unchanged(column)),
    ...changes.filter(({ name }) => !named(columns, name)),
  ]);
}
