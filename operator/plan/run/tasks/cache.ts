// Reuses an earlier result. The cache is the runs that are kept, and a reused result is recorded anew, so it lasts.
import type { Progress, TaskStatus } from "../../../../crds/schema/run-status.ts";
import { digest } from "../../canonical.ts";
import type { Node } from "../../definition/workflow.ts";
import { byAge, taskOf } from "../../runs.ts";
import { deadline, stamp } from "../../time.ts";
import { workOf } from "../attempts/launch.ts";
import { fitsRun } from "../outputs/outputs.ts";
import { openedIfKept } from "../outputs/stored-outputs.ts";
import type { Pass, Unit } from "../pass.ts";
import { renderFields } from "../scope.ts";
import { endedAs } from "./progress.ts";

interface Earlier {
  entry: string;
  madeAt: string;
  run: string;
  index: number;
  /** The task in that run. Its stored outputs are read only for a result that is reused. */
  task(): TaskStatus;
}

/** An edit of the work itself must miss the cache, but not one of its retries or resources. */
function keyOf(unit: Unit, pass: Pass): string {
  const { when: _w, forEach: _f, updates: _u, ...fields } = unit.node.task;
  const task = renderFields(fields, unit, pass);
  return digest([task.cache?.key, workOf(task), task.env, task.envFrom, task.image, unit.item?.value], 16);
}

const indexes = new WeakMap<Pass, Map<Node, Map<string, Earlier>>>();

function earlierResults(node: Node, pass: Pass): Map<string, Earlier> {
  const known = indexes.get(pass) ?? new Map<Node, Map<string, Earlier>>();
  const found = known.get(node);
  if (found) return found;
  const results = new Map<string, Earlier>();
  for (const run of byAge(pass.world.runsOf(pass.run.spec.pipeline))) {
    const status = taskOf(run, node.name);
    let read: TaskStatus | undefined;
    const task = (): TaskStatus => {
      read ??= openedIfKept(status as TaskStatus, run, pass.world);
      return read;
    };
    for (const [index, entry] of status?.cache?.entries() ?? []) {
      const [key = "", seconds] = entry.split("@");
      if (entry)
        results.set(key, { entry, madeAt: stamp(Number(seconds) * 1000), run: run.metadata.name, index, task });
    }
  }
  indexes.set(pass, known.set(node, results));
  return results;
}

function note({ node, item }: Unit, entry: string, { cached }: Pass): void {
  cached.set(node.name, (cached.get(node.name) ?? new Map()).set(item?.index ?? 0, entry));
}

/** The unit ended with an earlier result, if there is one. Clearing a task is how to have it run all the same. */
export function reused(progress: Progress, unit: Unit, pass: Pass): Progress | undefined {
  const { node } = unit;
  if (!node.task.cache || progress.attempts || unit.stop || pass.tasks.get(node.name)?.clears) return undefined;
  const earlier = earlierResults(node, pass).get(keyOf(unit, pass));
  if (!earlier || pass.clock.now > deadline(earlier.madeAt, node.task.cache.maxAge)) return undefined;
  const { items, outputs: all, storedOutputs: lost } = earlier.task();
  if (lost) return undefined;
  const outputs = fitsRun(items && Array.isArray(all) ? all[earlier.index] : all, pass);
  note(unit, earlier.entry, pass);
  const message = `reused the result of ${earlier.madeAt} from ${earlier.run}`;
  return { ...endedAs(progress, "Succeeded", { reason: "Cached", message }, pass), outputs };
}

export function remember(progress: Progress, unit: Unit, pass: Pass): Progress {
  if (unit.node.task.cache && progress.phase === "Succeeded")
    note(unit, `${keyOf(unit, pass)}@${Math.floor(pass.clock.now / 1000)}`, pass);
  return progress;
}

export function withCacheKeys(status: TaskStatus, { cached }: Pass): TaskStatus {
  const entries = cached.get(status.name);
  if (!entries) return status;
  const length = status.items?.total ?? 1;
  return { ...status, cache: Array.from({ length }, (_, index) => entries.get(index) ?? status.cache?.[index] ?? "") };
}
