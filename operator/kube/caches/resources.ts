// The operator's copy of Leat's own resources: what a planner sees of them, and whom each change wakes.
import type { Asset } from "../../../crds/schema/asset.ts";
import type { Backfill } from "../../../crds/schema/backfill.ts";
import type { Connection } from "../../../crds/schema/connections/connection.ts";
import { isOfLaterFormat, laterFormatMessage } from "../../../crds/schema/format-version.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { Pool } from "../../../crds/schema/pool.ts";
import { ANNOTATIONS, type Stored } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { Board } from "../../plan/limits/board.ts";
import type { Limits } from "../../plan/run/pass.ts";
import { pipelineKey } from "../../plan/runs.ts";
import type { World } from "../../plan/world.ts";
import {
  ASSETS,
  BACKFILLS,
  CONNECTIONS,
  controllerOf,
  type KubeObject,
  keyOf,
  PIPELINES,
  POOLS,
  RUNS,
} from "../client/kinds.ts";
import { Reflector, type Surroundings, type Watch } from "../controller/reflector.ts";
import { Store } from "../controller/store.ts";
import { type Controller, Readers, type Wake } from "./readers.ts";
import { Shelf } from "./shelf.ts";

/** For one pass over one object, which is woken when anything that it has read changes. */
export interface View {
  world: World;
  limitsFor(run: PipelineRun, now: number): Limits;
}

export const unlessDeleted = <T extends KubeObject>(object: T | undefined): T | undefined =>
  object?.metadata.deletionTimestamp ? undefined : object;

/** The object, if it is this operator's to work on. */
export function toWorkOn<T extends Stored<string, unknown, { formatVersion?: number }>>(
  object: T | undefined,
): T | undefined {
  if (object && isOfLaterFormat(object.status))
    throw new Error(laterFormatMessage(`the status of the ${object.kind} ${object.metadata.name}`, object.status));
  return object?.metadata.annotations?.[ANNOTATIONS.restoring] ? undefined : object;
}

export class Resources {
  readonly pipelines: Store<Pipeline>;
  readonly runs: Store<PipelineRun>;
  readonly backfills: Store<Backfill>;
  readonly assets: Store<Asset>;
  readonly pools: Store<Pool>;
  readonly connections: Store<Connection>;
  readonly board: Board;
  readonly shelf = new Shelf();
  readonly #wake: Wake;
  readonly #readers: Readers;

  constructor(wake: Wake, maxActiveTasks: number) {
    this.#wake = wake;
    this.#readers = new Readers(wake);
    this.board = new Board({
      overall: maxActiveTasks,
      slots: (namespace, name) => this.pools.get(keyOf({ namespace, name }))?.spec.slots,
      connection: (namespace, name) => this.connections.get(keyOf({ namespace, name })),
    });
    this.pipelines = new Store({ onChange: (pipeline) => this.#announce("pipeline", pipeline) });
    this.assets = new Store({ onChange: (asset) => this.#announce("asset", asset) });
    this.runs = new Store<PipelineRun>({
      groupOf: pipelineKey,
      onChange: (run, _, before) => this.#runChanged(run, before),
    });
    this.backfills = new Store<Backfill>({
      groupOf: pipelineKey,
      onChange: (backfill) => {
        this.#announce("backfill", backfill);
        this.#readers.changed(`backfills ${pipelineKey(backfill)}`);
      },
    });
    this.pools = new Store({ onChange: (pool, _, before) => this.#limitChanged("pool", pool, before) });
    this.connections = new Store({
      onChange: (connection, _, before) => {
        const isAsBefore = connection.status?.message === before?.status?.message;
        this.#limitChanged("connection", connection, isAsBefore ? before : undefined);
      },
    });
  }

  reflectors(namespace: string | undefined, around: Surroundings): Watch[] {
    return [
      new Reflector(PIPELINES, { namespace }, this.pipelines, around),
      new Reflector(RUNS, { namespace }, this.runs, around),
      new Reflector(BACKFILLS, { namespace }, this.backfills, around),
      new Reflector(ASSETS, { namespace }, this.assets, around),
      new Reflector(POOLS, { namespace }, this.pools, around),
      new Reflector(CONNECTIONS, { namespace }, this.connections, around),
    ];
  }

  viewFor(controller: Controller, key: string): View {
    const note = this.#readers.begin(controller, key);
    const [namespace] = key.split("/");
    const read = (topic: Controller | "runs" | "backfills", name: string): string => {
      note(`${topic} ${namespace}/${name}`);
      return `${namespace}/${name}`;
    };
    return {
      world: {
        pipeline: (name) => unlessDeleted(this.pipelines.get(read("pipeline", name))),
        run: (name) => [this.runs.get(read("run", name))].find((run) => run && this.#isCurrent(run)),
        runsOf: (name) => this.runs.under(read("runs", name)).filter((run) => this.#isCurrent(run)),
        backfillsOf: (name) => this.backfills.under(read("backfills", name)),
        asset: (name) => this.assets.get(read("asset", name)),
        connection: (name) => this.connections.get(read("connection", name)),
        pieces: this.shelf.inMemory,
      },
      limitsFor: (run, now) => {
        const limits = this.board.limitsFor(run, now);
        return {
          ...limits,
          take: (task, demand) => {
            if (demand.pool) read("pool", demand.pool);
            for (const name of demand.connections ?? []) read("connection", name);
            return limits.take(task, demand);
          },
        };
      },
    };
  }

  /** Shows the board the run as it is stored, in place of any plan for it that was on its way. */
  recount(run: PipelineRun): void {
    const stored = unlessDeleted(this.runs.get(keyOf(run.metadata)));
    if (stored) this.board.update(stored);
    else this.board.delete(run);
    this.#wake("limits", "all");
  }

  /** A run may still belong to a deleted Pipeline of the same name. */
  #isCurrent(run: PipelineRun): boolean {
    const owner = controllerOf(run);
    const pipeline = this.pipelines.get(pipelineKey(run));
    const isLeftOver = owner?.kind === PIPELINES.kind && pipeline !== undefined && owner.uid !== pipeline.metadata.uid;
    return !isLeftOver && !run.metadata.deletionTimestamp;
  }

  #announce(controller: Controller, { metadata }: KubeObject): void {
    this.#wake(controller, keyOf(metadata));
    this.#readers.changed(`${controller} ${keyOf(metadata)}`);
  }

  #runChanged(run: PipelineRun, before: PipelineRun | undefined): void {
    this.recount(run);
    this.#announce("run", run);
    this.#readers.changed(`runs ${pipelineKey(run)}`);
    const { namespace } = run.metadata;
    for (const { demand } of [...(run.status?.tasks ?? []), ...(before?.status?.tasks ?? [])]) {
      if (demand?.pool) this.#wake("pool", keyOf({ namespace, name: demand.pool }));
      for (const name of demand?.connections ?? []) this.#wake("connection", keyOf({ namespace, name }));
    }
  }

  /** Counts change with every attempt, and would wake every run that waits. The board wakes those that can go on. */
  #limitChanged(controller: Controller, limit: KubeObject, before: KubeObject | undefined): void {
    this.board.sourcesChanged();
    this.#wake("limits", "all");
    if (limit.metadata.generation === before?.metadata.generation) this.#wake(controller, keyOf(limit.metadata));
    else this.#announce(controller, limit);
  }
}
