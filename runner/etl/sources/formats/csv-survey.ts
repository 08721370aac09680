// Most large files are written by programs. One pass over such a file's bytes proves that each line is a plain record,
// and that whole columns are spelled as one type. DuckDB takes several times as long to verify the same value by value.
import type { Stats } from "node:fs";
import { stat } from "node:fs/promises";
import { named } from "../../engine/rows.ts";
import { reportPass } from "../../progress.ts";
import type { SourceContext, SourceSpec } from "../source.ts";
import { PROVABLE_TYPES, type ProvableType } from "../types/text-types.ts";
import type { Layout } from "./csv-layout.ts";
import { type LineForm, matchLines } from "./csv-matcher.ts";
import { literally, plainField, Splitter } from "./csv-records.ts";

const JUDGED_RECORDS = 200;
/** More would make too large a pattern. */
const MAX_COLUMNS = 500;

export interface Survey {
  /** By column: the type that all its values are spelled as, if there is one. */
  types: readonly (string | undefined)[];
  /** Whether the file is no longer the one that was surveyed. */
  isOutdated(): Promise<boolean>;
}

export interface Subject {
  path: string;
  /** The text at its start. */
  beginning: string;
  layout: Layout;
  lineEnd: string;
}

/** Whether no value of a type, and no marker for null, could be taken for a part of the file's structure. */
function isSimple({ layout, lineEnd }: Subject, nulls: readonly string[]): boolean {
  const { dialect, names, spaced, damaged, spare } = layout;
  const marks = [dialect.delimiter, dialect.quote, dialect.quote && dialect.escape].join(" ");
  return (
    /^[,;\t|] ["']? ["'\\]?$/.test(marks) &&
    !nulls.some((marker) => /[,;\t|"'\\\r\n]/.test(marker)) &&
    lineEnd !== "\r" &&
    names.length <= MAX_COLUMNS &&
    !(spaced || damaged || spare > 0)
  );
}

const whole = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`);
const TESTS = PROVABLE_TYPES.map((type) => ({ type, test: whole(type.pattern) }));

/** By the first rows. What the user has declared is verified where a misfit can be named. */
function hopedTypes({ beginning, layout }: Subject, spec: SourceSpec): (ProvableType | undefined)[] {
  const values = layout.names.map(() => new Set<string>());
  let records = 0;
  for (const { fields } of new Splitter(layout.dialect).recordsIn(beginning.slice(layout.preamble.length), false)) {
    for (const [column, { text, quoted }] of fields.entries()) values[column]?.add(quoted ? `"${text}"` : text);
    if (++records === JUDGED_RECORDS) break;
  }
  return layout.names.map((name, column) => {
    const declared = named(spec.columns ?? [], name);
    const seen = [...(values[column] ?? [])].filter((text) => text !== "" && !spec.nulls?.includes(text));
    if (seen.length === 0 || declared?.type || declared?.format) return undefined;
    return TESTS.find(({ test }) => seen.every((text) => test.test(text)))?.type;
  });
}

/** No text may match in two ways, or a line that fails would be tried in every combination of them. */
function valueOrNull({ pattern }: ProvableType, nulls: readonly string[]): string {
  const markers = [...new Set([...nulls, ""])].filter((marker) => !whole(pattern).test(marker));
  const asBytes = markers.map((marker) => literally(Buffer.from(marker).toString("latin1")));
  return `(?:${[pattern.replaceAll(/\((?!\?)/g, "(?:"), ...asBytes].join("|")})`;
}

const versionOf = ({ ino, size, mtimeMs }: Stats): string => [ino, size, mtimeMs].join();

/** There is none unless every record is plain and on a line of its own, and some column seems to have a type. */
export async function survey(subject: Subject, spec: SourceSpec, context: SourceContext): Promise<Survey | undefined> {
  const { path, layout, lineEnd } = subject;
  const { nulls = [] } = spec;
  const hoped = isSimple(subject, nulls) ? hopedTypes(subject, spec) : [];
  if (!hoped.some(Boolean)) return undefined;

  const delimiter = literally(layout.dialect.delimiter);
  const form: LineForm = {
    hopes: hoped.map((type) => type && valueOrNull(type, nulls)),
    field: plainField(layout.dialect, { onOneLine: true }),
    delimiter,
    // Not an empty row. The two bytes beyond ASCII are those of a space that does not break.
    guard: String.raw`(?![ \t\xC2\xA0${delimiter}]*[\r\n\x1A])`,
    lineEnd,
  };
  const found = await stat(path);
  const held = await matchLines({ path, start: Buffer.byteLength(layout.preamble), size: found.size }, form, {
    threads: context.engine.threads,
    signal: context.task.signal,
    onProgress: (rows, fraction) => reportPass(context, { rows, fraction }),
  });
  if (!held) return undefined;
  return {
    types: hoped.map((type, column) => (held[column] ? type?.name : undefined)),
    isOutdated: async () => versionOf(await stat(path).catch(() => found)) !== versionOf(found),
  };
}
