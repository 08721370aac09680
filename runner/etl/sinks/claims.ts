import { readdirSync } from "node:fs";
import { appendFile, mkdir, readFile, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { CONFLICT, isFault } from "../../connectors/objects/requests.ts";
import { type TaskContext, TaskError, type WorkspaceBucket } from "../../context.ts";
import { digest } from "../../digest.ts";
import { statIfAny } from "../../files/disk.ts";

const KEPT_MS = 7 * 24 * 3600 * 1000;

/**
 * Items of a mapped task that replaced the same file or partition would leave only the last one's rows. So each notes
 * what it replaces, beside the items' state, and fails if another item of its run was first.
 */
export async function claim(paths: readonly string[], task: TaskContext): Promise<void> {
  if (task.index === undefined) return;
  const item = basename(task.stateFolder);
  for (const path of paths) {
    const name = digest(path, 16);
    const owner = await (task.bucket ? noteInBucket(name, item, task.bucket, task) : noteOnDisk(name, item, task));
    if (owner !== item) {
      const fault = `another item of this task has written ${path}, and replacing it would lose that item's rows`;
      const remedy =
        "use mode Append or Merge, or give each item its own path, or own partitions with replacePartitions";
      throw new TaskError("SharedSink", `${fault}; ${remedy}`);
    }
  }
}

/** Gives the item that the note names afterwards. */
async function noteOnDisk(name: string, item: string, { run, stateFolder }: TaskContext): Promise<string> {
  const runs = join(dirname(stateFolder), "replaced");
  const note = join(runs, run, name);
  if (await mkdir(dirname(note), { recursive: true })) await forgetOldRuns(runs);
  // Of several that append at once, each then finds the same one first.
  await appendFile(note, `${item}\n`);
  return (await readFile(note, "utf8")).split("\n", 1).join();
}

async function noteInBucket(name: string, item: string, bucket: WorkspaceBucket, { task }: TaskContext) {
  const [store, key] = [await bucket.store(), `${bucket.runFolder}/replaced/${task}/${name}`];
  try {
    await store.write(key, item, { replacing: null });
    return item;
  } catch (error) {
    if (!isFault(error, CONFLICT)) throw error;
    return (await store.read(key))?.text;
  }
}

async function forgetOldRuns(runs: string): Promise<void> {
  for (const folder of readdirSync(runs).map((run) => join(runs, run))) {
    const changed = statIfAny(folder)?.mtimeMs ?? 0;
    if (Date.now() - changed > KEPT_MS) await rm(folder, { recursive: true, force: true });
  }
}
