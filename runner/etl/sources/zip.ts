import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { crc32 } from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { suggest } from "../../../crds/schema/suggest.ts";
import { TaskError } from "../../context.ts";
import { inNaturalOrder } from "./find.ts";
import type { SourceContext } from "./source.ts";

/** Folders, and what macOS adds to an archive. */
const NOT_DATA = /\/$|^__MACOSX\/|(^|\/)\.DS_Store$/;

/** Unpacks the entries that `wanted` matches, or else the only one, and gives each one's name in the archive. */
export async function extract(
  archive: string,
  wanted: string | undefined,
  { engine, task, unpacking }: SourceContext,
): Promise<{ name: string; file: string }[]> {
  let zip: ZipFile | undefined;
  try {
    zip = await yauzl.openPromise(archive, { autoClose: false });
    const extracted = [];
    for (const entry of await choose(zip, wanted)) {
      const file = join(task.scratch, engine.uniqueName("unzipped"));
      await unpacking?.begin(archive, file);
      // yauzl holds an entry to the size that it declares.
      unpacking?.take(entry.uncompressedSize);
      await pipeline(await zip.openReadStreamPromise(entry), verifying(entry), createWriteStream(file), {
        signal: task.signal,
      });
      extracted.push({ name: entry.fileName, file });
    }
    return extracted;
  } catch (cause) {
    if (cause instanceof TaskError || !(cause instanceof Error) || "syscall" in cause) throw cause;
    const message = `the zip archive is damaged or incomplete (${cause.message}); fetch it again`;
    throw new TaskError("UnreadableSource", message, { cause });
  } finally {
    zip?.close();
  }
}

async function choose(zip: ZipFile, wanted: string | undefined): Promise<Entry[]> {
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) {
    if (entries.has(entry.fileName)) throw new Error(`it holds ${entry.fileName} twice`);
    if (!NOT_DATA.test(entry.fileName)) entries.set(entry.fileName, entry);
  }
  const names = inNaturalOrder([...entries.keys()]);
  if (names.length === 0) throw new TaskError("UnreadableSource", "the zip archive holds no file; fetch it again");
  if (wanted === undefined && names.length > 1) {
    const held = `${names.length} files (${names.slice(0, 5).join(", ")})`;
    throw new TaskError(
      "UnreadableSource",
      `the zip archive holds ${held}; set entry to one, or to a glob such as "*.csv"`,
    );
  }
  const chosen = names.filter(matcher(wanted ?? "*")).flatMap((name) => entries.get(name) ?? []);
  if (chosen.length === 0) {
    throw new TaskError("SourceNotFound", `the zip archive has no entry "${wanted}"; ${suggest(wanted ?? "", names)}`);
  }
  if (!chosen.every((entry) => entry.canDecodeFileData())) {
    const message = "the zip archive is encrypted, or not compressed with Deflate; unpack it in an earlier task";
    throw new TaskError("UnreadableSource", message);
  }
  return chosen;
}

const WILDCARDS: Record<string, string> = { "**/": "(.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };

/** A glob with no slash matches in any folder of the archive. */
function matcher(glob: string): (name: string) => boolean {
  const source = glob.replaceAll(/\*\*\/?|[*?$()+.[\\\]^{|}]/g, (token) => WILDCARDS[token] ?? `\\${token}`);
  const pattern = new RegExp(`${glob.includes("/") ? "^" : "(^|/)"}${source}$`);
  return (name) => pattern.test(name);
}

/** yauzl leaves the checksum to its caller, and damaged data often inflates without an error. */
function verifying(entry: Entry): (chunks: AsyncIterable<Buffer>) => AsyncIterable<Buffer> {
  return async function* (chunks) {
    let checksum = 0;
    for await (const chunk of chunks) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error(`${entry.fileName} has the wrong checksum`);
  };
}
