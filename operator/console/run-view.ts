// A run as a person wants to see it: what started it, and for each task how long, how many rows, and why it is not running.
import type { JsonObject } from "../../crds/schema/fields.ts";
import type { Pipeline } from "../../crds/schema/pipeline.ts";
import { ANNOTATIONS } from "../../crds/schema/resource.ts";
import type { PipelineRun } from "../../crds/schema/run.ts";
import type { Interval, Progress, RunPhase, RunStatus, TaskStatus } from "../../crds/schema/run-status.ts";
import type { Workflow } from "../plan/definition/workflow.ts";
import { attemptsOfTask, hasEnded } from "../plan/phases.ts";
import { itemsOf } from "../plan/run/mapping/item-table.ts";
import { oneLine } from "../plan/run/summary.ts";
import { laneOf } from "../plan/runs.ts";
import { type Outline, outlineOf, workflowOfRun } from "./outline.ts";
import remedies from "./remedies.json" with { type: "json" };
import { type Rows, rowsOf } from "./rows.ts";

export interface RunSummary extends Pick<RunStatus, "reason" | "message" | "progress" | "startedAt" | "finishedAt"> {
  namespace: string;
  name: string;
  pipeline: string;
  phase: RunPhase;
  createdAt: string;
  isHandler: boolean;
  /** What started it, to follow "started". */
  origin: string;
  /** Absent if the run is for an instant. */
  interval?: Interval;
}

export interface UnitView extends Pick<Progress, "phase" | "reason" | "startedAt" | "finishedAt" | "nextAt" | "run"> {
  /** One line. */
  why?: string;
  rows?: Rows;
  /** How many attempts it has had. */
  tries: number;
}

export interface TaskView extends UnitView {
  name: string;
  /** How many of a mapped task's items are in each phase. */
  items?: Partial<Record<Progress["phase"], number>>;
}

export interface RunView extends RunSummary, Pick<RunStatus, "actions"> {
  params: JsonObject;
  isCancelled: boolean;
  outline: Outline;
  tasks: TaskView[];
}

/** In the order in which their shares are drawn. */
const ITEM_PHASES: Progress["phase"][] = [
  "Succeeded",
  "Skipped",
  "Failed",
  "Cancelled",
  "UpstreamFailed",
  "Running",
  "Retrying",
  "Waiting",
  "Pending",
];

export const remedyFor = (reason = ""): string | undefined =>
  Object.hasOwn(remedies, reason) ? remedies[reason as keyof typeof remedies] : undefined;

function originOf({ spec: { trigger = { type: "Manual" } } }: PipelineRun): string {
  const { type, name, by, assets = [], event } = trigger;
  switch (type) {
    case "Manual":
      return by ? `by ${by}` : "by hand";
    case "Apply":
      return "by an apply";
    case "Schedule":
      return "by the schedule";
    case "Assets":
      return `by an update of ${assets.map((asset) => asset.name).join(", ")}`;
    case "Backfill":
      return `by the Backfill ${name}${by ? ` of ${by}` : ""}`;
    case "Pipeline":
      return `by the run ${name}`;
    case "Handler":
      return `for the handler ${name}: ${event?.summary}`;
  }
}

export function messageOf({ metadata, status }: PipelineRun | Pipeline): string | undefined {
  if (metadata.annotations?.[ANNOTATIONS.restoring])
    return "on hold until leat restore ends; if that was cut short, run it again";
  return status?.conditions || status?.phase ? status.message : "the operator has not seen it yet";
}

export function summaryOf(run: PipelineRun): RunSummary {
  const { metadata, spec, status = {} } = run;
  const { phase = "Pending", reason, progress, startedAt, finishedAt } = status;
  const interval = status.interval ?? spec.interval;
  return {
    namespace: metadata.namespace,
    name: metadata.name,
    pipeline: spec.pipeline,
    phase,
    reason,
    message: messageOf(run),
    progress,
    createdAt: metadata.creationTimestamp,
    startedAt,
    finishedAt,
    isHandler: laneOf(run) === "handler",
    origin: originOf(run),
    interval: interval?.start === interval?.end ? undefined : interval,
  };
}

export function unitView(unit: Progress): UnitView {
  const { phase, reason, startedAt, finishedAt, nextAt, run, outputs, attempts = [] } = unit;
  const why = oneLine(unit) || undefined;
  return { phase, reason, why, startedAt, finishedAt, nextAt, run, rows: rowsOf(outputs), tries: attempts.length };
}

function countItems(task: TaskStatus): TaskView["items"] {
  const table = itemsOf(task);
  const counts = ITEM_PHASES.map((wanted) => [wanted, table.positions((phase) => phase === wanted).length] as const);
  return Object.fromEntries(counts.filter(([, count]) => count > 0));
}

/** The status says nothing of a task that has not begun, so that it is not written again as each upstream task ends. */
function whyPending(name: string, { status = {} }: PipelineRun, workflow: Workflow | undefined, open: Set<string>) {
  const node = workflow?.nodes.get(name);
  if (status.phase !== "Running") return hasEnded(status.phase) ? "the run ended first" : "the run has not started";
  if (node?.isFinally && [...open].some((other) => !workflow?.nodes.get(other)?.isFinally))
    return "runs once all other tasks have ended";
  const awaited = [...new Set([...(node?.dependsOn ?? []), ...(node?.reads ?? [])])].filter((other) => open.has(other));
  if (awaited.length === 0) return "an action is being carried out";
  return `waits for ${awaited.slice(0, 3).join(", ")}${awaited.length > 3 ? ` and ${awaited.length - 3} more` : ""}`;
}

export function viewOf(run: PipelineRun): RunView {
  const { tasks = [], params = run.spec.params ?? {}, actions } = run.status ?? {};
  const workflow = workflowOfRun(run);
  const open = new Set(tasks.flatMap(({ name, phase }) => (hasEnded(phase) ? [] : name)));
  const taskView = (task: TaskStatus): TaskView => {
    const { name, phase, items } = task;
    const view = { ...unitView(task), name, items: items && countItems(task) };
    const tries = items ? Math.min(attemptsOfTask(task).length, 1) : view.tries;
    return {
      ...view,
      tries,
      why: view.why ?? (phase === "Pending" ? whyPending(name, run, workflow, open) : undefined),
    };
  };
  return {
    ...summaryOf(run),
    params,
    actions,
    isCancelled: Boolean(run.spec.cancel || run.spec.cancelFinally),
    outline: workflow
      ? outlineOf(workflow)
      : { main: tasks.map(({ name }) => ({ name, traits: [], edges: [] })), finally: [] },
    tasks: tasks.map(taskView),
  };
}
