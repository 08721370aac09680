// A run, with the task or item that is looked at.
import { stringify } from "yaml";
import type { Json } from "../../../crds/schema/fields.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Attempt, Progress, TaskPhase, TaskStatus } from "../../../crds/schema/run-status.ts";
import { workflowOfRun } from "../../console/outline.ts";
import { withOutputs } from "../../console/outputs.ts";
import { qualityTable } from "../../console/quality.ts";
import { type RunView, remedyFor, type UnitView, unitView, viewOf } from "../../console/run-view.ts";
import type { Site } from "../../console/site.ts";
import { SiteError } from "../../console/site-error.ts";
import { RUNS } from "../../kube/client/kinds.ts";
import { needsPod, type Workflow } from "../../plan/definition/workflow.ts";
import { listOf } from "../../plan/run/mapping/item-list.ts";
import { isExpanded, itemsOf } from "../../plan/run/mapping/item-table.ts";
import { beginPass } from "../../plan/run/plan.ts";
import { WAITING_FOR_APPROVAL } from "../../plan/run/tasks/waits.ts";
import { taskOf } from "../../plan/runs.ts";
import { Clock } from "../../plan/time.ts";
import { NOWHERE } from "../../plan/world.ts";
import type { Read } from "../live.ts";
import { missing, type Query } from "../requests.ts";
import { type Paged, paged } from "./paging.ts";

/** The task, or the one item of it, that is looked at. */
export interface Detail extends UnitView, Pick<Progress, "message" | "outputs"> {
  task: string;
  item?: { index: number; value?: Json };
  description?: string;
  remedy?: string;
  attempts: Attempt[];
  hasLog: boolean;
  quality: string[][];
  /** What each check that found something says. */
  findings: string[];
  items?: Paged<TaskPhase>;
  /** The items that failed or are under way, as far as the status keeps them. */
  notable: (UnitView & { index: number })[];
  yaml?: string;
  /** Whether it needs outputs from beside the status, which `wholeDetail` reads. */
  hasStored: boolean;
}

export type WholeDetail = Pick<Detail, "outputs" | "rows" | "quality" | "findings" | "item">;

export interface RunPage extends RunView {
  remedy?: string;
  detail?: Detail;
  /** For the timeline's tab: the attempts of each task, and of the items that the status keeps. */
  attempts?: Record<string, (Attempt & { index?: number })[]>;
}

const ITEMS_PER_PAGE = 1000;

/** The status has no copy of the list, so it is worked out as the planner did. */
function itemValue(run: PipelineRun, workflow: Workflow | undefined, task: string, index: number): Json | undefined {
  const node = workflow?.nodes.get(task);
  const around = { observations: new Map(), world: NOWHERE, limits: { mayStart: () => false, take: () => undefined } };
  try {
    return workflow && node && listOf({ node }, beginPass(run, workflow, around, new Clock(Date.now())))[index];
  } catch {
    // The task that made the list has been cleared.
    return undefined;
  }
}

function findingsOf(outputs: Json | undefined): string[] {
  const checks = (outputs as { quality?: unknown } | undefined)?.quality;
  return Array.isArray(checks) ? checks.flatMap((one) => (one?.message ? `${one.check}: ${one.message}` : [])) : [];
}

const needed = (run: PipelineRun, task: string): string[] => [
  task,
  ...(workflowOfRun(run)?.nodes.get(task)?.listFrom ?? []),
];

function detailOf(run: PipelineRun, task: TaskStatus, why: string | undefined, query: Query): Detail {
  const workflow = workflowOfRun(run);
  const settings = workflow?.nodes.get(task.name)?.task;
  const table = isExpanded(task) ? itemsOf(task) : undefined;
  const index = table && query.item !== undefined && query.item < table.total ? query.item : undefined;
  const unit = table && index !== undefined ? table.get(index) : task;
  const { phase, reason, message = unit === task ? why : undefined, outputs, attempts = [] } = unit;
  const phases = table?.positions(() => true).map((at) => table.phase(at));
  const wasDropped = index !== undefined && !unit.startedAt && (phase === "Succeeded" || phase === "Failed");
  return {
    ...unitView(unit),
    task: task.name,
    item: index === undefined ? undefined : { index, value: itemValue(run, workflow, task.name, index) },
    description: settings?.description,
    message,
    remedy: phase === "Succeeded" ? undefined : remedyFor(reason),
    outputs,
    attempts,
    hasLog: attempts.length > 0 || (wasDropped && settings !== undefined && needsPod(settings)),
    quality: qualityTable(outputs),
    findings: findingsOf(outputs),
    items: phases && paged(phases, ITEMS_PER_PAGE, query.page ?? Math.floor((index ?? 0) / ITEMS_PER_PAGE)),
    notable: (task.items?.details ?? [])
      .filter((item) => item.phase !== "Succeeded" && item.phase !== "Skipped")
      .sort((a, b) => Number(b.phase === "Failed") - Number(a.phase === "Failed"))
      .slice(0, 50)
      .map((item) => ({ ...unitView(item), index: item.index })),
    hasStored: needed(run, task.name).some((name) => taskOf(run, name)?.storedOutputs),
    yaml: settings && stringify(settings, { version: "1.1", lineWidth: 0 }),
  };
}

export async function wholeDetail(site: Site, given: PipelineRun, query: Query): Promise<WholeDetail> {
  const { task: name = "" } = query;
  const run = await withOutputs(site, given, needed(given, name));
  const task = taskOf(run, name);
  if (!task || task.storedOutputs) throw new SiteError(`the stored outputs of ${name} are missing or damaged`, 404);
  const { outputs, rows, quality, findings, item } = detailOf(run, task, undefined, query);
  return { outputs, rows, quality, findings, item };
}

const attemptsByTask = ({ status }: PipelineRun): RunPage["attempts"] =>
  Object.fromEntries(
    (status?.tasks ?? []).map(({ name, attempts = [], items }) => [
      name,
      [
        ...attempts,
        ...(items?.details ?? []).flatMap(({ index, attempts = [] }) => attempts.map((one) => ({ ...one, index }))),
      ].map((attempt) => ({ ...attempt, message: undefined })),
    ]),
  );

/** Unless a task is asked for, or none with an empty name, the one that needs a person is shown. */
export function runView(query: Query, read: Read): RunPage {
  const { namespace, name } = query;
  const [run] = name ? read(RUNS, { namespace, name }) : [];
  if (!run) throw missing(RUNS, query);
  const view = viewOf(run);
  const named = view.tasks.find((one) => one.phase === "Failed" && view.message?.startsWith(`task ${one.name} `));
  const urgent = named ?? view.tasks.find(({ phase, reason }) => phase === "Failed" || reason === WAITING_FOR_APPROVAL);
  const task = taskOf(run, query.task ?? urgent?.name ?? "");
  const item =
    query.task === undefined ? task?.items?.details?.find(({ phase }) => phase === "Failed")?.index : query.item;
  const why = view.tasks.find((one) => one.name === task?.name)?.why;
  return {
    ...view,
    remedy: urgent || view.phase === "Succeeded" ? undefined : remedyFor(view.reason),
    detail: task && detailOf(run, task, why, { ...query, item }),
    attempts: query.tab === "timeline" ? attemptsByTask(run) : undefined,
  };
}
