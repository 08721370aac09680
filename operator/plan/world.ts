// What a planner may read of the rest of its namespace, and what it may ask to have done there.
import type { Asset, AssetEvent } from "../../crds/schema/asset.ts";
import type { Backfill } from "../../crds/schema/backfill.ts";
import type { Connection } from "../../crds/schema/connections/connection.ts";
import type { Pipeline } from "../../crds/schema/pipeline.ts";
import type { PipelineRun, RunSpec } from "../../crds/schema/run.ts";
import type { Among } from "./definition/compile.ts";
import type { Piece } from "./run/outputs/pieces.ts";

/** An executor plans again when anything that was read changes. */
export interface World {
  pipeline(name: string): Pipeline | undefined;
  run(name: string): PipelineRun | undefined;
  runsOf(pipeline: string): readonly PipelineRun[];
  backfillsOf(pipeline: string): readonly Backfill[];
  asset(name: string): Asset | undefined;
  connection(name: string): Connection | undefined;
  /** A run's stored outputs: for each list of parts, the piece that they make up, unless it is lost. */
  pieces(run: PipelineRun, groups: readonly string[][]): (Piece | undefined)[];
}

export const NOWHERE: World = {
  pipeline: () => undefined,
  run: () => undefined,
  runsOf: () => [],
  backfillsOf: () => [],
  asset: () => undefined,
  connection: () => undefined,
  pieces: (_, groups) => groups.map(() => undefined),
};

export const among = (name: string, world: World): Among => ({ name, lookup: (other) => world.pipeline(other)?.spec });

/** Anyone who may create runs can take a name, so a name alone does not make a run the one that was asked for. */
export const runOf = (pipeline: string, name: string, world: World): PipelineRun | undefined =>
  [world.run(name)].find((run) => run?.spec.pipeline === pipeline);

export interface NewRun {
  name: string;
  spec: RunSpec;
  /** For the run of an apply: the revision that it is meant to run. */
  revision?: string;
}

/**
 * Carried out after the status that goes with it is saved. A planner repeats a request until it sees the effect, so
 * each is safe to repeat.
 */
export type Request =
  | ({ kind: "createRun" } & NewRun)
  | { kind: "cancelRun"; run: PipelineRun; by: string }
  | { kind: "deleteRun"; run: PipelineRun }
  | { kind: "publish"; asset: string; event: Omit<AssetEvent, "number" | "at"> };

export interface Plan<Status> {
  /** Save this first: nothing is done that is not on record. */
  status: Status;
  requests: Request[];
  /** When to plan again, if nothing changes before. */
  wakeAt?: number;
}
