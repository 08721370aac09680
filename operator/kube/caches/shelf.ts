// The outputs that are too large for a status, in ConfigMaps that their run owns.
import { LABELS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { type Part, type Piece, pieceIn, type ReadPiece } from "../../plan/run/outputs/pieces.ts";
import type { World } from "../../plan/world.ts";
import type { Api } from "../client/api.ts";
import { CONFIG_MAPS, controllerOf, ownedBy, RUNS } from "../client/kinds.ts";
import { hasCode } from "../client/transport.ts";

const KEY = "outputs";
/** As JSON. Parsed, they take several times as much. */
const CACHED_BYTES = 48 * 2 ** 20;
const READS_AT_ONCE = 8;

type Reader = Pick<Api, "get">;

/** Ends a try at planning, for which these pieces must first be read. */
class Unread extends Error {
  readonly run: PipelineRun;
  readonly groups: readonly string[][];

  constructor(run: PipelineRun, groups: readonly string[][]) {
    super("stored outputs are yet to be read");
    this.run = run;
    this.groups = groups;
  }
}

/** By a quota or a policy, so asking again at once would not help. */
export class PartRefused extends Error {}

const keyOf = ({ metadata }: PipelineRun, [name]: readonly string[]): string => `${metadata.uid}/${name}`;

async function readPart(api: Reader, { metadata }: PipelineRun, name: string): Promise<Buffer | undefined> {
  const found = await api.get(CONFIG_MAPS, { namespace: metadata.namespace, name });
  const data = found && controllerOf(found)?.uid === metadata.uid ? found.binaryData?.[KEY] : undefined;
  return data === undefined ? undefined : Buffer.from(data, "base64");
}

/** Before the status that names them is saved. */
export async function writeParts(api: Api, run: PipelineRun, parts: readonly Part[]): Promise<void> {
  const { namespace, name: runName, uid } = run.metadata;
  const labels = { [LABELS.pipeline]: run.spec.pipeline, [LABELS.run]: runName, [LABELS.runUid]: uid };
  for (const { name, data } of parts) {
    const metadata = { namespace, name, labels, ownerReferences: [ownedBy(RUNS, run.metadata)] };
    try {
      await api.create(CONFIG_MAPS, { metadata, immutable: true, binaryData: { [KEY]: data.toString("base64") } });
    } catch (error) {
      // An earlier pass may have got this far. A full quota refuses even what exists.
      if (!hasCode(error, 400, 403, 409, 422)) throw error;
      if (!(await readPart(api, run, name))?.equals(data)) throw new PartRefused((error as Error).message);
    }
  }
}

export class Shelf {
  /** The least recently used first. */
  readonly #cached = new Map<string, ReadPiece>();
  #bytes = 0;

  /** For a reader that cannot wait: what is not in memory counts as missing. */
  readonly inMemory: World["pieces"] = (run, groups) => groups.map((group) => this.#recall(keyOf(run, group)));

  /**
   * A planner is pure and cannot wait for a read. So it is tried, and tried again once what it asked for has been read.
   * What `plan` does after its last use of `pieces` happens once, and in the same tick.
   */
  async lend<T>(api: Reader, plan: (pieces: World["pieces"]) => T | Promise<T>): Promise<T> {
    // Held for this pass, whatever the cache drops meanwhile.
    const held = new Map<string, Piece | undefined>();
    const pieces: World["pieces"] = (run, groups) => {
      const unread = groups.filter((group) => {
        const key = keyOf(run, group);
        if (!held.has(key) && this.#cached.has(key)) held.set(key, this.#recall(key));
        return !held.has(key);
      });
      if (unread.length > 0) throw new Unread(run, unread);
      return groups.map((group) => held.get(keyOf(run, group)));
    };
    for (;;) {
      try {
        return plan(pieces);
      } catch (error) {
        if (!(error instanceof Unread)) throw error;
        const { run, groups } = error;
        const read = async (group: string[]) => held.set(keyOf(run, group), await this.#read(api, run, group));
        for (let at = 0; at < groups.length; at += READS_AT_ONCE)
          await Promise.all(groups.slice(at, at + READS_AT_ONCE).map(read));
      }
    }
  }

  #recall(key: string): Piece | undefined {
    const found = this.#cached.get(key);
    if (found && this.#cached.delete(key)) this.#cached.set(key, found);
    return found?.piece;
  }

  async #read(api: Reader, run: PipelineRun, group: string[]): Promise<Piece | undefined> {
    const read = pieceIn(await Promise.all(group.map((name) => readPart(api, run, name))));
    const key = keyOf(run, group);
    if (!read.piece || this.#cached.has(key)) return read.piece;
    this.#cached.set(key, read);
    this.#bytes += read.bytes;
    for (const [oldest, { bytes }] of this.#cached) {
      if (this.#bytes <= CACHED_BYTES) break;
      this.#cached.delete(oldest);
      this.#bytes -= bytes;
    }
    return read.piece;
  }
}
