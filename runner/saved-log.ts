// A copy of all that an attempt prints, for when its Pod has gone.
import {
  closeSync,
  createReadStream,
  createWriteStream,
  mkdtempSync,
  openSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { Assignment } from "../crds/schema/assignment.ts";
import { type Done, type TaskContext, TaskError } from "./context.ts";
import { type Hide, hidingLines } from "./masking.ts";
import { fetchLog, saveLog } from "./run-folder.ts";

const MAX_BYTES = 32 * 2 ** 20;
/** The kubelet keeps only the last 10 MiB of what a Pod prints, with its own bytes on each line. */
const MAX_PRINTED_BYTES = 4 * 2 ** 20;
/** A bucket that does not answer must not hold up the result. */
const PATIENCE_MS = 20_000;

/** Copies standard output and error into a file, until the function that it gives is called. */
function tap(file: string): () => void {
  const descriptor = openSync(file, "w");
  let room = MAX_BYTES;
  function copy(chunk: string | Uint8Array): void {
    if (room <= 0) return;
    try {
      room -= writeSync(descriptor, Buffer.from(chunk));
      if (room <= 0) writeSync(descriptor, `\n[a saved log ends after ${MAX_BYTES / 2 ** 20} MiB]\n`);
    } catch {
      // A full disk ends the copy, and is not the log's to report.
      room = 0;
    }
  }
  const restores = [process.stdout, process.stderr].map((stream) => {
    const { write } = stream;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      copy(chunk);
      return Reflect.apply(write, stream, [chunk, ...rest]);
    };
    return () => Object.assign(stream, { write });
  });
  return () => {
    for (const restore of restores) restore();
    closeSync(descriptor);
  };
}

/** A log that cannot be saved is worth a warning, and never changes the result. */
export async function withSavedLog<T>(assignment: Assignment, hide: Hide, work: () => Promise<T>): Promise<T> {
  const warn = (error: unknown): void => console.error(hide(`could not save this log: ${(error as Error).message}`));
  let folder: string;
  let untap: () => void;
  try {
    folder = mkdtempSync(join(tmpdir(), "leat-log-"));
    untap = tap(join(folder, "raw"));
  } catch (error) {
    warn(error);
    return work();
  }
  const result = await work().finally(untap);
  const [raw, masked] = [join(folder, "raw"), join(folder, "masked")];
  const saved = pipeline(createReadStream(raw, "utf8"), hidingLines(hide), createWriteStream(masked)).then(() =>
    saveLog(assignment, masked, AbortSignal.timeout(PATIENCE_MS)),
  );
  const late = sleep(PATIENCE_MS, new Error("it took too long"), { ref: false });
  const failure = await Promise.race([saved.catch((error: unknown) => error), late]);
  if (failure) warn(failure);
  rmSync(folder, { recursive: true, force: true });
  return result;
}

export async function printSavedLog(assignment: Assignment, latest: boolean, context: TaskContext): Promise<Done> {
  const file = await fetchLog(assignment, latest, context);
  if (!file) throw new TaskError("SourceNotFound", "it saved no log, as happens when a Pod is killed outright");
  const start = Math.max(0, statSync(file).size - MAX_PRINTED_BYTES);
  if (start > 0) context.log(`[the last ${MAX_PRINTED_BYTES / 2 ** 20} MiB of the saved log]`);
  await pipeline(createReadStream(file, { start }), process.stdout, { end: false });
  return {};
}
