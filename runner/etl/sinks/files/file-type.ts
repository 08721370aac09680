// A format together with its compression: how one file of a sink is named, written and read back.
import { createReadStream, createWriteStream } from "node:fs";
import { mkdtemp, rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { Compression } from "../../../../crds/schema/etl/sink.ts";
import { TaskError } from "../../../context.ts";
import { SQLITE_NAME } from "../../../files/paths.ts";
import { chooseFormat } from "../../choose-format.ts";
import { type Column, type Rows, sameName } from "../../engine/rows.ts";
import { fileList, quoteName, quoteText } from "../../engine/sql.ts";
import { decompressed, withoutCompression } from "../../sources/compression.ts";
import { FORMATS } from "../formats/formats.ts";
import { type FileSinkSpec, hasNoColumns, type SinkContext, type SinkFormat, type SinkSpec } from "../sink.ts";

const PIECE_BYTES = 4 * 2 ** 20;

const PACKERS = [
  { name: "Gzip", extension: ".gz", named: /\.(gz|gzip)$/i, pack: gzip },
  { name: "Zstd", extension: ".zst", named: /\.(zst|zstd)$/i, pack: zstd },
] as const;
type Packer = (typeof PACKERS)[number];

export const isFolder = (spec: SinkSpec): boolean => spec.partitionBy !== undefined || spec.rowsPerFile !== undefined;

/** Every ending that a sink can give the files in a folder. */
export const allExtensions = (): string[] =>
  Object.values<SinkFormat>(FORMATS)
    .flatMap(({ extensions }) => extensions)
    .flatMap((plain) => [plain, ...PACKERS.map(({ extension }) => plain + extension)]);

export class FileType {
  /** Such as `.csv.gz`. */
  readonly extension: string;
  readonly #format: SinkFormat;
  readonly #packer: Packer | undefined;
  readonly #spec: FileSinkSpec;
  readonly #context: SinkContext;

  constructor(spec: FileSinkSpec, context: SinkContext) {
    this.#format = formatOf(spec);
    this.#packer = packerOf(spec, this.#format);
    this.#spec = spec;
    this.#context = context;
    this.extension = `${this.#format.extensions[0]}${this.#packer?.extension ?? ""}`;
  }

  get typesByValue(): boolean {
    return this.#format.typesByValue ?? false;
  }

  /** Whether the task lets the rows come in any order, and the format has a use for that. */
  get mayReorder(): boolean {
    return this.#context.ordered === false && !this.#format.needsOrder;
  }

  /** Writes the rows of a load as they come. */
  stream(rows: Rows, file: string): Promise<void> {
    return this.write(rows, file, this.mayReorder);
  }

  async write(rows: Rows, file: string, mayReorder = false): Promise<void> {
    const { engine, task } = this.#context;
    const plain = this.#packer ? join(task.scratch, engine.uniqueName("plain")) : file;
    await engine.inAnyOrder(mayReorder, () => this.#format.write(rows, plain, this.#spec, this.#context));
    if (!this.#packer) return;
    await this.#packer.pack(plain, file, this.#context);
    await rm(plain);
  }

  /** Gives nothing for a file that tells no columns. */
  async read(file: string, names: readonly string[]): Promise<Rows | undefined> {
    if (!this.#format.read) throw new TaskError("InvalidSink", "this format can only be replaced as a whole");
    if ((await stat(file)).size === 0) return undefined;
    const plain = this.#packer ? await decompressed(file, this.#context) : file;
    const rows = await this.#format.read(plain, this.#spec, this.#context, names);
    return rows && !hasNoColumns(rows) ? rows : undefined;
  }

  /** An expression for the column as `read` would give it back. Partition values are the text in a folder's name. */
  stored(column: Column): string {
    const isPartition = this.#spec.partitionBy?.some((name) => sameName(name, column.name));
    if (isPartition) return `CAST(${quoteName(column.name)} AS VARCHAR)`;
    return this.#format.stored?.(column) ?? quoteName(column.name);
  }
}

function formatOf(spec: FileSinkSpec): SinkFormat {
  const name = withoutCompression(spec.path.replace(/\/+$/, ""));
  if (spec.format === undefined && SQLITE_NAME.test(name)) {
    throw new TaskError("InvalidSink", "this names a SQLite database; set table to the one to write");
  }
  const isUntold = isFolder(spec) && !allExtensions().some((extension) => name.toLowerCase().endsWith(extension));
  const format: SinkFormat = chooseFormat(FORMATS, name, spec.format ?? (isUntold ? "parquet" : undefined));
  const refused = Object.values<SinkFormat>(FORMATS)
    .flatMap(({ options = [] }) => options)
    .find((option) => spec[option] !== undefined && !format.options?.includes(option));
  if (refused) throw new TaskError("InvalidSink", `${refused} is not for ${format.extensions[0]} files; remove it`);
  return format;
}

function packerOf({ path, compression }: FileSinkSpec, { codecs, extensions }: SinkFormat): Packer | undefined {
  const named = PACKERS.find(({ named }) => named.test(path));
  if (named && codecs) {
    throw new TaskError("InvalidSink", `${extensions[0]} files are compressed inside; remove ${named.extension}`);
  }
  const possible: readonly Compression[] = codecs ?? (named ? [named.name] : ["None", "Gzip", "Zstd"]);
  if (compression !== undefined && !possible.includes(compression)) {
    const message = `compression ${compression} does not suit this file; remove it, or use ${possible.join(" or ")}`;
    throw new TaskError("InvalidSink", message);
  }
  return codecs ? undefined : (named ?? PACKERS.find(({ name }) => name === compression));
}

function gzip(plain: string, file: string, { task }: SinkContext): Promise<void> {
  const input = createReadStream(plain, { highWaterMark: 2 ** 18 });
  return pipeline(input, createGzip({ chunkSize: 2 ** 18 }), createWriteStream(file), { signal: task.signal });
}

/** Node 20 has no zstd, so DuckDB does it. It takes whole files into memory, and therefore gets the text in pieces. */
async function zstd(plain: string, file: string, { engine, task }: SinkContext): Promise<void> {
  const folder = await mkdtemp(join(task.scratch, "pieces-"));
  const pieces: string[] = [];
  for await (const bytes of createReadStream(plain, { highWaterMark: PIECE_BYTES, signal: task.signal })) {
    const piece = join(folder, String(pieces.length));
    await writeFile(piece, bytes);
    pieces.push(piece);
  }
  await engine.run(`COPY (SELECT content FROM read_blob(${fileList(pieces.length > 0 ? pieces : [plain])}))
    TO ${quoteText(file)} (FORMAT blob, COMPRESSION zstd, USE_TMP_FILE false)`);
  await rm(folder, { recursive: true });
}
