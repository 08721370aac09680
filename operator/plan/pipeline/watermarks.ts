import type { Json, JsonObject } from "../../../crds/schema/fields.ts";
import type { PipelineStatus } from "../../../crds/schema/pipeline-status.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { TaskStatus } from "../../../crds/schema/run-status.ts";
import type { Workflow } from "../definition/workflow.ts";
import { openedIfKept } from "../run/outputs/stored-outputs.ts";
import { NOWHERE, type World } from "../world.ts";

const MAX_WATERMARKS = 200;
const MAX_VALUE_LENGTH = 200;

type Watermarks = NonNullable<PipelineStatus["watermarks"]>;

function reportedBy({ name: task, outputs, items, finishedAt: at }: TaskStatus): Watermarks {
  if (!at) return [];
  return [outputs].flat().flatMap((each: Json | undefined, index) => {
    const value = (each as JsonObject | null | undefined)?.watermark;
    return typeof value === "string"
      ? { task, index: items && index, value: value.slice(0, MAX_VALUE_LENGTH), at }
      : [];
  });
}

/** The latest watermark that each `etl` task has reported, remembered after its run is pruned. */
export function watermarksOf(
  { nodes }: Workflow,
  runs: readonly PipelineRun[],
  before: Watermarks = [],
  world: World = NOWHERE,
): Watermarks | undefined {
  // The summary of a mapped task's stored outputs has no watermarks, so they are opened, but only while they are news.
  const isNews = ({ name, finishedAt }: TaskStatus): boolean =>
    nodes.get(name)?.task.etl?.incremental !== undefined &&
    finishedAt !== undefined &&
    !before.some(({ task, at }) => task === name && Date.parse(at) >= Date.parse(finishedAt));
  const tasks = runs.flatMap(
    (run) =>
      run.status?.tasks?.map((task) => (task.items && isNews(task) ? openedIfKept(task, run, world) : task)) ?? [],
  );
  const all = [...before, ...tasks.flatMap(reportedBy)]
    .filter(({ task }) => nodes.get(task)?.task.etl)
    .sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
  const latest = [...new Map(all.map((entry) => [`${entry.task}/${entry.index}`, entry])).values()];
  latest.sort((a, b) => a.task.localeCompare(b.task) || (a.index ?? 0) - (b.index ?? 0));
  return latest.length > 0 ? latest.slice(0, MAX_WATERMARKS) : undefined;
}
