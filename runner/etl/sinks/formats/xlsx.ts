import { rm } from "node:fs/promises";
import { join } from "node:path";
import { TaskError } from "../../../context.ts";
import { type Column, type Rows, sameName } from "../../engine/rows.ts";
import { quoteName, quoteText } from "../../engine/sql.ts";
import { hasNoColumns, type SinkContext, type SinkFormat, type SinkSpec } from "../sink.ts";
import { writeLines } from "./lines.ts";
import { cellOf, letters, storedValue, textCell } from "./xlsx-cells.ts";

const MAX_ROWS = 1_048_576;
const MAX_COLUMNS = 16_384;
const USUAL_SHEET = "Sheet1";
const SHEET_NAME = /^(?!')[^\\/?*:[\]\p{Cc}]{1,31}(?<!')$/u;

function rowOf(number: string, cells: readonly string[]): string {
  const placed = cells.map((cell, position) => `'<c r="${letters(position)}' || ${number} || '" ' || ${cell}`);
  return `concat('<row r="', ${number}, '">', ${placed.join(", ")}, '</row>')`;
}

const widthOf = ({ name, type }: Column): number =>
  Math.min(60, Math.max(name.length + 2, /^(TIMESTAMP|VARCHAR|BIGINT)/.test(type) ? 20 : 12));

async function write(given: Rows, file: string, spec: SinkSpec, context: SinkContext): Promise<void> {
  const { engine, task } = context;
  const { sheet = USUAL_SHEET, header = true } = spec;
  if (!SHEET_NAME.test(sheet)) {
    throw new TaskError("InvalidSink", `"${sheet}" cannot name a sheet; use up to 31 characters, and none of \\/?*:[]`);
  }
  if (given.columns.length > MAX_COLUMNS) {
    throw new TaskError(
      "UnwritableSink",
      `a sheet holds ${MAX_COLUMNS} columns; select fewer, or write another format`,
    );
  }
  const values = given.columns.map((column) => `${storedValue(column)} AS ${quoteName(column.name)}`);
  const { sql, columns } = await engine.rows(`SELECT ${values.join(", ")} FROM (${given.sql})`);

  const { packWorkbook, sheetFrame } = await import("./xlsx-parts.ts");
  const { before, after } = sheetFrame(columns.map(widthOf));
  const headings = columns.map(({ name }) => textCell(quoteText(name), name));
  const [top] =
    header && !hasNoColumns(given) ? await engine.all<{ xml: string }>(`SELECT ${rowOf("'1'", headings)} AS xml`) : [];
  const tooMany = quoteText(
    `a sheet holds ${MAX_ROWS.toLocaleString("en-US")} rows; set rowsPerFile, or write another format`,
  );
  const rows = `SELECT CASE WHEN leat_row > ${MAX_ROWS} THEN error(${tooMany}) ELSE ${rowOf("leat_row", columns.map(cellOf))} END AS line
    FROM (SELECT *, row_number() OVER () + ${top ? 1 : 0} AS leat_row FROM (${sql})) AS source`;

  const part = join(task.scratch, engine.uniqueName("sheet"));
  await writeLines(rows, part, engine, { before: before + (top?.xml ?? ""), between: "\n", after });
  await packWorkbook({ part, name: sheet }, file, spec.compression !== "None", task.signal);
  await rm(part);
}

/** The workbook is written anew, so it must hold nothing but the table. */
async function read(file: string, spec: SinkSpec, context: SinkContext, names: readonly string[]) {
  const { openSheet } = await import("../../sources/formats/xlsx-workbook.ts");
  const { SheetTable } = await import("../../sources/formats/xlsx-table.ts");
  const refusal = (loss: string): TaskError =>
    new TaskError("UnwritableSink", `adding rows would lose ${loss}; write to a workbook of its own`);

  const sheet = await openSheet(file, undefined, context);
  if (sheet.otherSheets.length > 0) throw refusal("its other sheets");
  if (!sameName(sheet.name, spec.sheet ?? USUAL_SHEET)) {
    throw new TaskError("UnwritableSink", `its sheet is "${sheet.name}"; set sheet to that, or write to another file`);
  }
  const options =
    spec.header === false ? { header: false, columns: names.map((name) => ({ name })) } : { skipLines: 0 };
  const table = await SheetTable.of(sheet, options, context);
  if (table.formulas.count > 0) throw refusal("its formulas");
  const reader = await table.reader(() => {}, true);
  await reader.reconsider?.();
  return context.engine.rows(reader.sql());
}

export const xlsx: SinkFormat = {
  extensions: [".xlsx"],
  options: ["sheet", "header"],
  codecs: ["None"],
  typesByValue: true,
  needsOrder: true,
  write,
  read,
  stored: storedValue,
};
