// What `.leat/` holds, as resources. It is read again and again, so a file that has not changed gives the same object.
import { readFileSync, statSync } from "node:fs";
import { globSync } from "tinyglobby";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { Pool } from "../../../crds/schema/pool.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { ownerOf, type Resource, RUN_FILES, resourceFiles } from "../../local/state.ts";
import { ABANDONED, created, type Given } from "../../local/world.ts";
import { Board } from "../../plan/limits/board.ts";
import { recentRuns } from "../../plan/pipeline/history.ts";
import { byAge, isActive, laneOf } from "../../plan/runs.ts";

/** Locally all documents count as being in one. */
export const NAMESPACE = "default";

/** Its `leat run` was killed, or ended because all that was left waited for something from outside. */
function left({ status = {}, ...run }: PipelineRun): PipelineRun {
  const message = `no leat run is driving it${status.message ? `; when left, ${status.message}` : ""}`;
  return { ...run, status: { ...status, phase: "Pending", reason: ABANDONED.reason, message } };
}

export class Folder {
  readonly #given: () => Given | undefined;
  readonly #parsed = new Map<string, { version: string; resource: Resource }>();

  constructor(given: () => Given | undefined) {
    this.#given = given;
  }

  resources(kind: string): Resource[] {
    if (kind === "PipelineRun") return this.#runs();
    if (kind === "Pool") return this.#pools();
    const saved = this.#read(resourceFiles(kind));
    const written = [...this.#written(kind)].map(([name, spec]) => ({
      ...(saved.find(({ metadata }) => metadata.name === name) ?? created(kind, { name }, spec, 0)),
      spec,
    }));
    const all = [...new Map([...saved, ...written].map((resource) => [resource.metadata.name, resource])).values()];
    if (kind !== "Pipeline") return all;
    const runs = byAge(this.#runs().filter((run) => laneOf(run) === "main"));
    return (all as Pipeline[]).map((pipeline) => withRuns(pipeline, runs));
  }

  #written(kind: string): Iterable<[string, unknown]> {
    const given = this.#given();
    if (kind === "Pipeline") return [...(given?.pipelines ?? [])].map(([name, { spec }]) => [name, spec]);
    return { Asset: given?.assets, Connection: given?.connections }[kind] ?? [];
  }

  #runs(): PipelineRun[] {
    return (this.#read(RUN_FILES) as PipelineRun[]).map((run) => (isActive(run) && !ownerOf(run) ? left(run) : run));
  }

  #pools(): Pool[] {
    const pools = this.#given()?.pools ?? new Map();
    const board = new Board({
      overall: Number.POSITIVE_INFINITY,
      slots: (_, name) => pools.get(name)?.slots,
      connection: () => undefined,
    });
    for (const run of this.#runs()) board.update(run);
    return [...pools].map(([name, spec]) => {
      const pool = created<Pool>("Pool", { name }, spec, 0);
      return { ...pool, status: board.poolStatus(pool) };
    });
  }

  #read(pattern: string): Resource[] {
    return globSync(pattern, { dot: true }).flatMap((file) => {
      try {
        const { ino, mtimeMs } = statSync(file);
        const version = `${ino}/${mtimeMs}`;
        if (this.#parsed.get(file)?.version !== version) {
          const saved: Resource = JSON.parse(readFileSync(file, "utf8"));
          this.#parsed.set(file, {
            version,
            resource: { ...saved, metadata: { ...saved.metadata, namespace: NAMESPACE } },
          });
        }
        return this.#parsed.get(file)?.resource ?? [];
      } catch {
        // It is being pruned, or is damaged, which `leat run` reports.
        return [];
      }
    });
  }
}

/** The saved status is as old as the last `leat run`, which may have been killed. */
function withRuns(pipeline: Pipeline, all: readonly PipelineRun[]): Pipeline {
  const runs = all.filter(({ spec }) => spec.pipeline === pipeline.metadata.name);
  const { phase, reason, message = "it has not run here", progress } = runs.at(-1)?.status ?? {};
  const latestRun = runs.at(-1)?.metadata.name;
  const status = { ...pipeline.status, phase, reason, message, progress, latestRun, recentRuns: recentRuns(runs) };
  return { ...pipeline, status: { ...status, conditions: [] } };
}
