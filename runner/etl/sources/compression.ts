import { createReadStream, createWriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import zlib from "node:zlib";
import { TaskError } from "../../context.ts";
import { beginningOf, startsWith } from "./bytes.ts";
import type { SourceContext } from "./source.ts";

const CHUNK_BYTES = 2 ** 18;

const COMPRESSIONS = [
  { name: "gzip", marks: ["1f8b"], read: gunzip },
  // pzstd begins with a frame that holds no data.
  { name: "zstd", marks: ["28b52ffd", "502a4d18"], read: "createZstdDecompress" in zlib ? unzstd : unzstdOnNode20 },
];

/** The name that tells the format: `a.csv` for `a.csv.gz`. */
export const withoutCompression = (name: string): string => name.replace(/\.(gz|gzip|zst|zstd)$/i, "");

/** The file itself, or its content in the scratch folder if it is compressed. Its first bytes decide, not its name. */
export async function decompressed(file: string, { engine, task, unpacking }: SourceContext): Promise<string> {
  const beginning = await beginningOf(file, 4);
  const compression = COMPRESSIONS.find(({ marks }) => marks.some((mark) => startsWith(beginning, mark)));
  if (!compression) return file;
  const copy = join(task.scratch, engine.uniqueName("unpacked"));
  async function* counted(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    for await (const chunk of chunks) {
      unpacking?.take(chunk.length);
      yield chunk;
    }
  }
  try {
    await unpacking?.begin(file, copy);
    await pipeline(counted(compression.read(file)), createWriteStream(copy), { signal: task.signal });
    return copy;
  } catch (cause) {
    if (cause instanceof TaskError || !(cause instanceof Error) || "syscall" in cause) throw cause;
    const message = `the ${compression.name} data is damaged or incomplete (${cause.message}); fetch it again`;
    throw new TaskError("UnreadableSource", message, { cause });
  }
}

async function* through(decoder: zlib.Gunzip, file: string, start = 0): AsyncIterable<Uint8Array> {
  const input = createReadStream(file, { start, highWaterMark: CHUNK_BYTES });
  input.on("error", (error) => decoder.destroy(error)).pipe(decoder);
  try {
    yield* decoder;
  } finally {
    input.destroy();
  }
}

function gunzip(file: string): AsyncIterable<Uint8Array> {
  return through(zlib.createGunzip({ chunkSize: CHUNK_BYTES }), file);
}

/** Node's decoder ends without an error after one frame, and a file may have many. */
async function* unzstd(file: string): AsyncIterable<Uint8Array> {
  const { size } = await stat(file);
  for (let start = 0; start < size; ) {
    const decoder = zlib.createZstdDecompress({ chunkSize: CHUNK_BYTES });
    yield* through(decoder, file, start);
    if (decoder.bytesWritten === 0) throw new Error(`there is no frame at byte ${start}`);
    start += decoder.bytesWritten;
  }
}

/** It is slower than Node's, and does not verify checksums. */
async function* unzstdOnNode20(file: string): AsyncIterable<Uint8Array> {
  const { Decompress } = await import("fzstd");
  const ready: Uint8Array[] = [];
  const decoder = new Decompress((chunk) => ready.push(chunk.slice()));
  // Small pieces, since each may unpack to thousands of times its size.
  for await (const chunk of createReadStream(file, { highWaterMark: 512 })) {
    decoder.push(chunk);
    yield* ready.splice(0);
  }
  decoder.push(new Uint8Array(), true);
  yield* ready;
}
