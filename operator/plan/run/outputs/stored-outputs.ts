// Large outputs are put away at the end of a pass, and opened again when a later one needs them.
import type { Json, JsonObject } from "../../../../crds/schema/fields.ts";
import { isOfLaterFormat, laterFormatMessage } from "../../../../crds/schema/format-version.ts";
import type { PipelineRun } from "../../../../crds/schema/run.ts";
import type { TaskStatus } from "../../../../crds/schema/run-status.ts";
import { sizeOf } from "../../../../crds/schema/size.ts";
import { isSameJson } from "../../canonical.ts";
import { hasEnded } from "../../phases.ts";
import { PlanError } from "../../problem.ts";
import type { World } from "../../world.ts";
import type { Pass } from "../pass.ts";
import { summaryOf } from "./figures.ts";
import { bytesOf, MAX_INLINE_BYTES } from "./outputs.ts";
import { byPiece, type Part, type Piece, partsOf } from "./pieces.ts";

/** Past this, the largest outputs leave the status too. */
const MAX_RUN_INLINE_BYTES = 192 * 1024;
/** About what a summary and the name of a part take. */
const NOT_WORTH_STORING = 160;

/** The task with the whole of its outputs. */
export function opened(task: TaskStatus, run: PipelineRun, world: World): TaskStatus {
  const { storedOutputs, ...rest } = task;
  if (!storedOutputs) return task;
  const groups = byPiece(storedOutputs.parts);
  const what = `the outputs of ${task.name} in ${run.metadata.name}`;
  const pieces = world.pieces(run, groups).map((piece, at): Piece => {
    const name = groups[at]?.[0];
    if (!piece) throw new PlanError("OutputsLost", `${name}, with ${what}, is missing or damaged; clear ${task.name}`);
    if (isOfLaterFormat(piece)) throw new PlanError("OutputsLost", laterFormatMessage(`${name}, with ${what},`, piece));
    return piece;
  });
  if (!task.items) return { ...rest, outputs: pieces[0]?.outputs };
  const items: JsonObject = Object.assign({}, ...pieces.map((piece) => piece.items), storedOutputs.recent);
  return { ...rest, outputs: Array.from({ length: task.items.total }, (_, index) => items[index] ?? null) };
}

/** For a reader that can do without them: the task stays as it is if they are lost. */
export function openedIfKept(task: TaskStatus, run: PipelineRun, world: World): TaskStatus {
  try {
    return opened(task, run, world);
  } catch (error) {
    if (!(error instanceof PlanError)) throw error;
    return task;
  }
}

/** Of every task, or of those named. */
export function withWholeOutputs(run: PipelineRun, world: World, names?: readonly string[]): PipelineRun {
  const tasks = run.status?.tasks?.map((task) =>
    names && !names.includes(task.name) ? task : openedIfKept(task, run, world),
  );
  return tasks ? { ...run, status: { ...run.status, tasks } } : run;
}

/** As `opened`, for a task of the pass's own run. */
export function whole(task: TaskStatus, pass: Pass): TaskStatus {
  if (!task.storedOutputs) return task;
  const found = pass.opened.get(task) ?? opened(task, pass.run, pass.world);
  pass.opened.set(task, found);
  return found;
}

/** A task's outputs, as the parts that already hold some of them and the rest. */
interface Split {
  task: TaskStatus;
  kept: string[];
  rest: Piece;
  restBytes: number;
}

/** A piece stays until one of its items is cleared, so the outputs of a long list are each written once. */
function split(task: TaskStatus, earlier: readonly string[], run: PipelineRun, world: World): Split {
  const { outputs } = task;
  if (!task.items || !Array.isArray(outputs)) return { task, kept: [], rest: { outputs }, restBytes: bytesOf(outputs) };
  const groups = byPiece(earlier);
  const covered = new Set<number>();
  const kept = (groups.length > 0 ? world.pieces(run, groups) : []).flatMap((piece, at) => {
    const items = Object.entries(piece?.items ?? {});
    if (items.length === 0 || !items.every(([index, own]) => isSameJson(own, outputs[Number(index)]))) return [];
    for (const [index] of items) covered.add(Number(index));
    return groups[at] ?? [];
  });
  const items: JsonObject = {};
  for (const [index, own] of outputs.entries()) if (own !== null && !covered.has(index)) items[index] = own;
  return { task, kept, rest: { items }, restBytes: kept.length > 0 ? sizeOf(items) : bytesOf(outputs) };
}

/** Those whose rest is to leave the status: the large ones, and then the largest until the others fit. */
function chooseLeaving(splits: readonly Split[]): Set<Split> {
  const leaving = new Set<Split>();
  let room = MAX_RUN_INLINE_BYTES;
  for (const one of splits.toSorted((a, b) => a.restBytes - b.restBytes)) {
    const isComplete = one.kept.length > 0 && hasEnded(one.task.phase);
    if (one.restBytes > NOT_WORTH_STORING && !isComplete) room -= one.restBytes;
    if (isComplete || one.restBytes > Math.max(NOT_WORTH_STORING, room < 0 ? 0 : MAX_INLINE_BYTES)) leaving.add(one);
  }
  return leaving;
}

/** The tasks as they are to be saved, and the parts that must be written before. `run` is as it was last saved. */
export function putAway(
  tasks: readonly TaskStatus[],
  run: PipelineRun,
  { world, storeFault }: Pick<Pass, "world" | "storeFault">,
): { tasks: TaskStatus[]; parts: Part[] } {
  const earlier = new Map(run.status?.tasks?.map(({ name, storedOutputs }) => [name, storedOutputs?.parts]));
  const splits = tasks
    .filter(({ outputs, storedOutputs }) => outputs !== undefined && !storedOutputs)
    .map((task) => split(task, earlier.get(task.name) ?? [], run, world));
  const leaving = storeFault ? new Set() : chooseLeaving(splits);
  const parts: Part[] = [];
  const closed = new Map<TaskStatus, TaskStatus>();
  for (const one of splits) {
    const { task, kept, rest } = one;
    if (!leaving.has(one) && kept.length === 0) continue;
    const hasRest = !rest.items || Object.keys(rest.items).length > 0;
    const added = hasRest && leaving.has(one) ? partsOf(rest, run) : [];
    parts.push(...added);
    const storedOutputs = {
      bytes: bytesOf(task.outputs as Json),
      parts: [...kept, ...added.map(({ name }) => name)],
      recent: hasRest && added.length === 0 ? rest.items : undefined,
    };
    closed.set(task, { ...task, outputs: summaryOf(task), storedOutputs });
  }
  return { tasks: tasks.map((task) => closed.get(task) ?? task), parts };
}
