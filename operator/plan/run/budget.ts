// Keeps a run within what etcd stores, however many tasks and items it has, and however often they fail.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Progress, RunStatus, TaskStatus } from "../../../crds/schema/run-status.ts";
import { sizeOf } from "../../../crds/schema/size.ts";
import type { Task } from "../../../crds/schema/task.ts";
import { shortened } from "../canonical.ts";
import type { Workflow } from "../definition/workflow.ts";
import { hasEnded } from "../phases.ts";
import { PlanError } from "../problem.ts";
import { spentOn } from "./attempts/retry.ts";
import type { Pass } from "./pass.ts";

/** Of spec and status. etcd takes 1.5 MiB, and annotations may fill 256 KiB of that. */
export const MAX_OBJECT_BYTES = 1_280_000;
/** Left free, so that there is always room to say that there is none. */
export const RESERVE_BYTES = 32 * 1024;
/** Past this, messages are cut although there is room, since the status is written whole on every change. */
const MAX_DETAIL_BYTES = 384 * 1024;
/** Each has its details in the status, with every attempt that counts against a retry limit. */
const MAX_UNDER_WAY = 500;
const MAX_ATTEMPTS_UNDER_WAY = 1000;
const MAX_RUN_UNDER_WAY = 1000;
/** What an item may take however little is kept of it: its place among the ranges, and in the cache. */
const [ITEM_BYTES, CACHED_ITEM_BYTES] = [5, 35];
const MAX_LIST_BYTES = 640 * 1024;
const SHORT_MESSAGE = 200;
const FEW_DETAILS = 3;

/** How many more of the task's items may begin. One always may, or tasks could wait for each other. */
export function roomForItems({ name, task }: { name: string; task: Task }, underWay: number, pass: Pass): number {
  const { mapping, retry: { limit = 0, rules = [] } = {} } = task;
  const attempts = 1 + Math.max(limit, ...rules.map((rule) => rule.limit ?? 0));
  const elsewhere = [...pass.tasks.values()]
    .flatMap((other) => (other.name === name ? [] : (other.items?.details ?? [])))
    .filter(({ phase }) => phase !== "Pending" && !hasEnded(phase)).length;
  const window = Math.min(
    mapping?.maxActive ?? MAX_UNDER_WAY,
    MAX_UNDER_WAY,
    Math.floor(MAX_ATTEMPTS_UNDER_WAY / attempts),
    Math.max(1, MAX_RUN_UNDER_WAY - elsewhere),
  );
  return window - underWay;
}

export function reserveItems(count: number, name: string, { tasks, workflow }: Pass): void {
  const bytesFor = (task: string, items = 0): number =>
    items * (workflow.nodes.get(task)?.task.cache ? CACHED_ITEM_BYTES : ITEM_BYTES);
  const bytes = [...tasks.values()].reduce(
    (sum, task) => sum + bytesFor(task.name, task.name === name ? count : task.items?.total),
    0,
  );
  if (bytes > MAX_LIST_BYTES)
    throw new PlanError("TooManyItems", `the run's status has no room for ${count} more items; make each a batch`);
}

interface Context {
  run: PipelineRun;
  workflow: Workflow;
}

type Cut = (status: RunStatus, context: Context) => RunStatus;

const everyTask =
  (edit: (task: TaskStatus, context: Context) => TaskStatus): Cut =>
  (status, context) => ({ ...status, tasks: status.tasks?.map((task) => edit(task, context)) });

const everyUnit = (edit: (unit: Progress, task: Task | undefined) => Partial<Progress> | false): Cut =>
  everyTask((status, { workflow }) => {
    const task = workflow.nodes.get(status.name)?.task;
    const edited = <T extends Progress>(unit: T): T => ({ ...unit, ...edit(unit, task) });
    return {
      ...edited(status),
      items: status.items && { ...status.items, details: status.items.details?.map(edited) },
    };
  });

const withFailedDetails = (count: number): Cut =>
  everyTask((task) => {
    const { details = [] } = task.items ?? {};
    const kept = details.filter(({ phase }) => phase === "Failed").slice(0, count);
    const left = details.filter((item) => kept.includes(item) || !(hasEnded(item.phase) || item.phase === "Pending"));
    return { ...task, items: task.items && { ...task.items, details: left } };
  });

const short = (message: string | undefined): string | undefined => message && shortened(message, SHORT_MESSAGE);

/** What to give up, the least missed first. Nothing that a decision rests on is among it. */
const EARLY_CUTS: Cut[] = [
  everyUnit(({ attempts }) => ({ attempts: attempts?.map((one) => ({ ...one, message: short(one.message) })) })),
  everyUnit(({ message }) => ({ message: short(message) })),
  everyUnit(({ attempts }) => ({ attempts: attempts?.map((one) => ({ ...one, message: undefined })) })),
  withFailedDetails(FEW_DETAILS),
];

const LAST_CUTS: Cut[] = [
  everyUnit(({ attempts = [], spent }, task) => {
    const earlier = attempts.slice(0, -1);
    return earlier.length > 0 && { attempts: attempts.slice(-1), spent: spentOn(task?.retry ?? {}, earlier, spent) };
  }),
  // The record of an action that is still in the spec is what keeps it from being carried out again.
  (status, { run }) => ({
    ...status,
    actions: status.actions
      ?.filter(({ name }) => run.spec.actions?.[name] || name.startsWith("spec."))
      .map(({ name, at, outcome }) => ({ name, at, outcome, message: "" })),
  }),
  everyUnit(({ phase }) => hasEnded(phase) && phase !== "Failed" && { attempts: undefined, message: undefined }),
  everyUnit(({ phase }) => hasEnded(phase) && { attempts: undefined, spent: undefined }),
  withFailedDetails(0),
  everyUnit(() => ({ message: undefined })),
];

/** An action's name is in its record too. */
const roomOf = ({ spec }: PipelineRun): number =>
  MAX_OBJECT_BYTES - sizeOf(spec) - sizeOf(Object.keys(spec.actions ?? {}));

/** The status with as little cut as need be, unless no cut is enough. */
export function withinBudget(status: RunStatus, context: Context): RunStatus | undefined {
  const room = roomOf(context.run) - RESERVE_BYTES;
  const detailOf = ({ tasks = [] }: RunStatus): number =>
    sizeOf(tasks.map((task) => ({ ...task, outputs: undefined, storedOutputs: undefined, cache: undefined })));
  let [fitted, size] = [status, sizeOf(status)];
  for (const cut of [...EARLY_CUTS, ...LAST_CUTS]) {
    const isWordy = EARLY_CUTS.includes(cut) && size > MAX_DETAIL_BYTES && detailOf(fitted) > MAX_DETAIL_BYTES;
    if (size <= room && !isWordy) break;
    fitted = cut(fitted, context);
    size = sizeOf(fitted);
  }
  return size <= room ? fitted : undefined;
}

/** For a run that cannot go on. What was under way is cancelled, and with no attempt on record its Job is removed. */
export function cutShort(status: RunStatus, context: Context): RunStatus {
  const cancel = everyUnit(({ phase }) => phase !== "Pending" && !hasEnded(phase) && { phase: "Cancelled" });
  const release = everyTask(({ demand: _, ...task }) => task);
  return [cancel, release, ...LAST_CUTS].reduce((before, cut) => cut(before, context), status);
}
