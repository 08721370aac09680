import { TaskError } from "../../../context.ts";
import type { SheetRow } from "./xlsx-rows.ts";

/** How many rows with values are looked at. */
export const BEGINNING_ROWS = 50;

const filled = ({ cells }: SheetRow): number => cells.filter((cell) => cell?.text.trim()).length;
const isAllText = ({ cells }: SheetRow): boolean => cells.every((cell) => cell?.kind === "text");
const firstColumn = ({ cells }: SheetRow): number => cells.findIndex((cell) => cell !== undefined);

/** How many of a sheet's first rows are a title above the header. It fails where that cannot be told. */
export function titleRows(rows: readonly SheetRow[]): number {
  const width = Math.max(...rows.map(filled));
  const left = Math.min(...rows.map(firstColumn));
  // A header may leave the column of the rows' own labels unnamed.
  const isWide = (row: SheetRow): boolean =>
    filled(row) + Number(firstColumn(row) > left && width - filled(row) === 1) > Math.max(1, width / 2);
  const isSetOff = (position: number): boolean => (rows[position + 1]?.number ?? 0) > (rows[position]?.number ?? 0) + 1;

  let title = Math.max(0, rows.findIndex(isWide));
  // Lines such as "Exported on | 2026-01-31" are as wide as a narrow table, but a gap and a wider header follow them.
  const gap = rows.findIndex((row, position) => position >= title && (isSetOff(position) || filled(row) === width));
  const [first, afterGap] = [rows[title], rows[gap + 1]];
  if (first && afterGap && isSetOff(gap) && isAllText(afterGap)) {
    const block = rows.slice(title, gap + 1);
    const isNarrower = block.every((row) => filled(row) < filled(afterGap));
    if (isNarrower && firstColumn(first) === left) title = gap + 1;
  }
  const [top, header] = [rows[0], rows[title]];
  if (!top || !header) return 0;

  const next = rows[title + 1];
  const isPlainTitle = isSetOff(title - 1) || rows.slice(0, title).every((row) => filled(row) === 1);
  if (title > 0 && !(isPlainTitle && (isAllText(header) || isSetOff(title - 1)))) throw undecided(top, header);
  // Headings over groups of columns, or more of a title. A row of data would be text only if the next were too.
  const mayBeHeader =
    next && filled(next) > filled(header) && isAllText(next) && !rows.slice(title + 2).every(isAllText);
  // In a single column, a title looks like a header.
  const mayBeTitle =
    width === 1 && next && isAllText(next) && (isSetOff(0) || !rows.slice(2).some(isAllText)) && rows.length > 2;
  if (next && (mayBeHeader || mayBeTitle)) throw undecided(header, next);
  return title;
}

function undecided(upper: SheetRow, lower: SheetRow): TaskError {
  const choices = `set skipLines to ${upper.number - 1} or ${lower.number - 1}`;
  return new TaskError("UnreadableSource", `row ${upper.number} or row ${lower.number} may be the header; ${choices}`);
}
