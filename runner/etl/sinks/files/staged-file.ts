import { randomUUID } from "node:crypto";
import { readdir, rm } from "node:fs/promises";
import { dirname, join, sep } from "node:path";
import { nearestExisting } from "../../../files/disk.ts";
import { type Lock, lockIfFree, waitForLock } from "../../../files/lock.ts";
import type { SinkContext } from "../sink.ts";

const STAGED_LOCK = /^(\.leat-[0-9a-f-]{36})\.lock$/;

export interface StagedFile {
  path: string;
  /** Removes the file, unless it has been put in place. */
  discard(): Promise<void>;
}

/** A hidden path whose file can later take the target's place in one step. Any number of loads can have one. */
export async function stageFile(target: string, context: SinkContext): Promise<StagedFile> {
  // The nearest folder that exists is on the target's volume, and a load that fails then leaves no new folder behind.
  const folder = nearestExisting(dirname(target));
  await removeAbandoned(folder);
  const stem = join(folder, `.leat-${randomUUID()}`);
  return staged(stem, await waitForLock(`${stem}.lock`, context.task, `waiting for ${stem}.lock`));
}

function staged(stem: string, held: Lock): StagedFile {
  const path = `${stem}.tmp`;
  return { path, discard: () => rm(path, { force: true }).finally(held.release) };
}

/** A staged file whose lock is free belongs to a load that was killed, and would otherwise fill the volume. */
async function removeAbandoned(folder: string): Promise<void> {
  // What cannot be listed or removed is another user's, and does not hinder this load.
  for (const name of await readdir(folder).catch(() => [])) {
    const stem = STAGED_LOCK.exec(name)?.[1];
    if (stem === undefined) continue;
    await lockIfFree(join(folder, name))
      .then((held) => held && staged(join(folder, stem), held).discard())
      .catch(() => {});
  }
  // That load may have found fewer of its target's folders.
  if (folder.startsWith(process.cwd() + sep)) await removeAbandoned(dirname(folder));
}
