// Carries out `spec.actions`, each once, before the run's tasks are planned.
import { Action, type Clear, type Target } from "../../../crds/schema/action.ts";
import type { JsonObject } from "../../../crds/schema/fields.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Progress, RunStatus, TaskStatus } from "../../../crds/schema/run-status.ts";
import { isTooDeep, MAX_DEPTH, sizeOf } from "../../../crds/schema/size.ts";
import { checkShape } from "../definition/shape/shape.ts";
import type { Workflow } from "../definition/workflow.ts";
import { hasEnded, liveJobsOf, tasksByName } from "../phases.ts";
import { describeErrors, PlanError } from "../problem.ts";
import { CLEARED } from "../run/attempts/attempt.ts";
import { isExpanded, itemsOf } from "../run/mapping/item-table.ts";
import { opened } from "../run/outputs/stored-outputs.ts";
import type { Pass } from "../run/pass.ts";
import { endedAs, MARKED } from "../run/tasks/progress.ts";
import { isPublished } from "../run/tasks/updates.ts";
import { APPROVED, awaitsApproval } from "../run/tasks/waits.ts";
import { isCancelled, pendingActions } from "../runs.ts";
import type { Clock } from "../time.ts";
import type { World } from "../world.ts";
import { cleared, editItems, isBusy, reset } from "./edit.ts";
import { underLatest } from "./latest.ts";
import { withOneList } from "./lists.ts";
import { recorded, withCancelRecorded } from "./record.ts";
import { add, refusal, type Selection, select, selectByPhase, type Tasks } from "./selection.ts";

const MAX_GIVEN_OUTPUT_BYTES = 16 * 1024;

interface Scene {
  run: PipelineRun;
  workflow: Workflow;
  world: World;
  clock: Clock;
}

type Effect =
  | { status: RunStatus; workflow?: Workflow; message: string }
  /** It must wait, and for these units to be stopped if there are any. */
  | { stopping?: Selection };

const listed = (names: Iterable<string>): string => [...names].slice(0, 20).join(", ");

/** A clean-up or a stop under way is left to finish. */
function mustWait({ run: { status = {} }, workflow }: Scene, tasks: Tasks): boolean {
  if (hasEnded(status.phase)) return false;
  const isInFinally = [...tasks.values()].some(
    ({ name, startedAt }) => startedAt && workflow.nodes.get(name)?.isFinally,
  );
  return isInFinally || status.stopping !== undefined;
}

/** Resets what is chosen and what follows it, and lets the run go on. */
function rework(chosen: Selection, everything: boolean, scene: Scene, status: RunStatus): Effect {
  const { run, workflow, clock } = scene;
  if (isCancelled(run)) throw refusal("the run was cancelled; create a new run");
  const tasks = tasksByName(status);
  if (mustWait(scene, tasks)) return {};
  // What a timeout cut short is not done either.
  const seeds = selectByPhase(tasks, ["Cancelled"]);
  for (const [name, items] of chosen) add(seeds, name, items);
  const selection = withOneList(seeds, everything, workflow, tasks);
  // No update of an Asset is dropped. The run is held meanwhile, or it would go on from what this action has stopped.
  if (isBusy(selection, tasks) || ![...tasks.values()].every(isPublished)) return { stopping: selection };
  for (const [name, items] of selection) {
    const task = tasks.get(name) as TaskStatus;
    tasks.set(name, cleared(items === "whole" ? task : opened(task, run, scene.world), items));
  }
  const phase = status.phase === "Running" ? "Running" : "Pending";
  const resumedAt = status.startedAt && clock.stamp;
  return {
    status: { ...status, phase, stopping: undefined, resumedAt, tasks: [...tasks.values()] },
    message: listed(selection.keys()),
  };
}

function clear({ tasks: names, items, downstream = true, latestDefinition }: Clear, given: Scene): Effect {
  const before = given.run.status ?? {};
  const { status, workflow } = latestDefinition
    ? underLatest(given.run, given.workflow, given.world)
    : { ...given, status: before };
  const tasks = tasksByName(status);
  const isEdited = status.revision !== before.revision;
  // The edit may have removed the task that failed, and what that held back must then be judged anew.
  const troubled: Progress["phase"][] = ["Failed", "Cancelled", ...(isEdited ? (["UpstreamFailed"] as const) : [])];
  const chosen: Selection = names ? new Map() : selectByPhase(tasks, troubled);
  for (const task of names?.flatMap((name) => (workflow.groups.has(name) ? workflow.groups.tasksIn(name) : name)) ?? [])
    add(chosen, task, select({ task, items }, tasks));
  if (chosen.size === 0 && !isEdited) throw refusal("no task has failed");
  // A task that is under way may be gone from the new definition, or be another thing there.
  if (isEdited && liveJobsOf(before.tasks ?? []).size > 0) return {};
  const effect = rework(chosen, downstream, { ...given, workflow }, status);
  return "status" in effect
    ? { ...effect, workflow, message: `cleared ${effect.message || "nothing"}; revision ${status.revision}` }
    : effect;
}

