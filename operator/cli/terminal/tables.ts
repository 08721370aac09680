// Text in columns, whose colours take no room.
import { stripVTControlCharacters } from "node:util";
import type { Json } from "../../../crds/schema/fields.ts";
import { qualityTable } from "../../console/quality.ts";

export const widthOf = (text: string): number => stripVTControlCharacters(text).length;

/** A line for each row. The columns at `rightAligned` hold numbers. */
export function table(rows: readonly string[][], gap = "   ", rightAligned: number[] = []): string[] {
  const widths = rows[0]?.map((_, column) => rows.reduce((most, row) => Math.max(most, widthOf(row[column] ?? "")), 0));
  const padded = (cell: string, column: number): string => {
    const padding = " ".repeat((widths?.[column] ?? 0) - widthOf(cell));
    return rightAligned.includes(column) ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(padded).join(gap).trimEnd());
}

export function qualityLines(outputs: Json | undefined): string[] {
  const rows = qualityTable(outputs);
  return rows.length > 0 ? table([["step", "rows in", "rows out", ""], ...rows], "  ", [1, 2]) : [];
}

/** A line that fits `columns`, if it is for a terminal. Its colours take no room, and all stay. */
export function clipped(line: string, columns: number | undefined): string {
  if (!columns || widthOf(line) <= columns) return line;
  let room = columns;
  return line.replaceAll(/\p{Cc}\[[\d;]*m|(.)/gsu, (found, shown) =>
    !shown || --room > 0 ? found : room === 0 ? "…" : "",
  );
}
