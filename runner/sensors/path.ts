import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { glob } from "tinyglobby";
import { isBucketUrl, locate } from "../connectors/objects/address.ts";
import type { Done, TaskContext } from "../context.ts";
import { localFile } from "../files/paths.ts";

const MAX_LISTED = 1000;

async function onDisk(path: string): Promise<string[]> {
  // A name such as `report[1].csv` is a file before it is a glob.
  if (existsSync(localFile(path))) return [path];
  return (await glob(path, { expandDirectories: false, absolute: isAbsolute(path) })).sort();
}

/** They are named so that a source with the same Connection, or with none, takes them as its path. */
async function inBucket(path: string, connection: string | undefined, task: TaskContext): Promise<string[]> {
  const { findObjects } = await import("../connectors/objects/find.ts");
  const { store, key } = await locate({ connection, path }, task);
  const { objects } = await findObjects(store, key, { dataOnly: false });
  return objects.map((object) => (connection === undefined ? store.urlOf(object.key) : object.key));
}

export async function checkPath(path: string, task: TaskContext, connection?: string): Promise<Done> {
  const isRemote = connection !== undefined || isBucketUrl(path);
  const files = await (isRemote ? inBucket(path, connection, task) : onDisk(path));
  if (files.length === 0) return { outcome: "NotYet", message: `${path} is not there yet` };
  const cut = files.length > MAX_LISTED ? `; outputs.files lists the first ${MAX_LISTED}` : "";
  return {
    message: `found ${files.length === 1 ? files[0] : `${files.length} files`}${cut}`,
    outputs: { files: files.slice(0, MAX_LISTED), count: files.length },
  };
}
