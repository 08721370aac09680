import { isUtf8 } from "node:buffer";
import { createReadStream, createWriteStream } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { TaskError } from "../../context.ts";
import { beginningOf, bufferFor, startsWith } from "./bytes.ts";
import type { SourceContext, SourceSpec } from "./source.ts";

const CHUNK_BYTES = 2 ** 20;
const TELLING_BYTES = 1024;
const UTF8 = /^utf-?8$/i;

/** UTF-32LE's mark begins with UTF-16LE's, so it comes first. */
const MARKS = {
  "utf-8": "efbbbf",
  "utf-32le": "fffe0000",
  "utf-32be": "0000feff",
  "utf-16le": "fffe",
  "utf-16be": "feff",
};

const markedEncoding = (beginning: Buffer): string | undefined =>
  Object.entries(MARKS).find(([, mark]) => startsWith(beginning, mark))?.[0];

const isBinary = (beginning: Buffer): boolean =>
  beginning.filter((byte) => byte < 9).length > Math.max(2, beginning.length / 20);

/** A file that is UTF-8 but for some lines. */
export class StrayBytes extends TaskError {
  constructor(message: string) {
    super("UnreadableSource", message);
  }
}

/**
 * The path of the file's text as UTF-8 with no byte-order mark: the file itself, or a copy in the scratch folder.
 * All of it is verified, since DuckDB overlooks bad bytes in some queries and fails beyond recovery in others.
 */
export async function asUtf8(file: string, declared: string | undefined, context: SourceContext): Promise<string> {
  const beginning = await beginningOf(file, TELLING_BYTES);
  const marked = markedEncoding(beginning);
  const known = marked ?? declared ?? unmarkedUtf16(beginning);
  if (known !== undefined && !UTF8.test(known)) return decode(file, known, context);
  if (isBinary(beginning))
    throw new TaskError("UnreadableSource", "this is not text; set format to what it is, or encoding");
  if (await holdsUtf8(file, context.task.signal)) return marked ? withoutMark(file, context) : file;
  const { codePageOf } = await import("./code-page.ts");
  const found = await codePageOf(file, known !== undefined, context);
  if ("stray" in found) throw new StrayBytes(found.stray);
  return decode(file, found.name, context);
}

/** Whether `asUtf8` would give the file itself, as far as the lines in its first bytes tell. */
export async function beginsAsUtf8(file: string, declared: string | undefined, length: number): Promise<boolean> {
  const bytes = await beginningOf(file, length);
  const beginning = bytes.subarray(0, TELLING_BYTES);
  if (markedEncoding(beginning) || isBinary(beginning)) return false;
  const lines = bytes.subarray(0, bytes.lastIndexOf("\n") + 1);
  return UTF8.test(declared ?? unmarkedUtf16(beginning) ?? "utf-8") && lines.length > 0 && isUtf8(lines);
}

/** Lines with bytes that are not UTF-8 can be quarantined like any other malformed row. */
export async function textIn(
  file: string,
  { encoding, onMalformed }: SourceSpec,
  context: SourceContext,
): Promise<{ path: string; damaged?: StrayBytes }> {
  try {
    return { path: await asUtf8(file, encoding, context) };
  } catch (error) {
    if (!(error instanceof StrayBytes && onMalformed === "Quarantine")) throw error;
    return { path: await withReplacements(file, context), damaged: error };
  }
}

/** A copy of a file with `StrayBytes`, in which they are U+FFFD. */
async function withReplacements(file: string, { engine, task }: SourceContext): Promise<string> {
  const copy = join(task.scratch, engine.uniqueName("text"));
  const start = startsWith(await beginningOf(file, 3), MARKS["utf-8"]) ? 3 : 0;
  await pipeline(createReadStream(file, { start, encoding: "utf8" }), createWriteStream(copy), { signal: task.signal });
  return copy;
}

/** In UTF-16, every other byte of Latin letters, digits and separators is zero. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const zeros = (parity: number) => bytes.filter((byte, position) => byte === 0 && position % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) <= bytes.length / 4 || Math.min(even, odd) > Math.max(even, odd) / 10) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

async function holdsUtf8(file: string, signal: AbortSignal): Promise<boolean> {
  const handle = await open(file);
  try {
    const buffer = await bufferFor(handle, CHUNK_BYTES);
    for (let position = 0; ; ) {
      signal.throwIfAborted();
      const { bytesRead } = await handle.read({ buffer, position });
      if (bytesRead === 0) return true;
      // The chunk may end inside a character, which then goes with the next one.
      const cut = [0, 1, 2, 3].find((cut) => cut < bytesRead && isUtf8(buffer.subarray(0, bytesRead - cut)));
      if (cut === undefined) return false;
      position += bytesRead - cut;
    }
  } finally {
    await handle.close();
  }
}

async function withoutMark(file: string, { engine, task }: SourceContext): Promise<string> {
  const copy = join(task.scratch, engine.uniqueName("text"));
  const rest = createReadStream(file, { start: MARKS["utf-8"].length / 2, highWaterMark: CHUNK_BYTES });
  await pipeline(rest, createWriteStream(copy), { signal: task.signal });
  return copy;
}

async function decode(file: string, encoding: string, { engine, task }: SourceContext): Promise<string> {
  const { default: iconv } = await import("iconv-lite");
  if (!iconv.encodingExists(encoding)) {
    const known = "utf-8, utf-16, windows-1252, iso-8859-2, macintosh, shift_jis or gbk";
    throw new TaskError("InvalidSource", `the encoding "${encoding}" is unknown; give one such as ${known}`);
  }
  const copy = join(task.scratch, engine.uniqueName("text"));
  const stages = [createReadStream(file), iconv.decodeStream(encoding)] as const;
  await pipeline(...stages, refusingLosses(encoding), createWriteStream(copy), { signal: task.signal });
  return copy;
}

/** The decoder writes U+FFFD for bytes that mean nothing. Only Unicode can hold that character itself. */
function refusingLosses(encoding: string): (texts: AsyncIterable<string | Buffer>) => AsyncIterable<string> {
  const lost = /^(utf|ucs)/i.test(encoding) ? /\p{Surrogate}/u : /\uFFFD/;
  return async function* (texts) {
    let line = 1;
    let held = "";
    for await (const chunk of texts) {
      // A chunk of UTF-16 may end between the halves of a pair.
      const joined = held + String(chunk);
      held = /[\uD800-\uDBFF]/.test(joined.slice(-1)) ? joined.slice(-1) : "";
      const text = joined.slice(0, joined.length - held.length);
      const at = text.search(lost);
      line += (at < 0 ? text : text.slice(0, at)).split("\n").length - 1;
      if (at >= 0)
        throw new TaskError("UnreadableSource", `line ${line} is not ${encoding} text; set encoding to the file's`);
      yield text;
    }
    if (held) throw new TaskError("UnreadableSource", `line ${line} ends inside a character; fetch the file again`);
  };
}
