// What stands in for a namespace: the specs come from the user's files, and the statuses and runs from `.leat/`.
import { randomUUID } from "node:crypto";
import type { Asset, AssetSpec } from "../../crds/schema/asset.ts";
import type { Backfill } from "../../crds/schema/backfill.ts";
import type { Connection, ConnectionSpec } from "../../crds/schema/connections/connection.ts";
import type { Pipeline } from "../../crds/schema/pipeline.ts";
import type { PoolSpec } from "../../crds/schema/pool.ts";
import { API_VERSION } from "../../crds/schema/resource.ts";
import type { PipelineRun } from "../../crds/schema/run.ts";
import { canonicalJson } from "../plan/canonical.ts";
import { isAssetName } from "../plan/definition/checks/task.ts";
import type { Workflow } from "../plan/definition/workflow.ts";
import { statusOf } from "../plan/run/admission.ts";
import { type Piece, pieceIn } from "../plan/run/outputs/pieces.ts";
import { isActive } from "../plan/runs.ts";
import { stamp } from "../plan/time.ts";
import type { World } from "../plan/world.ts";
import type { Documents } from "./environment.ts";
import {
  type Resource,
  readPart,
  readResource,
  readRuns,
  removeRun,
  type SavedRun,
  saveResource,
  saveRun,
} from "./state.ts";

export interface PipelineDocument {
  name: string;
  namespace?: string;
  /** As it was written. An instance's workflow has what it inherits too. */
  spec: Pipeline["spec"];
  workflow: Workflow;
}

/** The valid documents in the user's files, by name. */
export interface Given {
  pipelines: ReadonlyMap<string, PipelineDocument>;
  pools: ReadonlyMap<string, PoolSpec>;
  connections: ReadonlyMap<string, ConnectionSpec>;
  assets: ReadonlyMap<string, AssetSpec>;
  documents: Documents;
}

/** A resource as the API server would store it when it is created. */
export function created<T extends Resource>(
  kind: T["kind"],
  { name, namespace = "default" }: { name: string; namespace?: string },
  spec: T["spec"],
  now = Date.now(),
): T {
  const metadata = { name, namespace, uid: randomUUID(), generation: 1, creationTimestamp: stamp(now) };
  // Through JSON, so that a field set to undefined is absent here too.
  return JSON.parse(JSON.stringify({ apiVersion: API_VERSION, kind, metadata, spec }));
}

export const differ = (a: unknown, b: unknown): boolean => a !== b && canonicalJson(a) !== canonicalJson(b);

export const ABANDONED = {
  phase: "Cancelled",
  reason: "Abandoned",
  message: "leat run ended before the run did",
} as const;

export class LocalWorld implements World {
  readonly given: Given;
  readonly namespace: string | undefined;
  readonly #openedAt = Date.now();
  readonly #resources = new Map<string, Resource>();
  /** By Pipeline. Each is read when it is first asked about. */
  readonly #runs = new Map<string, Map<string, PipelineRun>>();
  readonly #pieces = new Map<string, Piece | undefined>();
  readonly #unfinished = new Map<string, SavedRun>();
  /** The UIDs of the active runs that this process drives. */
  readonly #own = new Set<string>();

  constructor(given: Given, namespace: string | undefined) {
    this.given = given;
    this.namespace = namespace;
    // So that a damaged record, or one of a later Leat, is met before anything has started.
    for (const name of given.pipelines.keys()) this.pipeline(name);
    for (const name of given.connections.keys()) this.connection(name);
    for (const [name, { workflow }] of given.pipelines) {
      this.#runsOf(name);
      for (const { task } of workflow.nodes.values())
        for (const asset of task.updates?.filter(isAssetName) ?? []) readResource("Asset", asset);
    }
  }

  pipeline(name: string): Pipeline | undefined {
    const spec = this.given.pipelines.get(name)?.spec;
    return spec && this.#applied<Pipeline>("Pipeline", name, spec);
  }

  connection(name: string): Connection | undefined {
    const spec = this.given.connections.get(name);
    return spec && this.#applied<Connection>("Connection", name, spec);
  }

  asset(name: string): Asset | undefined {
    const asset = this.#applied<Asset>("Asset", name, this.given.assets.get(name));
    return asset.status && asset;
  }

