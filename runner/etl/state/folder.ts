// A task's state folder: `state.json`, which is only ever replaced in one step, and the lock on it.
import { existsSync } from "node:fs";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { JsonObject } from "../../../crds/schema/fields.ts";
import { type Done, type TaskContext, TaskError } from "../../context.ts";
import { flush } from "../../files/disk.ts";
import { at, type Place } from "../engine/errors.ts";
import type { Column } from "../engine/rows.ts";
import type { SinkSpec } from "../sinks/sink.ts";
import { Database } from "../sqlite/database.ts";
import { BucketFolder } from "./bucket.ts";

const VERSION = 1;
const UNUSABLE = "UnusableState";
const STATE = "state.json";
const WAITING = "waiting for another run of this task to finish its load";

export const JOURNAL = "journal-";

/** What an attempt reported, for a retry that finds its work done. */
interface Receipt {
  idempotencyKey: string;
  done: Done;
}

/** What a load leaves behind. */
export interface Outcome extends Receipt {
  /** The state once every sink has the load. */
  values: JsonObject;
  /** Rises with each load. */
  serial: number;
}

/** A load whose sinks may have begun to commit. Its rows are in the journal. */
export interface PendingLoad extends Outcome {
  loadId: string;
  run: string;
  to: SinkSpec[];
  quarantine?: SinkSpec;
  keepIn?: string;
  columns: Record<"loaded" | "rejected", readonly Column[]>;
}

export interface Saved {
  values: JsonObject;
  receipts: Receipt[];
  /** Of the last load. */
  serial?: number;
  pending?: PendingLoad;
}

const fileOf = ({ stateFolder }: TaskContext): string => join(stateFolder, STATE);

export const placeOfState = ({ stateFolder }: TaskContext): Place => ({ label: stateFolder, reason: UNUSABLE });

function parse(text: string): (Saved & { version: number }) | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function textOf(task: TaskContext): Promise<string | undefined> {
  const bucket = BucketFolder.of(task);
  if (bucket) return bucket.read(STATE);
  return existsSync(fileOf(task)) ? readFile(fileOf(task), "utf8") : undefined;
}

export function readState(task: TaskContext): Promise<Saved> {
  return at(placeOfState(task), async () => {
    const nothing: Saved = { values: {}, receipts: [] };
    const text = await textOf(task);
    if (text === undefined) return nothing;
    const saved = parse(text);
    if (saved?.version === VERSION && saved.values && Array.isArray(saved.receipts)) return saved;
    if (task.fullRefresh) return nothing;
    const fault =
      saved && saved.version > VERSION
        ? `has format ${saved.version}, and this Leat reads format ${VERSION}; upgrade Leat`
        : "is damaged; restore it";
    throw new TaskError(UNUSABLE, `state.json ${fault}, or run with a full refresh`);
  });
}

/** The caller holds the lock. */
export function writeState(task: TaskContext, saved: Saved): Promise<void> {
  return at(placeOfState(task), async () => {
    const text = JSON.stringify({ version: VERSION, ...saved }, null, 1);
    const bucket = BucketFolder.of(task);
    if (saved.pending) await bucket?.keep(JOURNAL + saved.pending.loadId);
    if (bucket) return bucket.write(STATE, text);
    const draft = `${fileOf(task)}.tmp`;
    await writeFile(draft, text, { flush: true });
    await rename(draft, fileOf(task));
    await flush(task.stateFolder);
  });
}

/**
 * Does some work while no other run does. Node cannot lock a file, so SQLite does it. The kernel releases that lock
 * when its holder dies and never before, which a lock that expires by the clock cannot promise.
 */
export async function whileLocked<T>(task: TaskContext, work: () => Promise<T>): Promise<T> {
  const place = placeOfState(task);
  const lease = await at(place, async () => BucketFolder.of(task)?.lock(WAITING));
  if (lease) return work().finally(lease.release);
  const lock = await at(place, async () => {
    await mkdir(task.stateFolder, { recursive: true });
    const options = { create: true, reason: UNUSABLE, patience: Number.POSITIVE_INFINITY };
    return Database.open(join(task.stateFolder, "lock"), task, options);
  });
  try {
    await at(place, () => lock.whenFree("BEGIN IMMEDIATE", WAITING));
    return await work();
  } finally {
    lock.close();
  }
}
