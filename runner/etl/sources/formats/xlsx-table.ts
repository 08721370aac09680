// A sheet as a table: its rows are copied as text, and get their types as those of a CSV file do.
import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { DeclaredColumn } from "../../../../crds/schema/etl/csv-reading.ts";
import { TaskError } from "../../../context.ts";
import { sameName } from "../../engine/rows.ts";
import { fileList, quoteName } from "../../engine/sql.ts";
import { unbuffered } from "../../engine/unbuffered.ts";
import { columnNames } from "../header.ts";
import { noRows, type Reader, type SourceContext, type SourceSpec } from "../source.ts";
import { withInferredTypes } from "../types/infer.ts";
import { BEGINNING_ROWS, titleRows } from "./xlsx-header.ts";
import type { Cell } from "./xlsx-numbers.ts";
import { type Formulas, readRows, type SheetRow } from "./xlsx-rows.ts";
import type { Sheet } from "./xlsx-workbook.ts";

const BATCH_LENGTH = 2 ** 18;
/** Typed as text, this is a fraction to some and thousands to others, and a workbook does not say which. */
const DOUBTFUL_NUMBER = /^\s*-?[1-9]\d{0,2}\.\d{3}\s*$/;
const NUMBERS_REMEDY = "store its cells as numbers, or respell and cast them in a step";

type Options = Pick<SourceSpec, "header" | "skipLines" | "nulls" | "columns" | "dateOrder">;

interface SheetColumn {
  name: string;
  position: number;
  kinds: ReadonlySet<Cell["kind"]>;
}

const holdsOnly = ({ kinds }: SheetColumn, kind: Cell["kind"]): boolean => kinds.size === 1 && kinds.has(kind);

export class SheetTable {
  /** The rows above the header that were found to be a title. */
  title: SheetRow[] = [];
  header: SheetRow | undefined;
  /** Those between the first row and the last. */
  emptyRows = 0;
  formulas: Formulas = { count: 0 };
  /** The rows that wait until the header is known. */
  #beginning: SheetRow[] | undefined = [];
  #lastRow: number | undefined;
  #batch = "";
  /** In bytes. DuckDB sizes its buffers by the longest row that it must expect. */
  #longestBatch = 2 ** 20;
  readonly #kinds: Set<Cell["kind"]>[] = [];
  /** By column, a text cell that is a DOUBTFUL_NUMBER. */
  readonly #doubts: string[] = [];
  readonly #copy: string;
  readonly #options: Options;
  readonly #context: SourceContext;

