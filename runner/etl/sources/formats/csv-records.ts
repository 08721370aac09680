// Splits delimited text into records. DuckDB reads the rows; this is for what it cannot do: find the table in a file,
// tell the true line of a fault, and go on after one.

/** A record may be this long. It also ends the search for a closing quote that never comes. */
export const MAX_RECORD_BYTES = 8_000_000;

export interface Dialect {
  delimiter: string;
  /** Empty if fields are never quoted. */
  quote: string;
  escape: string;
}

export interface Field {
  text: string;
  quoted: boolean;
}

export interface CsvRecord {
  fields: Field[];
  /** As it is in the file, without its line end. */
  raw: string;
  /** Where the next one starts. */
  end: number;
  /** It has a quote that is not closed at the end of its field. It is then taken to be one line. */
  broken?: boolean;
}

export const isBlank = ({ fields, broken }: CsvRecord): boolean =>
  !broken && fields.every(({ text, quoted }) => !quoted && text.trim() === "");

/** The text as part of a regular expression. */
export const literally = (text: string): string =>
  text.replaceAll(/[^\w]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** Patterns for what stands between quotes. `strict` is what DuckDB takes, where an escape has only two uses. */
function quotedContent({ quote, escape: escaper }: Dialect, excluded = ""): { loose: string; strict: string } {
  const [q, e] = [literally(quote), literally(escaper)];
  const run = `[^${q}${e}${excluded}]*`;
  const strict = `${run}(?:${e}[${q}${e}]${run})*`;
  return { strict, loose: q === e ? strict : `${run}(?:${e}[^]${run})*` };
}

const padding = ({ delimiter }: Dialect): string => (delimiter === " " ? "" : " *");

/** A pattern for a field that DuckDB and `Splitter` read alike. */
export function plainField(dialect: Dialect, { onOneLine = false } = {}): string {
  const [d, q] = [literally(dialect.delimiter), literally(dialect.quote)];
  if (!q) return String.raw`[^${d}\r\n]*`;
  const { strict } = quotedContent(dialect, onOneLine ? String.raw`\r\n` : "");
  return String.raw`(?:(?!${padding(dialect)}${q})[^${d}\r\n]*|${q}${strict}${q})`;
}

export class Splitter {
  readonly #field: RegExp;
  readonly #unclosed: RegExp;
  readonly #escaped: RegExp;
  readonly #line = /([^\r\n]*)(?:\r*\n|\r|$)/y;
  readonly #delimiter: string;

  constructor(dialect: Dialect) {
    const [d, q, pad] = [literally(dialect.delimiter), literally(dialect.quote) || "(?!)", padding(dialect)];
    const content = dialect.quote ? quotedContent(dialect).loose : "";
    this.#field = new RegExp(
      String.raw`(?:${pad}${q}(${content})${q}${pad}|(?!${pad}${q})([^${d}\r\n]*))(${d}|\r*\n|\r|$)`,
      "y",
    );
    this.#unclosed = new RegExp(`${pad}${q}${content}${literally(dialect.escape)}?$`, "y");
    this.#escaped = new RegExp(`${literally(dialect.escape)}(${q}|${literally(dialect.escape)})`, "g");
    this.#delimiter = dialect.delimiter;
  }

  /** The record at `start`. There is none if it may go on beyond the text, unless that `isAll` there is. */
  recordAt(text: string, start: number, isAll: boolean): CsvRecord | undefined {
    const mayGrow = !isAll && text.length - start <= MAX_RECORD_BYTES;
    const fields: Field[] = [];
    for (let position = start; ; position = this.#field.lastIndex) {
      this.#field.lastIndex = this.#unclosed.lastIndex = position;
      const match = this.#field.exec(text);
      if (!match) return mayGrow && this.#unclosed.test(text) ? undefined : this.#brokenLine(text, start, mayGrow);
      const [, quoted, bare = "", ending = ""] = match;
      fields.push({ text: quoted?.replaceAll(this.#escaped, "$1") ?? bare, quoted: quoted !== undefined });
      if (ending === this.#delimiter) continue;
      const end = this.#field.lastIndex;
      return mayGrow && end >= text.length - 1
        ? undefined
        : { fields, raw: text.slice(start, end - ending.length), end };
    }
  }

  *recordsIn(text: string, isAll: boolean): Generator<CsvRecord> {
    for (let start = 0; start < text.length; ) {
      const record = this.recordAt(text, start, isAll);
      if (!record) return;
      yield record;
      start = record.end;
    }
  }

  #brokenLine(text: string, start: number, mayGrow: boolean): CsvRecord | undefined {
    this.#line.lastIndex = start;
    const [, raw = ""] = this.#line.exec(text) ?? [];
    const end = this.#line.lastIndex;
    return mayGrow && end >= text.length - 1 ? undefined : { fields: [], raw, end, broken: true };
  }
}

/** Records that follow one another and all match the pattern for a plain one, with their line ends. */
export interface Run {
  text: string;
  records: number;
}

/** The records of a text, a batch at a time. Runs of plain records are not split, which is many times faster. */
export async function* scan(
  chunks: AsyncIterable<string>,
  splitter: Splitter,
  plain: RegExp,
): AsyncGenerator<(Run | CsvRecord)[]> {
  let rest = "";
  function split(text: string, isAll: boolean): (Run | CsvRecord)[] {
    const pieces: (Run | CsvRecord)[] = [];
    let position = 0;
    while (position < text.length) {
      const first = position;
      let records = 0;
      // A plain record that ends the text may yet have more of its line end to come.
      for (plain.lastIndex = position; plain.test(text) && (isAll || plain.lastIndex < text.length); records++)
        position = plain.lastIndex;
      if (records > 0) pieces.push({ text: text.slice(first, position), records });
      const record = position < text.length ? splitter.recordAt(text, position, isAll) : undefined;
      if (!record) break;
      pieces.push(record);
      position = record.end;
    }
    rest = text.slice(position);
    return pieces;
  }
  for await (const chunk of chunks) {
    // Joining makes one flat string, which is faster to search than what + gives.
    yield split([rest, chunk].join(""), false);
  }
  yield split(rest, true);
}

export function lineEndsIn(text: string): number {
  if (/\r(?!\n)/.test(text)) return text.match(/\r*\n|\r/g)?.length ?? 0;
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
