// The kinds that the operator reads and writes, as the raw JSON that the API server sends.
import type { CoreV1Event, V1ConfigMap, V1Job, V1Lease, V1PersistentVolumeClaim, V1Pod } from "@kubernetes/client-node";
import type { Asset } from "../../../crds/schema/asset.ts";
import type { Backfill } from "../../../crds/schema/backfill.ts";
import type { Connection } from "../../../crds/schema/connections/connection.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { Pool } from "../../../crds/schema/pool.ts";
import { API_VERSION, type Metadata, type OwnerReference } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";

/** The client's models have Dates where the wire has text. */
export type Wire<T> = T extends Date ? string : T extends object ? { [K in keyof T]: Wire<T[K]> } : T;

export interface KubeObject {
  metadata: Metadata;
}

type Raw<T> = Omit<Wire<T>, "metadata"> & KubeObject;

export type Job = Raw<V1Job>;
export type Pod = Raw<V1Pod>;
export type KubeEvent = Raw<CoreV1Event>;
export type Lease = Raw<V1Lease>;

export interface Kind<T extends KubeObject> {
  apiVersion: string;
  kind: string;
  plural: string;
  /** Carries the type only. */
  readonly type?: T;
}

const kind = <T extends KubeObject>(apiVersion: string, name: string): Kind<T> => ({
  apiVersion,
  kind: name,
  plural: `${name.toLowerCase()}s`,
});

export const PIPELINES = kind<Pipeline>(API_VERSION, "Pipeline");
export const RUNS = kind<PipelineRun>(API_VERSION, "PipelineRun");
export const BACKFILLS = kind<Backfill>(API_VERSION, "Backfill");
export const ASSETS = kind<Asset>(API_VERSION, "Asset");
export const POOLS = kind<Pool>(API_VERSION, "Pool");
export const CONNECTIONS = kind<Connection>(API_VERSION, "Connection");
export const JOBS = kind<Job>("batch/v1", "Job");
export const PODS = kind<Pod>("v1", "Pod");
export const EVENTS = kind<KubeEvent>("v1", "Event");
export const CONFIG_MAPS = kind<Raw<V1ConfigMap>>("v1", "ConfigMap");
export const CLAIMS = kind<Raw<V1PersistentVolumeClaim>>("v1", "PersistentVolumeClaim");
export const NAMESPACES = kind<KubeObject>("v1", "Namespace");
export const LEASES = kind<Lease>("coordination.k8s.io/v1", "Lease");

export interface Ref {
  namespace: string;
  name: string;
}

export const keyOf = ({ namespace, name }: Ref): string => `${namespace}/${name}`;

export function ownedBy({ apiVersion, kind }: Kind<KubeObject>, { name, uid }: Metadata): OwnerReference {
  return { apiVersion, kind, name, uid, controller: true };
}

export const controllerOf = ({ metadata }: KubeObject): OwnerReference | undefined =>
  metadata.ownerReferences?.find(({ controller }) => controller);
