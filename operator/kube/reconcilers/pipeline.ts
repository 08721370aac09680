// One pass over a Pipeline: start the runs that are due, prune old ones, and report.
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { type Compiled, compile } from "../../plan/definition/compile.ts";
import { restricted } from "../../plan/definition/restrictions.ts";
import { hasEnded } from "../../plan/phases.ts";
import { planPipeline } from "../../plan/pipeline/plan.ts";
import { isOnlyProgress } from "../../plan/pipeline/progress.ts";
import { isActive } from "../../plan/runs.ts";
import type { World } from "../../plan/world.ts";
import { toWorkOn, unlessDeleted } from "../caches/resources.ts";
import { PIPELINES } from "../client/kinds.ts";
import { confirmAbsences } from "./absences.ts";
import { boundsIn, type Context } from "./context.ts";
import { carryOut } from "./requests.ts";
import { catchUp, isJustRestored } from "./restored.ts";
import { saveStatus } from "./status.ts";

/** The API server checks the whole spec on each write of the status, so a large Pipeline's progress is told less often. */
const progressPause = ({ workflow }: Compiled): number => Math.max(2000, 20 * (workflow?.nodes.size ?? 0));

/** A pass reads every run, and each change of a run asks for one. So among many active runs, changes are gathered. */
const CROWD = { runs: 32, pauseMs: 2000 };
/** Handlers start a few in each pass, and would fall behind. */
const isPaced = ({ status }: Pipeline, runs: readonly PipelineRun[]): boolean =>
  !status?.starting && runs.filter(isActive).length > CROWD.runs;

interface Known {
  compiled: Compiled;
  /** By name, the version of each Pipeline that went into it. */
  sources: Map<string, string>;
  /** When its status was last written. */
  savedAt: number;
  /** When a pass last succeeded. */
  plannedAt: number;
}

const versionOf = (pipeline: Pipeline | undefined): string =>
  `${pipeline?.metadata.uid}/${pipeline?.metadata.generation}`;

export class PipelineReconciler {
  readonly #context: Context;
  /** A Pipeline is planned on every change of its runs, but compiled only when a spec changes. */
  readonly #known = new Map<string, Known>();

  constructor(context: Context) {
    this.#context = context;
  }

  async reconcile(key: string): Promise<number | undefined> {
    const { resources, now } = this.#context;
    const { world } = resources.viewFor("pipeline", key);
    const pipeline = toWorkOn(unlessDeleted(resources.pipelines.get(key)));
    if (!pipeline) return void this.#known.delete(key);
    if (isJustRestored(pipeline)) await catchUp(pipeline.metadata.namespace, pipeline.metadata.name, this.#context);

    const { run, phase } = pipeline.status?.applied ?? {};
    await confirmAbsences(pipeline.metadata.namespace, run && phase && !hasEnded(phase) ? [run] : [], this.#context);
    const known = this.#compile(key, pipeline, world);
    const nextPass = known.plannedAt + CROWD.pauseMs;
    if (now() < nextPass && isPaced(pipeline, resources.runs.under(key))) return nextPass;
    const wakeAt = await this.#advance(pipeline, known, world);
    known.plannedAt = now();
    return wakeAt;
  }

  async #advance(pipeline: Pipeline, known: Known, world: World): Promise<number | undefined> {
    const { api, resources, reporter, now } = this.#context;
    const { compiled } = known;
    const { status, requests, wakeAt } = await resources.shelf.lend(api, (pieces) =>
      planPipeline(pipeline, compiled, { ...world, pieces }, now()),
    );
    const nextSave = known.savedAt + progressPause(compiled);
    if (requests.length === 0 && now() < nextSave && isOnlyProgress(pipeline.status, status))
      return Math.min(nextSave, wakeAt ?? nextSave);
    if ((await saveStatus(api, PIPELINES, resources.pipelines, pipeline, status)) !== pipeline) known.savedAt = now();
    reporter.pipelineChanged(pipeline, status, compiled);
    await carryOut(requests, pipeline.metadata.namespace, this.#context);
    return wakeAt;
  }

  #compile(key: string, pipeline: Pipeline, world: World): Known {
    const known = this.#known.get(key);
    if (known && [...known.sources].every(([name, version]) => versionOf(world.pipeline(name)) === version))
      return known;
    const { name, namespace } = pipeline.metadata;
    const sources = new Map([[name, versionOf(pipeline)]]);
    const lookup = (other: string): unknown => {
      // Its own version is that of the spec in hand. The cache may have a later one by now.
      if (other !== name) sources.set(other, versionOf(world.pipeline(other)));
      return world.pipeline(other)?.spec;
    };
    const compiled = restricted(compile(pipeline.spec, { name, lookup }), boundsIn(namespace, this.#context));
    const fresh = { compiled, sources, savedAt: 0, plannedAt: 0 };
    this.#known.set(key, fresh);
    return fresh;
  }
}
