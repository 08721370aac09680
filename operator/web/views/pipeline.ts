// A Pipeline, with its runs and Backfills.
import { stringify } from "yaml";
import type { Backfill } from "../../../crds/schema/backfill.ts";
import type { Param } from "../../../crds/schema/param.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { PipelineStatus } from "../../../crds/schema/pipeline-status.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { TaskPhase } from "../../../crds/schema/run-status.ts";
import { compileWith } from "../../console/orders.ts";
import { type Outline, outlineOf } from "../../console/outline.ts";
import { type PipelineRow, rowOf } from "../../console/pipeline-view.ts";
import { type Rows, rowsOf } from "../../console/rows.ts";
import { type RunSummary, summaryOf, type TaskView, viewOf } from "../../console/run-view.ts";
import { BACKFILLS, PIPELINES, RUNS } from "../../kube/client/kinds.ts";
import type { Compiled } from "../../plan/definition/compile.ts";
import { byAge, laneOf } from "../../plan/runs.ts";
import { optional, type Read } from "../live.ts";
import { missing, type Query } from "../requests.ts";
import { type Paged, paged } from "./paging.ts";

/** A task in the grid: its phase, and how many milliseconds it took. */
export type Cell = [TaskPhase, number | null, Rows?];

export interface GridRun extends RunSummary {
  cells: Record<string, Cell>;
}

export interface PipelineView extends PipelineRow, Pick<PipelineStatus, "watermarks"> {
  params: Param[];
  hasIntervals: boolean;
  hasIncremental: boolean;
  /** Absent if the spec is invalid. */
  outline?: Outline;
  /** Newest first. */
  runs: Paged<GridRun>;
  backfills: (Pick<Backfill, "spec" | "status"> & { name: string })[];
  /** For the graph's tab. */
  latest?: { name: string; tasks: TaskView[] };
  /** For the definition's tab. */
  yaml?: string;
}

function gridRun(run: PipelineRun): GridRun {
  const cells = (run.status?.tasks ?? []).map(({ name, phase, startedAt, finishedAt, outputs }) => {
    const took = startedAt && finishedAt ? Date.parse(finishedAt) - Date.parse(startedAt) : null;
    const rows = rowsOf(outputs);
    return [name, rows ? [phase, took, rows] : [phase, took]];
  });
  return { ...summaryOf(run), cells: Object.fromEntries(cells) };
}

/** A status changes far more often than a spec. */
let last: { key: string; compiled: Compiled } | undefined;

function compiledOf(pipeline: Pipeline, read: Read): Compiled {
  const { metadata, spec } = pipeline;
  const [base] = spec.instanceOf ? read(PIPELINES, { namespace: metadata.namespace, name: spec.instanceOf }) : [];
  const key = JSON.stringify([metadata.name, spec, base?.spec]);
  if (last?.key !== key) last = { key, compiled: compileWith(pipeline, base) };
  return last.compiled;
}

export function pipelineView({ namespace, name, tab, page }: Query, read: Read): PipelineView {
  const [pipeline] = name ? read(PIPELINES, { namespace, name }) : [];
  if (!pipeline) throw missing(PIPELINES, { namespace, name });
  const { workflow } = compiledOf(pipeline, read);
  const runs = byAge(read(RUNS, { namespace, pipeline: name })).reverse();
  const shown = paged(runs, 40, page);
  const latest = tab === "graph" ? runs.find((run) => laneOf(run) === "main") : undefined;
  const backfills = tab === "backfills" ? optional(() => read(BACKFILLS, { namespace })) : [];
  return {
    ...rowOf(pipeline),
    watermarks: pipeline.status?.watermarks,
    params: workflow?.spec.params ?? [],
    hasIntervals: workflow?.timetable !== undefined,
    hasIncremental: workflow?.spec.tasks.some(({ etl }) => etl?.incremental) ?? false,
    outline: workflow && outlineOf(workflow),
    runs: { ...shown, entries: shown.entries.map(gridRun) },
    backfills: backfills
      .filter(({ spec }) => spec.pipeline === name)
      .sort((a, b) => b.metadata.creationTimestamp.localeCompare(a.metadata.creationTimestamp))
      .map(({ metadata, spec, status }) => ({ name: metadata.name, spec, status })),
    latest: latest && { name: latest.metadata.name, tasks: viewOf(latest).tasks },
    yaml: tab === "definition" ? stringify(pipeline.spec, { version: "1.1", lineWidth: 0 }) : undefined,
  };
}