  private constructor(options: Options, context: SourceContext) {
    this.#copy = join(context.task.scratch, context.engine.uniqueName("sheet"));
    this.#options = options;
    this.#context = context;
    writeFileSync(this.#copy, "");
  }

  static async of(sheet: Sheet, options: Options, context: SourceContext): Promise<SheetTable> {
    const table = new SheetTable(options, context);
    table.formulas = await readRows(sheet, (row) => table.#take(row), context);
    table.#findHeader();
    table.#flush();
    context.expectRows?.(table.#lastRow ?? 0);
    return table;
  }

  /** With `keepsText`, text that looks like a date stays text. */
  async reader(warn: (message: string) => void, keepsText = false): Promise<Reader> {
    const columns = this.#columns();
    if (columns.length === 0) return noRows();
    const values = columns.map(({ name, position, kinds }) => {
      const text = `cells[${position + 1}]`;
      const midnights = String.raw`regexp_replace(${text}, '^(\d{4}-\d\d-\d\d)$', '\1 00:00:00')`;
      return `${kinds.has("date") && kinds.has("timestamp") ? midnights : text} AS ${quoteName(name)}`;
    });
    const rows = `FROM read_ndjson(${fileList([this.#copy])}, columns = {cells: 'VARCHAR[]'}, hive_partitioning = false,
      maximum_object_size = ${this.#longestBatch})`;
    const text = `SELECT ${values.join(", ")} FROM (${unbuffered(rows, "cells")})`;

    const { columns: declared = [], dateOrder } = this.#options;
    const implied = columns.flatMap((column): DeclaredColumn[] => {
      if (declared.some(({ name, type }) => type && sameName(name, column.name))) return [];
      if (holdsOnly(column, "time")) return [{ name: column.name, type: "TIME" }];
      const doubt = column.kinds.size > 1 ? this.#doubts[column.position] : undefined;
      if (doubt !== undefined) {
        const fault = `"${doubt}" can be read in more than one way; to read numbers, ${NUMBERS_REMEDY}`;
        warn(`column ${column.name} is read as text, since ${fault}`);
        return [{ name: column.name, type: "VARCHAR" }];
      }
      return keepsText && holdsOnly(column, "text") ? [{ name: column.name, type: "VARCHAR" }] : [];
    });
    const names = columns.map(({ name }) => name);
    const quoted = columns.filter((column) => holdsOnly(column, "text")).map(({ name }) => name);
    const typing = { columns: [...declared, ...implied], dateOrder, quoted, plain: keepsText, warn };
    return withInferredTypes(text, names, this.#context.engine, { ...typing, numbersRemedy: NUMBERS_REMEDY });
  }

  /** A column with neither a name nor a value is left out. */
  #columns(): SheetColumn[] {
    const headings = this.header?.cells ?? [];
    const hasHeader = this.#options.header !== false;
    const given = hasHeader ? [] : (this.#options.columns ?? []).map(({ name }) => name);
    const all = Array.from({ length: Math.max(headings.length, this.#kinds.length, given.length) }, (_, at) => at);
    const positions = hasHeader ? all.filter((at) => headings[at]?.text.trim() || this.#kinds[at]) : all;
    if (given.length > 0 && given.length < positions.length) {
      const fault = `the sheet has ${positions.length} columns, and ${given.length} are named`;
      throw new TaskError("InvalidSource", `columns: ${fault}; with no header, name them all, from column A on`);
    }
    const names = columnNames(positions.map((at) => given[at] ?? headings[at]?.text ?? ""));
    return positions.map((position, at) => ({
      name: names[at] ?? "",
      position,
      kinds: this.#kinds[position] ?? new Set(),
    }));
  }

  #take(row: SheetRow): void {
    if (row.number <= (this.#options.skipLines ?? 0)) return;
    if (!this.#beginning) this.#copyRow(row);
    else if (this.#beginning.push(row) === BEGINNING_ROWS) this.#findHeader();
  }

  #findHeader(): void {
    const rows = this.#beginning ?? [];
    this.#beginning = undefined;
    if (rows.length > 0 && this.#options.header !== false) {
      this.title = rows.splice(0, this.#options.skipLines === undefined ? titleRows(rows) : 0);
      this.header = rows.shift();
      this.#lastRow = this.header?.number;
    }
    for (const row of rows) this.#copyRow(row);
  }

  #copyRow({ number, cells }: SheetRow): void {
    this.emptyRows += number - 1 - (this.#lastRow ?? number - 1);
    this.#lastRow = number;
    const texts = cells.map((cell, position) => {
      if (!cell || this.#options.nulls?.includes(cell.text)) return null;
      this.#kinds[position] ??= new Set();
      this.#kinds[position].add(cell.kind);
      if (cell.kind === "text" && DOUBTFUL_NUMBER.test(cell.text)) this.#doubts[position] ??= cell.text;
      return cell.text;
    });
    this.#batch += `${JSON.stringify({ cells: texts })}\n`;
    if (this.#batch.length >= BATCH_LENGTH) this.#flush();
  }

  #flush(): void {
    this.#longestBatch = Math.max(this.#longestBatch, Buffer.byteLength(this.#batch));
    appendFileSync(this.#copy, this.#batch);
    this.#batch = "";
  }
}
