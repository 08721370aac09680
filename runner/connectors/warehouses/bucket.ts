// Staged files on their way through a bucket.
import { randomUUID } from "node:crypto";
import { basename } from "node:path";
import type { ConnectionType } from "../../../crds/schema/connections/types.ts";
import { invalidConnection, type OpenConnection, openConnection } from "../../connections/connection.ts";
import type { TaskContext } from "../../context.ts";
import { connectorOf } from "../connectors.ts";

interface Staging {
  /** The Connection that the warehouse's own names. */
  staging: string | undefined;
  /** The type that the warehouse can load from. */
  type: ConnectionType;
}

/** `load` gets the URL of a folder that holds these files and no others. They are removed afterwards. */
export async function throughBucket(
  warehouse: OpenConnection,
  { staging, type }: Staging,
  files: readonly string[],
  task: TaskContext,
  load: (folder: string) => Promise<unknown>,
): Promise<void> {
  if (!staging) throw invalidConnection(warehouse.name, `has no bucket to load through; set ${warehouse.type}.staging`);
  const bucket = await openConnection(staging, [type], task);
  const open = await connectorOf("store", bucket);
  const store = await open(bucket, task);
  const folder = `_leat_staging/${randomUUID()}/`;
  const keyOf = (file: string): string => folder + basename(file);
  try {
    for (const file of files) await store.upload(keyOf(file), file);
    await load(store.urlOf(folder));
  } finally {
    await store.delete(files.map(keyOf)).catch(() => task.log(`warning: ${store.urlOf(folder)} could not be removed`));
  }
}
