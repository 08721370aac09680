import type { Stored } from "../../../crds/schema/resource.ts";
import type { World } from "../world.ts";

type Resource = Stored<string, { pipeline?: string }, unknown>;

interface Lookups {
  one(kind: string, name: string): Resource | undefined;
  /** Those of a kind that belong to the Pipeline. */
  many(kind: string, pipeline: string): Resource[];
  pieces: World["pieces"];
}

/** A World over resources that are found by their kind. */
export const worldOf = ({ one, many, pieces }: Lookups): World =>
  ({
    pipeline: (name) => one("Pipeline", name),
    run: (name) => one("PipelineRun", name),
    asset: (name) => one("Asset", name),
    connection: (name) => one("Connection", name),
    runsOf: (name) => many("PipelineRun", name),
    backfillsOf: (name) => many("Backfill", name),
    pieces,
  }) as World;
