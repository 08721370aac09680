// DuckDB reads a plain file in place. Any other is first written again without what DuckDB refuses or misreads.
import { createReadStream, createWriteStream } from "node:fs";
import { rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { isDeepStrictEqual } from "node:util";
import { TaskError } from "../../../context.ts";
import { reportPass } from "../../progress.ts";
import { beginningOf, bytesAt, someLineEndsIn } from "../bytes.ts";
import { beginsAsUtf8, type StrayBytes, textIn } from "../encoding.ts";
import type { Reject } from "../malformed.ts";
import type { SourceContext, SourceSpec } from "../source.ts";
import { type Beginning, findLayout, type Layout } from "./csv-layout.ts";
import { type CsvRecord, lineEndsIn, literally, plainField, type Run, Splitter, scan } from "./csv-records.ts";
import { type Survey, survey } from "./csv-survey.ts";
import { type Misfit, Tidier } from "./csv-tidy.ts";

const BEGINNING_BYTES = 2 ** 19;
const ENDING_BYTES = 2 ** 12;
const MAX_ANCHORS = 3;
const TOTAL = /^[\s",;|]*((?:grand )?totals?|sum|summe|gesamt|totaa?le?):?"?[,;\t|].*\d/i;

interface Found {
  table: CsvFile;
  beginning: Beginning;
}

async function readBeginning(path: string): Promise<Beginning> {
  const bytes = await beginningOf(path, BEGINNING_BYTES);
  return { text: bytes.toString(), isAll: bytes.length < BEGINNING_BYTES };
}

/** DuckDB takes it for that of every line. */
const firstLineEnd = (text: string): string => /\r\n?|\n/.exec(text)?.[0] ?? "\n";

export class CsvFile {
  readonly layout: Layout;
  /** The file for DuckDB. */
  path: string;
  /** Whether the file for DuckDB has a line above its rows. */
  hasHeader: boolean;
  /** Whether a value is known to hold a line break. */
  spansLines = false;
  /** Until the file has been checked: columns that are all null only in an empty row, as far as its beginning shows. */
  anchors: number[] = [];
  /** What is known of all its records, if they are as plain as a program writes them. It stands for a check. */
  survey: Survey | undefined;
  #isChecked = false;
  readonly #original: string;
  readonly #lineEnd: string;
  readonly #splitter: Splitter;
  readonly #plainRecord: RegExp;
  readonly #context: SourceContext;
  readonly #reject: Reject;

  private constructor(path: string, { text }: Beginning, layout: Layout, reject: Reject, context: SourceContext) {
    this.path = this.#original = path;
    this.layout = layout;
    this.hasHeader = layout.preamble !== "";
    this.#lineEnd = firstLineEnd(text);
    this.#splitter = new Splitter(layout.dialect);
    this.#plainRecord = plainRecord(layout, this.#lineEnd);
    this.#context = context;
    this.#reject = reject;
  }

  /** There is none if the file is empty. */
  static async open(
    file: string,
    spec: SourceSpec,
    usualDelimiter: string,
    reject: Reject,
    context: SourceContext,
  ): Promise<CsvFile | undefined> {
    async function surveyed(path: string, damaged?: StrayBytes): Promise<Found | undefined> {
      const beginning = await readBeginning(path);
      const layout = findLayout(beginning, spec, usualDelimiter);
      if (!layout) return undefined;
      if (damaged && layout.preamble.includes("\uFFFD")) throw damaged;
      const table = new CsvFile(path, beginning, { ...layout, damaged: damaged !== undefined }, reject, context);
      // Rows that are left out for a declared type must have no say in the types of other columns.
      if (table.#hasPlainPreamble() && !(spec.onMalformed === "Quarantine" && spec.columns)) {
        const subject = { path, beginning: beginning.text, layout: table.layout, lineEnd: table.#lineEnd };
        table.survey = await survey(subject, spec, context);
      }
      return { table, beginning };
    }
    // A survey also proves that the bytes are UTF-8, which spares a pass for that.
    let found = (await beginsAsUtf8(file, spec.encoding, BEGINNING_BYTES)) ? await surveyed(file) : undefined;
    if (!found?.table.survey) {
      const { path, damaged } = await textIn(file, spec, context);
      if (path !== found?.table.path) found = await surveyed(path, damaged);
    }
    if (found) await found.table.#makeReadable(found.beginning, spec);
    return found?.table;
  }

  async #makeReadable({ text, isAll }: Beginning, { onMalformed, nulls = [] }: SourceSpec): Promise<void> {
    const { expectRows, task } = this.#context;
    expectRows?.((lineEndsIn(text) * (await stat(this.path)).size) / Buffer.byteLength(text));
    for (const note of [...this.layout.notes, ...(await doubtsAboutEnd(this.path))]) task.log(`warning: ${note}`);
    if (this.survey) return;
    // Rows to quarantine are expected, and finding one halfway would start the task again.
    if (!isAll && onMalformed !== "Quarantine") this.anchors = await this.#anchorsIn(text, nulls);
    if (this.anchors.length === 0) await this.check();
  }

  /** Reads every record, fails or rejects the malformed ones, and makes a tidy copy if DuckDB needs one. */
  async check(): Promise<void> {
    if (this.#isChecked || this.survey) return;
    if (!(await this.#isPlain())) await this.#rewrite();
    this.#isChecked = true;
    this.anchors = [];
  }

  /** Does without the survey if the file has changed since, and tells so. */
  async refresh(spec: SourceSpec): Promise<boolean> {
    if (!(await this.survey?.isOutdated())) return false;
    if (!(await this.#isLaidOutAsBefore(spec))) {
      const fault = "its header, delimiter, line ends or encoding changed while it was read";
      throw new TaskError("SourceChanged", `${fault}. Nothing was written; give the task a retry`);
    }
    this.survey = undefined;
    await this.check();
    return true;
  }

  /** Another file may have taken its place, whose values would land in the wrong columns. */
  async #isLaidOutAsBefore(spec: SourceSpec): Promise<boolean> {
    if ((await textIn(this.path, spec, this.#context)).path !== this.path) return false;
    const beginning = await readBeginning(this.path);
    const now = findLayout(beginning, spec, this.layout.dialect.delimiter);
    const { notes, damaged } = this.layout;
    return isDeepStrictEqual({ ...now, notes, damaged }, this.layout) && firstLineEnd(beginning.text) === this.#lineEnd;
  }

  /** Fails or rejects these rows of a file that has been checked. It can be done only once. */
  async leaveOut(misfits: AsyncGenerator<Misfit>): Promise<void> {
    const earlier = this.path;
    try {
      await this.#rewrite(misfits);
    } finally {
      await misfits.return(undefined);
    }
    if (earlier !== this.#original) await rm(earlier);
  }

  /** None, unless the beginning is so plain that DuckDB can be trusted to notice whatever comes later. */
  async #anchorsIn(text: string, nulls: readonly string[]): Promise<number[]> {
    const body = text.slice(this.layout.preamble.length);
    const full = this.layout.names.map(() => true);
    let start = 0;
    for (const { fields, end } of this.#splitter.recordsIn(body, false)) {
      this.#plainRecord.lastIndex = start;
      if (!this.#plainRecord.test(body)) return [];
      for (const [column, { text }] of fields.entries()) if (text === "" || nulls.includes(text)) full[column] = false;
      start = end;
      if (start > BEGINNING_BYTES / 8) break;
    }
    if (!this.#hasPlainPreamble() || full.length === 1) return [];
    // DuckDB forgives a surplus field that is null, so in a line that ends in a null, a stray delimiter goes unseen.
    const endings = ["", ...nulls].map((marker) => this.layout.dialect.delimiter + marker);
    if (await someLineEndsIn(this.path, endings, this.#lineEnd, this.#context.task.signal)) return [];
    return full.flatMap((isFull, column) => (isFull ? column : [])).slice(0, MAX_ANCHORS);
  }

  #hasPlainPreamble(): boolean {
    const { preamble } = this.layout;
    this.#plainRecord.lastIndex = 0;
    return preamble === "" || (lineEndsIn(preamble) === 1 && this.#plainRecord.test(preamble));
  }

  async *#scan(): AsyncIterable<(Run | CsvRecord)[]> {
    const start = Buffer.byteLength(this.layout.preamble);
    const { size } = await stat(this.#original);
    const input = createReadStream(this.#original, {
      start,
      encoding: "utf8",
      highWaterMark: 2 ** 18,
      signal: this.#context.task.signal,
    });
    let rows = 0;
    for await (const pieces of scan(input, this.#splitter, this.#plainRecord)) {
      for (const piece of pieces) rows += "fields" in piece ? 1 : piece.records;
      reportPass(this.#context, { rows, fraction: (start + input.bytesRead) / size });
      yield pieces;
    }
  }

  async #isPlain(): Promise<boolean> {
    if (!this.#hasPlainPreamble()) return false;
    for await (const pieces of this.#scan()) {
      for (const piece of pieces) {
        if ("fields" in piece) return false;
        this.spansLines ||= lineEndsIn(piece.text) > piece.records;
      }
    }
    return true;
  }

  async #rewrite(misfits?: AsyncIterator<Misfit>): Promise<void> {
    const { engine, task } = this.#context;
    const copy = join(task.scratch, engine.uniqueName("tidy"));
    const tidier = new Tidier(this.layout, this.#lineEnd, this.#reject, misfits);
    await pipeline(tidier.tidy(this.#scan()), createWriteStream(copy), { signal: task.signal });
    if (tidier.emptyRows > 0 && !misfits)
      task.log(`left out ${tidier.emptyRows} empty ${tidier.emptyRows === 1 ? "row" : "rows"}`);
    this.path = copy;
    this.hasHeader = true;
    this.spansLines = tidier.spansLines;
  }
}

/** A row of totals would double every sum. Only the user can tell that it is one. */
async function doubtsAboutEnd(file: string): Promise<string[]> {
  const ending = await bytesAt(file, Math.max(0, (await stat(file)).size - ENDING_BYTES), ENDING_BYTES);
  const lines = ending
    .toString()
    .split(/[\r\n]/)
    .filter((line) => /[^\s,;|]/.test(line));
  const [before = "", last = ""] = lines.slice(-2);
  const label = TOTAL.test(before) ? undefined : TOTAL.exec(last)?.[1];
  return label
    ? [`the last row begins with "${label}" and is read like any other; if it is a total, filter it out`]
    : [];
}

/** A record that has a value, the right number of fields and the file's line end. */
function plainRecord({ dialect, names, spare, spaced, damaged }: Layout, lineEnd: string): RegExp {
  if (spaced || damaged) return /(?!)/y;
  const [field, d] = [plainField(dialect), literally(dialect.delimiter)];
  const notBlank = String.raw`(?![ \t\u00A0${d}]*(?:[\r\n]|\x1A?$))`;
  const fields = `${field}(?:${d}${field}){${names.length - 1}}${d}{0,${spare}}`;
  return new RegExp(
    `${notBlank}${fields}(?:${literally(lineEnd)}${lineEnd === "\r" ? String.raw`(?!\r*\n)` : ""}|$)`,
    "y",
  );
}
