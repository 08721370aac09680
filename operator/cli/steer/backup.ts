// `leat backup` and `leat restore`.
import { readFileSync } from "node:fs";
import * as z from "zod";
import { versioned } from "../../../crds/schema/format-version.ts";
import { type Backup, backUp, type Saved, withLostOutputs } from "../../console/cluster/backup.ts";
import { ClusterSite } from "../../console/cluster/cluster-site.ts";
import { chosenKubeConfig } from "../../console/cluster/kubeconfig.ts";
import { restore as restoreInto } from "../../console/cluster/restore.ts";
import { printAs } from "../terminal/output.ts";
import { EXIT, PROGRAM, UsageError } from "../usage.ts";
import type { SiteFlags } from "./site.ts";

const Listed = z.object({
  kind: z.literal("List"),
  items: z.array(
    z.object({
      kind: z.string(),
      metadata: z.object({ name: z.string(), namespace: z.string(), uid: z.string(), creationTimestamp: z.string() }),
    }),
  ),
});

function counted(items: readonly Saved[]): string {
  const counts = new Map<string, number>();
  for (const { kind } of items) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  return [...counts].map(([kind, count]) => `${count} ${kind}${count === 1 ? "" : "s"}`).join(", ") || "nothing";
}

function readBackup(file: string): Backup {
  let value: unknown;
  try {
    value = JSON.parse(readFileSync(file === "-" ? 0 : file, "utf8"));
  } catch (error) {
    throw new UsageError(`${file} cannot be read as a backup: ${(error as Error).message}`);
  }
  const items = Listed.safeParse(value).data?.items;
  if (!items) throw new UsageError(`${file} is not a backup; make one with ${PROGRAM} backup`);
  if (new Set(items.map(({ metadata }) => metadata.namespace)).size > 1)
    throw new UsageError(`${file} holds several namespaces; back up and restore one at a time`);
  return value as Backup;
}

export async function backup(flags: SiteFlags): Promise<number> {
  const site = new ClusterSite(chosenKubeConfig(flags), flags.namespace);
  const items = await site.withApi((api) => backUp(api, site.namespace));
  if (items.length === 0)
    throw new UsageError(`the namespace ${site.namespace} holds nothing of Leat's; check its name`);
  for (const run of withLostOutputs(items))
    console.error(`warning: stored outputs of ${run} are missing; clear its tasks`);
  printAs("json", { ...versioned({ apiVersion: "v1", kind: "List" }), items });
  console.error(`saved ${counted(items)} of the namespace ${site.namespace}`);
  return EXIT.success;
}

export async function restore(file: string, flags: SiteFlags): Promise<number> {
  const saved = readBackup(file);
  const site = new ClusterSite(chosenKubeConfig(flags), flags.namespace);
  const restored = await site.withApi((api) => restoreInto(api, site.namespace, saved));
  console.log(`restored ${counted(restored)} in the namespace ${site.namespace}`);
  return EXIT.success;
}
