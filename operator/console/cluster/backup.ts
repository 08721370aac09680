// A namespace's resources as they were at one moment, with their statuses and stored outputs.
import { LABELS, type Stored } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Api, Page, Selection } from "../../kube/client/api.ts";
import {
  ASSETS,
  BACKFILLS,
  CONFIG_MAPS,
  CONNECTIONS,
  controllerOf,
  type Kind,
  type KubeObject,
  PIPELINES,
  POOLS,
  RUNS,
} from "../../kube/client/kinds.ts";

/** Of one of `KINDS`. */
export type Saved = Omit<Stored<string, unknown, object>, "apiVersion"> & { apiVersion: string };

/** What `kubectl get -o json` prints too. */
export interface Backup {
  apiVersion: "v1";
  kind: "List";
  formatVersion?: number;
  items: Saved[];
}

/** Each comes after the kinds whose UIDs it may hold. */
export const KINDS = [POOLS, CONNECTIONS, ASSETS, PIPELINES, BACKFILLS, RUNS, CONFIG_MAPS] as Kind<Saved>[];

export async function listAll<T extends KubeObject>(api: Api, kind: Kind<T>, selection: Selection): Promise<T[]> {
  let page: Page<T> = await api.list(kind, selection);
  const objects = [...page.items];
  // A later page is of the first one's moment by itself.
  const { namespace, labelSelector } = selection;
  while (page.metadata.continue) {
    page = await api.list(kind, { namespace, labelSelector }, page.metadata.continue);
    objects.push(...page.items);
  }
  return objects;
}

/**
 * All kinds are read at one version of etcd. Otherwise a run could be in the backup that its Pipeline's status does not
 * know of, and the restored Pipeline would start it again.
 */
export async function backUp(api: Api, namespace: string): Promise<Saved[]> {
  const { resourceVersion } = (await api.list(POOLS, { namespace })).metadata;
  const moment = { namespace, resourceVersion, resourceVersionMatch: "Exact" };
  const all: Saved[] = [];
  for (const kind of KINDS) {
    const labelSelector = kind.kind === CONFIG_MAPS.kind ? LABELS.runUid : undefined;
    for (const object of await listAll(api, kind, { ...moment, labelSelector }))
      all.push({ ...object, apiVersion: kind.apiVersion, kind: kind.kind });
  }
  return worthKeeping(all);
}

/** Without what is on its way out, and ConfigMaps that no status names. */
export function worthKeeping(all: readonly Saved[]): Saved[] {
  const living = all.filter(({ metadata }) => !metadata.deletionTimestamp);
  const uids = new Set(living.map(({ metadata }) => metadata.uid));
  const kept = living.filter((object) => {
    const owner = controllerOf(object);
    return object.kind !== RUNS.kind || owner?.kind !== PIPELINES.kind || uids.has(owner.uid);
  });
  const runs = kept.filter(({ kind }) => kind === RUNS.kind) as PipelineRun[];
  const parts = new Set(
    runs.flatMap(({ status }) => status?.tasks ?? []).flatMap(({ storedOutputs }) => storedOutputs?.parts ?? []),
  );
  return kept.filter(({ kind, metadata }) => kind !== CONFIG_MAPS.kind || parts.has(metadata.name));
}
