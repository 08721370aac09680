// Outputs that are too large for a status, as they are stored: JSON, compressed, and cut into parts that never change.
import { gunzipSync, gzipSync } from "node:zlib";
import type { Json, JsonObject } from "../../../../crds/schema/fields.ts";
import { versioned } from "../../../../crds/schema/format-version.ts";
import type { PipelineRun } from "../../../../crds/schema/run.ts";
import { isTooDeep, MAX_DEPTH } from "../../../../crds/schema/size.ts";
import { digest, isMap } from "../../canonical.ts";

/** Of all its tasks together. The operator may need them in memory at once. */
export const MAX_RUN_OUTPUT_BYTES = 32 * 2 ** 20;
/** A ConfigMap holds 1 MiB. */
const PART_BYTES = 1_000_000;

/** A task's outputs, or those of some of its items by position. */
export interface Piece {
  formatVersion?: number;
  outputs?: Json;
  items?: JsonObject;
}

/** A ConfigMap, or a file in the run's folder. Its name comes from its content, so writing it again is harmless. */
export interface Part {
  name: string;
  data: Buffer;
}

export function partsOf(piece: Piece, { metadata }: PipelineRun): Part[] {
  const data = gzipSync(`${JSON.stringify(versioned(piece))}\n`);
  const name = `outputs-${digest([metadata.uid, data.toString("base64")], 20)}`;
  return Array.from({ length: Math.ceil(data.length / PART_BYTES) }, (_, at) => ({
    name: at === 0 ? name : `${name}.${at}`,
    data: data.subarray(at * PART_BYTES, (at + 1) * PART_BYTES),
  }));
}

/** The names of parts, grouped by the piece that they make up. */
export function byPiece(names: readonly string[]): string[][] {
  const groups: string[][] = [];
  for (const name of names) {
    if (name.includes(".")) groups.at(-1)?.push(name);
    else groups.push([name]);
  }
  return groups;
}

export interface ReadPiece {
  /** Absent if a part is missing or damaged. */
  piece?: Piece;
  bytes: number;
}

/** Anyone who may create a ConfigMap can have written the parts, so nothing in them is trusted. */
export function pieceIn(parts: readonly (Buffer | undefined)[]): ReadPiece {
  try {
    const text = gunzipSync(Buffer.concat(parts as Buffer[]), { maxOutputLength: MAX_RUN_OUTPUT_BYTES + 2 ** 20 });
    const piece: unknown = JSON.parse(text.toString());
    // Each pipeline task hands on its run's outputs a level deeper.
    return isMap(piece) && !isTooDeep(piece, 4 * MAX_DEPTH) ? { piece, bytes: text.length } : { bytes: 0 };
  } catch {
    return { bytes: 0 };
  }
}
