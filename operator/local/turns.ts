// The `leat run` processes of one folder take turns at reading `.leat/`, planning and saving. Their tasks run freely.
// The lock is the kernel's, so it goes with a process that is killed.
import { randomUUID } from "node:crypto";
import { closeSync, constants, openSync, readFileSync, writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { createFolder, writing } from "./state.ts";
import { StateError } from "./state-error.ts";

/** Holds the mark of the process that had the last turn. */
const LOCK = ".leat/lock";
const OWN_MARK = randomUUID();
const POLL_MS = 10;
const PATIENT_TRIES = 500;

let held: number | undefined;

async function lock(descriptor: number): Promise<void> {
  const { tryLock } = await import("fs-native-extensions");
  for (let tries = 0; ; tries++, await sleep(POLL_MS)) {
    if (tries === PATIENT_TRIES) console.error(`waiting for another leat run to release ${LOCK}; is one suspended?`);
    try {
      if (tryLock(descriptor)) return;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Some file systems say this of a lock that is taken.
      if (code === "EACCES") continue;
      throw new StateError(`${LOCK} cannot be locked (${code}); mount its file system with locking, or work elsewhere`);
    }
  }
}

/** Waits for this process's turn, unless it has it. Tells whether another has had one since its last. */
export async function takeTurn(): Promise<boolean> {
  if (held !== undefined) return false;
  const descriptor = writing(LOCK, () => {
    createFolder(".leat");
    return openSync(LOCK, constants.O_RDWR | constants.O_CREAT);
  });
  await lock(descriptor);
  held = descriptor;
  if (readFileSync(descriptor, "utf8") === OWN_MARK) return false;
  writing(LOCK, () => writeSync(descriptor, OWN_MARK, 0));
  return true;
}

export function endTurn(): void {
  if (held !== undefined) closeSync(held);
  held = undefined;
}
