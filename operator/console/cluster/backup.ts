// A namespace's resources as they were at one moment, with their statuses and stored outputs.
import { LABELS, type Stored } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { type Api, listAll } from "../../kube/client/api.ts";
import {
  ASSETS,
  BACKFILLS,
  CONFIG_MAPS,
  CONNECTIONS,
  controllerOf,
  type Kind,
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

const partsOf = (run: Saved): string[] =>
  (run as PipelineRun).status?.tasks?.flatMap(({ storedOutputs }) => storedOutputs?.parts ?? []) ?? [];

/** Without what is on its way out, and ConfigMaps that no status names. */
export function worthKeeping(all: readonly Saved[]): Saved[] {
  const living = all.filter(({ metadata }) => !metadata.deletionTimestamp);
  const uids = new Set(living.map(({ metadata }) => metadata.uid));
  const kept = living.filter((object) => {
    const owner = controllerOf(object);
    return object.kind !== RUNS.kind || owner?.kind !== PIPELINES.kind || uids.has(owner.uid);
  });
  const parts = new Set(kept.filter(({ kind }) => kind === RUNS.kind).flatMap(partsOf));
  return kept.filter(({ kind, metadata }) => kind !== CONFIG_MAPS.kind || parts.has(metadata.name));
}

/** The runs that name stored outputs which are not among the items. */
export function withLostOutputs(items: readonly Saved[]): string[] {
  const names = new Set(items.flatMap(({ kind, metadata }) => (kind === CONFIG_MAPS.kind ? metadata.name : [])));
  const isLost = (run: Saved): boolean => run.kind === RUNS.kind && partsOf(run).some((part) => !names.has(part));
  return items.filter(isLost).map(({ metadata }) => metadata.name);
}
