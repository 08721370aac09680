// Locks are the kernel's, which releases one when its holder dies and never before. One that expires by the clock
// would let a stalled holder overwrite its successor's rows.
import { type FileHandle, mkdir, open, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type TaskContext, TaskError, throwIfStopped } from "../context.ts";
import { beside, codeOf, statIfAny } from "./disk.ts";

const POLL_MS = 25;

type Task = Pick<TaskContext, "signal" | "log">;

export interface Lock {
  release(): Promise<void>;
}

/** Waits until no other load is changing the target. */
export async function lock(target: string, task: Task): Promise<Lock> {
  await mkdir(dirname(target), { recursive: true });
  return waitForLock(beside(target, "lock"), task, `waiting for another load into ${target}`);
}

export async function waitForLock(path: string, task: Task, waiting: string): Promise<Lock> {
  for (let tries = 0; ; tries++) {
    throwIfStopped(task);
    const held = await lockIfFree(path);
    if (held) return held;
    if (tries === 1000 / POLL_MS) task.log(waiting);
    await sleep(POLL_MS);
  }
}

/** The file is there only while it is held, or after its holder was killed. */
export async function lockIfFree(path: string): Promise<Lock | undefined> {
  const handle = await open(path, "a");
  let held = false;
  try {
    // The next load may be another user's. Only the file's owner can do this, and has.
    await handle.chmod(0o666).catch(() => {});
    // The last holder may have removed the file that was opened, and its lock then keeps nobody out.
    held = (await tryLock(handle)) && (await handle.stat()).ino === statIfAny(path)?.ino;
  } finally {
    if (!held) await handle.close();
  }
  return held ? { release: () => rm(path, { force: true }).finally(() => handle.close()) } : undefined;
}

async function tryLock(handle: FileHandle): Promise<boolean> {
  const native = await import("fs-native-extensions");
  try {
    return native.tryLock(handle.fd);
  } catch (error) {
    // Some file systems say this of a lock that is taken.
    if (codeOf(error) === "EACCES") return false;
    const message = `its file system refuses locks (${codeOf(error)}); mount it with locking, or use another volume`;
    throw new TaskError("UnwritableSink", message);
  }
}
