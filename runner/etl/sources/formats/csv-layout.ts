// Finds the table in the beginning of a file. DuckDB's own sniffer may take any line for the header and skip the rest.
import { TaskError } from "../../../context.ts";
import { columnNames } from "../header.ts";
import type { SourceSpec } from "../source.ts";
import { type CsvRecord, type Dialect, isBlank, lineEndsIn, Splitter } from "./csv-records.ts";
import { cellsOf, commonWidth, headerBelowTitle, holdsFigures, isFigure, valuesOf } from "./csv-title.ts";

const DELIMITERS = [",", ";", "\t", "|"];
const JUDGED_RECORDS = 200;

export interface Beginning {
  text: string;
  isAll: boolean;
}

export interface Layout {
  dialect: Dialect;
  names: string[];
  /** All that comes before the first row: titles, and the header. */
  preamble: string;
  /** How many empty fields a row may have after its last column. */
  spare: number;
  /** Every delimiter is followed by a space, which is no part of the value. */
  spaced: boolean;
  /** Every field is quoted, so quotes do not set text apart from null. */
  allQuoted: boolean;
  /** U+FFFD stands for bytes that are not UTF-8. */
  damaged?: boolean;
  /** What was assumed, and the option that says otherwise. */
  notes: string[];
}

/** There is none if the file has nothing but empty lines. */
export function findLayout({ text, isAll }: Beginning, spec: SourceSpec, usual: string): Layout | undefined {
  const [hint = "", hinted] = /^"?sep=([^\r\n])"?[,;\t]*(?:\r*\n|\r|$)/i.exec(text) ?? [];
  const skipped =
    spec.skipLines === undefined
      ? hint
      : (new RegExp(String.raw`^(?:[^\r\n]*(?:\r*\n|\r|$)){${spec.skipLines}}`).exec(text)?.[0] ?? "");
  const rest = { text: text.slice(skipped.length), isAll };
  const { quote = '"', escape: escaper = quote || '"' } = spec;
  const dialectOf = (delimiter: string): Dialect => ({ delimiter, quote, escape: escaper });
  const dialect = dialectOf(
    spec.delimiter ??
      hinted ??
      detectDelimiter(rest, dialectOf, usual, spec.skipLines === undefined && spec.header !== false),
  );
  if ([quote, escaper].includes(dialect.delimiter))
    throw new TaskError("InvalidSource", "the delimiter is also the quote or the escape; change one");

  const records = firstRecords(rest, dialect);
  const filled = records.filter((record) => !isBlank(record));
  const [first] = filled;
  if (!first && isAll) return undefined;
  if (!first)
    throw new TaskError(
      "UnreadableSource",
      "no whole line was found at its start; look for a quote that is not closed, or set skipLines",
    );
  if (spec.header === false) {
    const width = spec.columns?.length ?? commonWidth(filled);
    const names = columnNames(Array.from({ length: width }, (_, position) => spec.columns?.[position]?.name ?? ""));
    const spare = spareFields(filled, width);
    return { dialect, names, preamble: skipped, spare, spaced: false, allQuoted: areAllQuoted(filled), notes: [] };
  }

  const header = (spec.skipLines === undefined && headerBelowTitle(records)) || first;
  const preamble = skipped + rest.text.slice(0, header.end);
  const line = lineEndsIn(preamble.slice(0, preamble.lastIndexOf(header.raw))) + 1;
  if (header.broken)
    throw new TaskError(
      "MalformedRow",
      `line ${line} has a quote that is not closed; mend it, or set skipLines or quote: ${header.raw.slice(0, 200)}`,
    );
  const rows = filled.slice(filled.indexOf(header) + 1);
  const notes = doubtsAbout(header, rows, spec);
  if (header !== first)
    notes.unshift(
      `line ${line} is taken for the header, and what is above it is left out; set skipLines to confirm or change that`,
    );
  return {
    dialect,
    preamble,
    notes,
    allQuoted: areAllQuoted([header, ...rows]),
    ...columnsUnder(header, rows, dialect),
  };
}

function firstRecords({ text, isAll }: Beginning, dialect: Dialect): CsvRecord[] {
  const records: CsvRecord[] = [];
  for (const record of new Splitter(dialect).recordsIn(text, isAll)) if (records.push(record) === JUDGED_RECORDS) break;
  return records;
}

/** Quoted figures show that it is the writer's habit. Others quote all text, and there `"NA"` is text on purpose. */
const areAllQuoted = (records: readonly CsvRecord[]): boolean =>
  records.every(({ fields }) => fields.every(({ quoted }) => quoted)) &&
  records.some((record) => valuesOf(record).some(isFigure));