function withTask(status: RunStatus, task: TaskStatus): RunStatus {
  return { ...status, tasks: status.tasks?.map((other) => (other.name === task.name ? task : other)) };
}

function markSucceeded({ outputs, ...target }: Target & { outputs?: JsonObject }, by: string, scene: Scene): Effect {
  const { status = {} } = scene.run;
  const tasks = tasksByName(status);
  let items = select(target, tasks);
  const task = tasks.get(target.task) as TaskStatus;
  if (items === "whole" && isExpanded(task)) items = new Set(itemsOf(task).positions((phase) => phase !== "Succeeded"));
  if (items === "whole" ? task.phase === "Succeeded" : items.size === 0)
    throw refusal(`${task.name} has succeeded already`);
  if (sizeOf(outputs) * (items === "whole" ? 1 : items.size) > MAX_GIVEN_OUTPUT_BYTES)
    throw refusal(`outputs must stay under ${MAX_GIVEN_OUTPUT_BYTES / 1024} KiB`);
  const effect = rework(new Map([[task.name, items]]), false, scene, status);
  if (!("status" in effect)) return effect;

  const why = { reason: MARKED, message: `marked as succeeded${by}` };
  const mark = (unit: Progress): Progress => ({ ...endedAs(reset(unit), "Succeeded", why, scene), outputs });
  const fresh = tasksByName(effect.status).get(task.name) as TaskStatus;
  const marked = items === "whole" ? { ...fresh, ...mark(fresh) } : editItems(fresh, items, mark);
  return { status: withTask(effect.status, marked), message: `marked ${task.name} as succeeded` };
}

function decide(target: Target, { approve, by = "", comment = "" }: Action, who: string, scene: Scene): Effect {
  const { status = {} } = scene.run;
  const chosen = select(target, tasksByName(status));
  const task = tasksByName(status).get(target.task) as TaskStatus;
  const items = task.items?.details?.filter(
    (item) => awaitsApproval(item) && (chosen === "whole" || chosen.has(item.index)),
  );
  if (items ? items.length === 0 : !awaitsApproval(task))
    throw refusal(`${task.name} is ${task.phase}, and awaits no approval`);
  const [phase, reason] = approve ? (["Succeeded", APPROVED] as const) : (["Failed", "Rejected"] as const);
  const message = `${reason.toLowerCase()}${who}${comment && `: ${comment}`}`;
  const end = (unit: Progress): Progress => ({
    ...endedAs(unit, phase, { reason, message }, scene),
    outputs: { approved: approve !== undefined, by, comment },
  });
  const decided = items
    ? editItems(
        opened(task, scene.run, scene.world),
        items.map(({ index }) => index),
        end,
      )
    : { ...task, ...end(task) };
  return { status: withTask(status, decided), message: `${reason.toLowerCase()} ${task.name}` };
}

function effectOf(written: unknown, scene: Scene): Effect {
  if (isTooDeep(written)) throw refusal(`it is nested more than ${MAX_DEPTH} levels deep; flatten its outputs`);
  const { value: action, problems } = checkShape(Action, written);
  if (!action) throw refusal(describeErrors(written, problems));
  const who = action.by ? ` by ${action.by}` : "";
  if (action.clear) return clear(action.clear, scene);
  if (action.markSucceeded) return markSucceeded(action.markSucceeded, who, scene);
  return decide((action.approve ?? action.reject) as Target, action, who, scene);
}

/** For a run that ended before it had tasks to act on. */
export function refuseActions(run: PipelineRun, clock: Clock, why = "the run never started"): PipelineRun {
  const message = `${why}; create a new run`;
  return pendingActions(run).reduce((before, name) => recorded(before, name, "Refused", message, clock.stamp), run);
}

export function act(
  given: PipelineRun,
  known: Workflow,
  world: World,
  clock: Clock,
): Pick<Pass, "run" | "workflow" | "stopOf"> {
  let [run, workflow] = [withCancelRecorded(given, clock), known];
  const stopping: Selection = new Map();
  for (const name of pendingActions(run)) {
    try {
      const effect = effectOf(run.spec.actions?.[name], { run, workflow, world, clock });
      if ("status" in effect) {
        run = recorded({ ...run, status: effect.status }, name, "Applied", effect.message, clock.stamp);
        workflow = effect.workflow ?? workflow;
      } else for (const [task, items] of effect.stopping ?? []) add(stopping, task, items);
    } catch (error) {
      if (!(error instanceof PlanError)) throw error;
      run = recorded(run, name, "Refused", error.message, clock.stamp);
    }
  }
  const stopOf: Pass["stopOf"] = (task, index) => {
    const items = stopping.get(task);
    const isChosen = items === "whole" || (index !== undefined && items?.has(index));
    return isChosen ? { reason: CLEARED, message: "stopped by an action", since: clock.stamp } : undefined;
  };
  return { run, workflow, stopOf: stopping.size > 0 ? stopOf : undefined };
}
