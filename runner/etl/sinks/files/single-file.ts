import { existsSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { versioned } from "../../../../crds/schema/format-version.ts";
import { beside, putInPlace, statIfAny } from "../../../files/disk.ts";
import type { Rows } from "../../engine/rows.ts";
import type { SinkContext, SinkSpec } from "../sink.ts";
import { Addition } from "./addition.ts";
import { inspected } from "./columns.ts";
import type { FileType } from "./file-type.ts";
import { type Ledger, readLedger } from "./ledger.ts";
import type { Change, Target } from "./target.ts";

/** The rows that a file has after a change. `kept` is the file as it was, if the change keeps its rows. */
export async function afterChange(
  kept: string | undefined,
  { mode, rows }: Change,
  type: FileType,
  spec: SinkSpec,
  context: SinkContext,
): Promise<Rows> {
  const names = rows.columns.map(({ name }) => name);
  const old = kept === undefined ? undefined : await type.read(kept, names);
  if (!old) return rows;
  const addition = await Addition.to(inspected(old, context.engine), rows, type, spec, context);
  await addition.tellOfStale(old, context);
  return mode === "Merge" ? addition.mergedInto(old, context) : addition.appendedTo(old);
}

/**
 * One file, with its ledger beside it. The two cannot be renamed in one step, so the ledger first says what is about
 * to happen, and whoever finds it so can tell from the draft's absence that it did.
 */
export class SingleFile implements Target {
  readonly #file: string;
  readonly #draft: string;
  readonly #ledger: string;
  readonly #type: FileType;
  readonly #spec: SinkSpec;
  readonly #context: SinkContext;

  constructor(file: string, type: FileType, spec: SinkSpec, context: SinkContext) {
    this.#file = file;
    this.#draft = beside(file, "draft");
    this.#ledger = beside(file, "loads");
    this.#type = type;
    this.#spec = spec;
    this.#context = context;
  }

  async tidy(): Promise<void> {
    const { loads, pending } = await readLedger(this.#ledger);
    if (pending) {
      const happened = !existsSync(this.#draft) && statIfAny(this.#file)?.size === pending.size;
      await this.#record({ loads: happened ? pending.loads : loads });
    }
    for (const draft of [this.#draft, `${this.#ledger}.tmp`]) if (existsSync(draft)) await rm(draft);
  }

  async exists(): Promise<boolean> {
    return existsSync(this.#file);
  }

  async loads(): Promise<string[]> {
    return existsSync(this.#file) ? (await readLedger(this.#ledger)).loads : [];
  }

  async draft(change: Change): Promise<() => Promise<void>> {
    const { mode, loads } = change;
    const kept = mode !== "Replace" && existsSync(this.#file) ? this.#file : undefined;
    await this.#type.write(await afterChange(kept, change, this.#type, this.#spec, this.#context), this.#draft);

    return async () => {
      const pending = { loads, size: statIfAny(this.#draft)?.size ?? 0 };
      if (loads.length > 0) await this.#record({ loads: await this.loads(), pending });
      await putInPlace(this.#draft, this.#file);
      await this.#record({ loads });
    };
  }

  /** Takes a file that was written without the lock. */
  async replaceWith(staged: string): Promise<void> {
    await putInPlace(staged, this.#file);
    await this.#record({ loads: [] });
  }

  async #record(ledger: Ledger): Promise<void> {
    if (ledger.loads.length === 0 && !ledger.pending) {
      if (existsSync(this.#ledger)) await rm(this.#ledger);
      return;
    }
    await writeFile(`${this.#ledger}.tmp`, JSON.stringify(versioned(ledger)));
    await putInPlace(`${this.#ledger}.tmp`, this.#ledger);
  }
}
