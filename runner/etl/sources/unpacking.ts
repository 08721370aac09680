// How much a source's archives may unpack to. A few megabytes can be made to fill any disk.
import { stat } from "node:fs/promises";
import { TaskError } from "../../context.ts";

const FREE_BYTES = 256 * 2 ** 20;
/** Real tables shrink 5 to 30 times. */
const MAX_RATIO = 200;

function bytesOf(size: string): number {
  const [, count, unit = ""] = /^(\d+)([MGT])i$/.exec(size) ?? [];
  return Number(count) * 1024 ** (2 + "MGT".indexOf(unit));
}

export class Unpacking {
  /** The source's `maxUnpackedSize`. */
  readonly #fixed: string | undefined;
  /** What has been counted, and what was itself unpacked, so that an archive in an archive earns nothing. */
  readonly #known = new Set<string>();
  #packed = 0;
  #unpacked = 0;

  constructor(fixed?: string) {
    this.#fixed = fixed;
  }

  async begin(archive: string, target: string): Promise<void> {
    if (!this.#known.has(archive)) this.#packed += (await stat(archive)).size;
    this.#known.add(archive).add(target);
  }

  /** Before these bytes are written. */
  take(bytes: number): void {
    this.#unpacked += bytes;
    const limit = this.#fixed ? bytesOf(this.#fixed) : FREE_BYTES + MAX_RATIO * this.#packed;
    if (this.#unpacked <= limit) return;
    const most = this.#fixed ?? `${FREE_BYTES / 2 ** 20} MiB plus ${MAX_RATIO} times its size`;
    throw new TaskError("SourceTooLarge", `it unpacks to more than ${most}; if that is right, raise maxUnpackedSize`);
  }
}
