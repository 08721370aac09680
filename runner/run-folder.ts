// A run's folder, which holds the rows that its tasks pass on and their logs: in the workspace, or in a bucket.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { copyFile, mkdir } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import type { Assignment } from "../crds/schema/assignment.ts";
import { parseRanges } from "../crds/schema/ranges.ts";
import type { ObjectStore } from "./connectors/objects/store.ts";
import type { TaskContext } from "./context.ts";
import { type Delivery, latestLog, logName, runsFolder } from "./contract.ts";

/** Where a path of the workspace's `.leat` is. Namespaces may share a bucket, so each has its own folder there. */
function placeOf(path: string, { bucket, namespace }: Assignment): string {
  return bucket === undefined ? resolve(path) : join(namespace, path.replace(/^\.leat\//, ""));
}

const runFolder = (assignment: Assignment): string =>
  placeOf(join(runsFolder(assignment.pipeline), assignment.folder), assignment);

async function storeOf(name: string, task: Pick<TaskContext, "connections" | "signal">): Promise<ObjectStore> {
  const { connectorFor } = await import("./connectors/connectors.ts");
  const [open, connection] = await connectorFor("store", name, task);
  return open(connection, task);
}

export type Storage = Pick<TaskContext, "rows" | "stateFolder" | "bucket">;

export function storageOf(assignment: Assignment, signal: AbortSignal): Storage {
  const { task, index = 0, rows, bucket: connection, connections } = assignment;
  const folder = runFolder(assignment);
  const file = (of: string, position: number): string => join(folder, "rows", of, `${position}.parquet`);
  const upstream = Object.entries(rows.upstream).map(([of, positions]) => [
    of,
    parseRanges(positions).map((position) => file(of, position)),
  ]);
  let opened: Promise<ObjectStore> | undefined;
  const store = (name: string): Promise<ObjectStore> => {
    opened ??= storeOf(name, { connections, signal });
    return opened;
  };
  return {
    rows: { keepIn: rows.keep ? file(task, index) : undefined, upstream: Object.fromEntries(upstream) },
    stateFolder: placeOf(assignment.stateFolder, assignment),
    bucket: connection === undefined ? undefined : { connection, runFolder: folder, store: () => store(connection) },
  };
}

/** The operator cannot reach the volume or the bucket, so a pruned run's folder is removed by a later attempt. */
export async function removePrunedRuns(
  assignment: Assignment,
  { bucket, log }: Pick<TaskContext, "bucket" | "log">,
  { liveFolders, unlistedFrom }: Delivery,
): Promise<void> {
  if (!liveFolders) return;
  const parent = dirname(runFolder(assignment));
  // A run of the same second or later may have been created after the list was made.
  const [createdAt = ""] = assignment.folder.split("-");
  const isListed = (name: string): boolean => name < createdAt && (unlistedFrom === undefined || name < unlistedFrom);
  const isPruned = (name: string): boolean => isListed(name) && !liveFolders.includes(name);
  if (!bucket) {
    const pruned = existsSync(parent) ? readdirSync(parent).filter(isPruned) : [];
    for (const name of pruned) {
      try {
        rmSync(join(parent, name), { recursive: true, force: true });
      } catch (error) {
        log(`could not remove the folder of a pruned run: ${(error as Error).message}`);
      }
    }
    return;
  }
  // Items start together, and would all ask for the same.
  if (assignment.index) return;
  try {
    const store = await bucket.store();
    for (const name of (await store.folders(`${parent}/`)).filter(isPruned)) {
      await store.delete(await store.keys(`${parent}/${name}/`));
    }
  } catch (error) {
    log(`could not remove the folders of pruned runs: ${(error as Error).message}`);
  }
}

/** Copies an attempt's log into its run's folder, also when the attempt has been told to stop. */
export async function saveLog(assignment: Assignment, file: string, signal: AbortSignal): Promise<void> {
  const { bucket, connections } = assignment;
  const target = join(runFolder(assignment), "logs", logName(assignment));
  if (bucket !== undefined) {
    await (await storeOf(bucket, { connections, signal })).upload(target, file);
    return;
  }
  await mkdir(dirname(target), { recursive: true });
  await copyFile(file, target);
}

/** A file that holds the attempt's saved log, or that of its unit's latest attempt. */
export async function fetchLog(
  assignment: Assignment,
  latest: boolean,
  { bucket, scratch }: TaskContext,
): Promise<string | undefined> {
  const folder = join(runFolder(assignment), "logs");
  const store = await bucket?.store();
  const inVolume = (): string[] => (existsSync(folder) ? readdirSync(folder) : []);
  const names = store ? (await store.keys(`${folder}/${assignment.task}.`)).map((key) => basename(key)) : inVolume();
  const name = latest ? latestLog(names, assignment) : names.find((one) => one === logName(assignment));
  if (!name || !store) return name && join(folder, name);
  const object = await store.stat(join(folder, name));
  if (object) await store.download(object, join(scratch, name));
  return object && join(scratch, name);
}
