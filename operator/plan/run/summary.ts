// How a run stands, in the fields that `kubectl get` shows.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunPhase, RunStatus, Stop, TaskStatus } from "../../../crds/schema/run-status.ts";
import { shortened } from "../canonical.ts";
import { conditions } from "../conditions.ts";
import type { Node, Workflow } from "../definition/workflow.ts";
import { hasEnded, stateOf } from "../phases.ts";
import { MAX_MESSAGE_LENGTH } from "../problem.ts";
import { type Clock, formatDuration } from "../time.ts";
import { CANCELLED } from "./attempts/attempt.ts";
import { WAITING_FOR_APPROVAL } from "./tasks/waits.ts";

export interface Standing {
  phase: RunPhase;
  reason: string;
  message: string;
}

const names = (tasks: readonly TaskStatus[]): string =>
  tasks
    .slice(0, 5)
    .map(({ name }) => name)
    .join(", ") + (tasks.length > 5 ? ` and ${tasks.length - 5} more` : "");

/** A task's message in one line: what happened, and the last thing it printed. */
export function oneLine({ reason, message = "" }: Pick<TaskStatus, "reason" | "message">): string {
  // Node ends the report of an error with its stack and its own version.
  const lines = message.split("\n").filter((line) => !/^(\s+at |Node\.js v\d|\}$|\s+\w+: .*,?$)/.test(line));
  const text = reason === "Error" && lines.length > 1 ? `${lines[0]}: ${lines.at(-1)}` : (lines[0] ?? "");
  return text.length > 400 ? `${text.slice(0, 400)}…` : text;
}

/** The failed task that a failed leaf goes back to. */
function culprit(leaf: TaskStatus, workflow: Workflow, tasks: ReadonlyMap<string, TaskStatus>): TaskStatus {
  let at = leaf;
  while (at.phase === "UpstreamFailed") {
    const upstream = workflow.nodes.get(at.name)?.dependsOn.flatMap((name) => tasks.get(name) ?? []) ?? [];
    const cause =
      upstream.find(({ phase }) => phase === "Failed") ?? upstream.find(({ phase }) => phase === "UpstreamFailed");
    if (!cause) break;
    at = cause;
  }
  return at;
}

/** The verdict over `nodes`, which have all ended. As in Airflow, only tasks with no dependants can fail the run. */
export function outcomeOf(
  workflow: Workflow,
  tasks: ReadonlyMap<string, TaskStatus>,
  stop: Stop | undefined,
  nodes: readonly Node[],
): Standing {
  const statusOf = ({ name }: Node): TaskStatus => tasks.get(name) as TaskStatus;
  const all = nodes.map(statusOf);
  const failed = all.filter(({ phase }) => phase === "Failed");
  if (stop) {
    const cut = all.filter(({ phase, startedAt }) => phase === "Cancelled" && startedAt);
    const details = `${cut.length > 0 ? `; stopped ${names(cut)}` : ""}${failed.length > 0 ? `; ${names(failed)} failed` : ""}`;
    return {
      phase: stop.reason === CANCELLED ? "Cancelled" : "Failed",
      reason: stop.reason,
      message: stop.message + details,
    };
  }
  const isLeaf = ({ name }: Node): boolean => !workflow.dependants.get(name)?.some((next) => workflow.nodes.has(next));
  const leaves = nodes.filter(isLeaf).map(statusOf);
  const leaf = leaves.find(({ phase }) => phase === "Failed" || phase === "UpstreamFailed");
  if (leaf) {
    const task = culprit(leaf, workflow, tasks);
    const others = failed.filter((other) => other !== task);
    const message = `task ${task.name} failed: ${oneLine(task)}${others.length > 0 ? `; ${names(others)} failed too` : ""}`;
    return { phase: "Failed", reason: task.reason ?? "Error", message };
  }
  if (failed.length > 0)
    return {
      phase: "Succeeded",
      reason: "SucceededWithFailures",
      message: `succeeded although ${names(failed)} failed`,
    };
  const skipped = all.filter(({ phase }) => phase === "Skipped").length;
  const count = all.length - skipped;
  return {
    phase: "Succeeded",
    reason: "Succeeded",
    message: `${count} ${count === 1 ? "task" : "tasks"} succeeded${skipped > 0 ? `, ${skipped} skipped` : ""}`,
  };
}

function underWay({ tasks = [], stopping }: RunStatus): Standing {
  const active = tasks.filter(({ phase }) => phase !== "Pending" && !hasEnded(phase));
  if (stopping)
    return { phase: "Running", reason: "Stopping", message: `${stopping.message}; waiting for ${names(active)}` };
  const held = active.filter(({ phase, reason }) => phase !== "Running" || (reason && reason !== "Starting"));
  // A wait for a person comes first, since no other ends only by being noticed.
  const shown =
    held.find(({ reason }) => reason === WAITING_FOR_APPROVAL) ??
    held.find(({ reason }) => reason !== "NotYet") ??
    (held.length === active.length ? held[0] : undefined);
  if (active.length === 0) return { phase: "Running", reason: "Running", message: "between tasks" };
  if (!shown) return { phase: "Running", reason: "Running", message: `running ${names(active)}` };
  return {
    phase: "Running",
    reason: shown.reason ?? "Running",
    message: `task ${shown.name} is ${shown.phase.toLowerCase()}${shown.message ? `: ${oneLine(shown)}` : ""}`,
  };
}

/** Completes a status. Without a `standing`, the run is under way. */
export function summarise(
  { metadata }: PipelineRun,
  status: RunStatus,
  standing: Standing | undefined,
  clock: Clock,
): RunStatus {
  const { phase, reason, message: said } = standing ?? underWay(status);
  const message = shortened(said, MAX_MESSAGE_LENGTH);
  const observedGeneration = metadata.generation ?? 1;
  const { tasks, startedAt } = status;
  const isOver = hasEnded(phase);
  return {
    ...status,
    phase,
    reason,
    message,
    observedGeneration,
    progress: tasks && `${tasks.filter((task) => hasEnded(task.phase)).length}/${tasks.length}`,
    finishedAt: isOver ? clock.stamp : undefined,
    duration: isOver && startedAt ? formatDuration(clock.now - Date.parse(startedAt)) : undefined,
    conditions: conditions(
      { state: stateOf(phase), reason, message },
      observedGeneration,
      status.conditions,
      clock.stamp,
    ),
  };
}

/** An ended run stays as it is, but says that it has seen a later edit, such as a cancel that came too late. */
export function acknowledged({ metadata: { generation: observedGeneration = 1 }, status }: PipelineRun): RunStatus {
  return {
    ...status,
    observedGeneration,
    conditions: status?.conditions?.map((condition) => ({ ...condition, observedGeneration })),
  };
}
