import type { MalformedRow, Reject } from "../malformed.ts";
import type { Layout } from "./csv-layout.ts";
import {
  type CsvRecord,
  type Field,
  isBlank,
  lineEndsIn,
  literally,
  MAX_RECORD_BYTES,
  type Run,
  Splitter,
} from "./csv-records.ts";

/** A row with a value that does not fit its declared type. */
export interface Misfit extends Pick<MalformedRow, "fault" | "remedy"> {
  /** Its place among the file's rows, from 1. */
  row: number;
}

/** Old Windows programs end a file with it. */
const END_OF_FILE = "\x1A";

/** Writes a file's records again: below one line, with one kind of line end, and none empty or malformed. */
export class Tidier {
  emptyRows = 0;
  spansLines = false;
  #line: number;
  /** The rows that DuckDB would have read so far, misfits included. */
  #rows = 0;
  /** Empty lines since the last row. */
  #gap = 0;
  #misfit: Misfit | undefined;
  readonly #misfits: AsyncIterator<Misfit> | undefined;
  readonly #splitter: Splitter;
  readonly #layout: Layout;
  readonly #lineEnd: string;
  readonly #reject: Reject;
  readonly #needsEscape: RegExp;

  constructor(layout: Layout, lineEnd: string, reject: Reject, misfits?: AsyncIterator<Misfit>) {
    this.#misfits = misfits;
    this.#splitter = new Splitter(layout.dialect);
    this.#layout = layout;
    this.#lineEnd = lineEnd;
    this.#reject = reject;
    this.#line = lineEndsIn(layout.preamble) + 1;
    this.#needsEscape = new RegExp(`[${literally(layout.dialect.quote + layout.dialect.escape)}]`, "g");
  }

  async *tidy(batches: AsyncIterable<(Run | CsvRecord)[]>): AsyncIterable<string> {
    await this.#nextMisfit();
    yield `header${this.#lineEnd}`;
    for await (const pieces of batches) {
      const texts: string[] = [];
      for (const piece of pieces) {
        if ("fields" in piece) texts.push(await this.#record(piece));
        else if ((this.#misfit?.row ?? Infinity) > this.#rows + this.#gap + piece.records)
          texts.push(this.#closeGap(), this.#run(piece));
        else for (const record of this.#splitter.recordsIn(piece.text, true)) texts.push(await this.#record(record));
      }
      yield texts.join("");
    }
    this.emptyRows += this.#gap;
  }

  async #nextMisfit(): Promise<void> {
    this.#misfit = (await this.#misfits?.next())?.value;
  }

  /** With one column, an empty line between rows is the only way to write a null. */
  #closeGap(): string {
    const gap = this.#gap;
    this.#gap = 0;
    if (this.#layout.names.length > 1) {
      this.emptyRows += gap;
      return "";
    }
    this.#rows += gap;
    return this.#lineEnd.repeat(gap);
  }

  #run({ text, records }: Run): string {
    const lines = lineEndsIn(text);
    this.spansLines ||= lines > records;
    this.#line += lines;
    this.#rows += records;
    return text;
  }

  async #record(record: CsvRecord): Promise<string> {
    const [place, breaks] = [{ line: this.#line, content: record.raw }, lineEndsIn(record.raw)];
    this.spansLines ||= breaks > 0;
    this.#line += breaks + 1;
    if (isBlank(record) || record.raw === END_OF_FILE) {
      this.#gap++;
      return "";
    }
    const fault = faultOf(record, this.#layout);
    if (fault) {
      // Misfits are looked for in a file whose other faults have been told.
      if (!this.#misfits) this.#reject({ ...place, ...fault });
      return "";
    }
    const nulls = this.#closeGap();
    if (++this.#rows !== this.#misfit?.row) return nulls + this.#written(record);
    this.#reject({ ...place, ...this.#misfit });
    await this.#nextMisfit();
    return nulls;
  }

  #written({ fields }: CsvRecord): string {
    const { names, dialect } = this.#layout;
    const texts = fields.slice(0, names.length).map((field, column) => this.#field(field, column));
    return texts.join(dialect.delimiter) + this.#lineEnd;
  }

  #field({ text, quoted }: Field, column: number): string {
    const { dialect, spaced } = this.#layout;
    if (quoted)
      return dialect.quote + text.replaceAll(this.#needsEscape, (found) => dialect.escape + found) + dialect.quote;
    return spaced && column > 0 ? text.replace(/^ +/, "") : text;
  }
}

function faultOf(
  { fields, broken, raw }: CsvRecord,
  { names, spare, dialect, damaged }: Layout,
): Pick<MalformedRow, "fault" | "remedy"> | undefined {
  if (damaged && raw.includes("\uFFFD")) return { fault: "is not UTF-8", remedy: "mend it" };
  if (broken) {
    const remedy = `write a quote inside quotes as ${dialect.escape}${dialect.quote}, or set escape or quote`;
    return { fault: "has a quote that is not closed", remedy };
  }
  if (raw.length > MAX_RECORD_BYTES) return { fault: "is longer than 8 MB", remedy: "shorten it" };
  const surplus = fields.slice(names.length);
  if (fields.length < names.length) {
    return { fault: `has only ${fields.length} of ${names.length} fields`, remedy: "complete or remove it" };
  }
  if (surplus.length <= spare && surplus.every(({ text }) => text.trim() === "")) return undefined;
  const remedy = `quote values that hold ${JSON.stringify(dialect.delimiter)}, or set delimiter, or skipLines if the header is further down`;
  return { fault: `has ${fields.length} fields instead of ${names.length}`, remedy };
}