/** The one that splits the header, and most rows into as many fields. */
function detectDelimiter(
  beginning: Beginning,
  dialectOf: (delimiter: string) => Dialect,
  usual: string,
  mayHaveTitle: boolean,
): string {
  const scores = DELIMITERS.map((delimiter) => {
    const records = firstRecords(beginning, dialectOf(delimiter));
    const filled = records.filter((record) => !isBlank(record));
    const width = (headerBelowTitle(records) ?? filled[0])?.fields.length ?? 0;
    const fitting = filled.filter(
      (record) => record.fields.length >= width && !cellsOf(record).slice(width).some(Boolean),
    );
    return { delimiter, score: width > 1 ? fitting.length : 0 };
  });
  const best = Math.max(...scores.map(({ score }) => score));
  const leaders = scores.filter(({ score }) => score === best).map(({ delimiter }) => delimiter);
  // Tabs are hardly ever part of values, and bars often are.
  const [leader = usual, rival] = leaders.includes("\t")
    ? ["\t"]
    : leaders.filter((delimiter) => delimiter !== "|" || leaders.length === 1);
  if (best === 0) return forOneColumn(beginning, dialectOf, usual, mayHaveTitle);
  if (rival === undefined) return leader;
  throw new TaskError("UnreadableSource", `its fields may be separated by "${leader}" or by "${rival}"; set delimiter`);
}

/** The first line is one field, whatever the delimiter. It may yet be a title, if the lines below split alike. */
function forOneColumn(
  beginning: Beginning,
  dialectOf: (delimiter: string) => Dialect,
  usual: string,
  mayHaveTitle: boolean,
): string {
  const hidden = DELIMITERS.find((delimiter) => {
    const rows = firstRecords(beginning, dialectOf(delimiter)).filter((record) => !isBlank(record));
    const below = rows.slice(
      Math.max(
        0,
        rows.findIndex(({ fields }) => fields.length > 1),
      ),
    );
    const width = commonWidth(below);
    const fitting = below.filter(({ fields }) => fields.length === width).length;
    // With the usual delimiter such rows fail, and say so themselves.
    return delimiter !== usual && width > 1 && fitting > Math.max(1, rows.length / 2, below.length * 0.9);
  });
  if (hidden === undefined || !mayHaveTitle) return usual;
  const readings = `a title above fields separated by ${JSON.stringify(hidden)}, or the name of its only column`;
  const remedy = "set skipLines to the number of lines above the header, which may be 0";
  throw new TaskError("UnreadableSource", `its first line may be ${readings}; ${remedy}`);
}

/** A last empty field on a single row is more likely a value pushed aside by a delimiter than a habit. */
function spareFields(rows: readonly CsvRecord[], width: number): number {
  const longer = rows.filter((row) => row.fields.length > width && !cellsOf(row).slice(width).some(Boolean));
  return longer.length > Math.max(1, rows.length / 2) ? commonWidth(longer) - width : 0;
}

function columnsUnder(
  header: CsvRecord,
  rows: readonly CsvRecord[],
  { delimiter }: Dialect,
): Pick<Layout, "names" | "spare" | "spaced"> {
  const cells = cellsOf(header);
  // Spreadsheets add columns with neither a name nor a value.
  const isUsed = (cell: string, column: number) =>
    cell !== "" || rows.some(({ fields }) => fields[column]?.text.trim());
  const width = Math.max(1, cells.findLastIndex(isUsed) + 1);
  const isSpaced = ({ fields, raw }: CsvRecord) =>
    raw.includes(`${delimiter} `) && fields.slice(1).every(({ text, quoted }) => quoted || /^( |$)/.test(text));
  return {
    names: columnNames(cells.slice(0, width)),
    spare: Math.max(cells.length - width, spareFields(rows, width)),
    spaced: width > 1 && delimiter !== " " && [header, ...rows].every(isSpaced),
  };
}

function doubtsAbout(header: CsvRecord, rows: readonly CsvRecord[], spec: SourceSpec): string[] {
  const notes: string[] = [];
  const figure = cellsOf(header).find((cell, column) => isFigure(cell) && holdsFigures(rows, column));
  if (spec.header === undefined && figure !== undefined) {
    notes.push(
      `the header has "${figure}", which looks like a value; set header to false if it is a row, or else to true`,
    );
  }
  const [first, ...others] = cellsOf(header);
  const namesOnlyFirst = first !== "" && others.length > 0 && !others.some(Boolean);
  if (spec.skipLines === undefined && namesOnlyFirst && rows.some((row) => valuesOf(row).length > 1)) {
    notes.push(
      `the header names only one column, "${first}"; if that is a title, set skipLines to the lines above the header`,
    );
  }
  return notes;
}