  /** For a change: it is new if there is none. */
  latestAsset(name: string): Asset {
    return this.#applied<Asset>("Asset", name, this.given.assets.get(name));
  }

  backfillsOf(pipeline: string): Backfill[] {
    const all = [...this.#resources.values()].filter(({ kind }) => kind === "Backfill") as Backfill[];
    return all.filter(({ spec }) => spec.pipeline === pipeline);
  }

  runsOf(pipeline: string): PipelineRun[] {
    return [...this.#runsOf(pipeline).values()];
  }

  run(name: string): PipelineRun | undefined {
    for (const pipeline of this.given.pipelines.keys()) {
      const run = this.#runsOf(pipeline).get(name);
      if (run) return run;
    }
    return undefined;
  }

  pieces(run: PipelineRun, groups: readonly string[][]): (Piece | undefined)[] {
    return groups.map((names) => {
      const key = `${run.metadata.uid}/${names[0]}`;
      const piece = this.#pieces.get(key) ?? pieceIn(names.map((name) => readPart(run, name))).piece;
      this.#pieces.set(key, piece);
      return piece;
    });
  }

  /** The runs that another `leat run` is driving, or left before their end, as they were saved. */
  unfinished(): SavedRun[] {
    for (const pipeline of this.given.pipelines.keys()) this.#runsOf(pipeline);
    return [...this.#unfinished.values()];
  }

  /** Drops what another `leat run` may have changed, so that it is read again. */
  forget(): void {
    for (const [key, { kind }] of this.#resources) if (kind !== "Backfill") this.#resources.delete(key);
    this.#runs.clear();
    this.#unfinished.clear();
  }

  save(resource: Resource): void {
    saveResource(resource);
    this.#resources.set(`${resource.kind}/${resource.metadata.name}`, resource);
  }

  /** Tells whether the status was news. */
  saveStatus<T extends Resource>(resource: T, status: T["status"]): boolean {
    const isNews = differ(resource.status, status);
    if (isNews) this.save({ ...resource, status });
    return isNews;
  }

  saveRun(run: PipelineRun): void {
    const runs = this.#runsOf(run.spec.pipeline);
    saveRun(run);
    runs.set(run.metadata.name, run);
    this.#unfinished.delete(run.metadata.name);
    this.#own[isActive(run) ? "add" : "delete"](run.metadata.uid);
  }

  deleteRun(run: PipelineRun): void {
    removeRun(run);
    this.#runsOf(run.spec.pipeline).delete(run.metadata.name);
  }

  /** The saved resource with the spec applied to it. Without a spec it keeps the one that it had. */
  #applied<T extends Resource>(kind: T["kind"], name: string, given: T["spec"] | undefined): T {
    const known = this.#resources.get(`${kind}/${name}`);
    if (known) return known as T;
    const fresh = created<T>(kind, { name, namespace: this.namespace }, given ?? {}, this.#openedAt);
    const saved = readResource<T>(kind, name) ?? fresh;
    const spec = given ?? saved.spec;
    const generation = (saved.metadata.generation ?? 1) + Number(differ(saved.spec, spec));
    const metadata = { ...saved.metadata, namespace: fresh.metadata.namespace, generation };
    const resource = { ...saved, metadata, spec };
    this.#resources.set(`${kind}/${name}`, resource);
    return resource;
  }

  /**
   * Another process's run is left out, since this copy would go stale. One that nobody drives reads as cancelled, so
   * that it holds up no other and is pruned in its turn; its file stays as it was, so that it can be resumed.
   */
  #runsOf(pipeline: string): Map<string, PipelineRun> {
    const known = this.#runs.get(pipeline);
    if (known) return known;
    const runs = new Map<string, PipelineRun>();
    for (const saved of readRuns(pipeline)) {
      const { run, savedAt, owner } = saved;
      const isCurrent = !isActive(run) || this.#own.has(run.metadata.uid);
      if (!isCurrent) this.#unfinished.set(run.metadata.name, saved);
      if (isCurrent) runs.set(run.metadata.name, run);
      else if (!owner) runs.set(run.metadata.name, { ...run, status: statusOf(run, ABANDONED, savedAt) });
    }
    this.#runs.set(pipeline, runs);
    return runs;
  }
}
