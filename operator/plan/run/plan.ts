// One pass over an admitted run: from its status, what was observed and the time, to what happens next.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Interval, RunStatus, Stop, TaskStatus } from "../../../crds/schema/run-status.ts";
import { act, refuseActions } from "../actions/act.ts";
import type { Node, Workflow } from "../definition/workflow.ts";
import { maxActiveRuns } from "../limits/active-runs.ts";
import { hasEnded, liveJobsOf, tasksByName } from "../phases.ts";
import { isCancelled } from "../runs.ts";
import { Clock, deadline } from "../time.ts";
import type { Plan } from "../world.ts";
import { CANCELLED, RUN_TIMED_OUT } from "./attempts/attempt.ts";
import { cutShort, withinBudget } from "./budget.ts";
import type { Part } from "./outputs/pieces.ts";
import { putAway } from "./outputs/stored-outputs.ts";
import type { Launch, Pass, Surroundings } from "./pass.ts";
import { acknowledged, outcomeOf, type Standing, summarise } from "./summary.ts";
import { planTask } from "./tasks/task.ts";
import { isPublished, publish } from "./tasks/updates.ts";

/** Once a status that differs is saved, plan again: what one task freed may be of use to an earlier one. */
export interface RunPlan extends Plan<RunStatus> {
  launches: Launch[];
  /** Large outputs that `status` names. They must be written before it. */
  parts: Part[];
  /** `status` before anything was put away or cut, for those who report on what changed. */
  uncut: RunStatus;
  /** Another than before, if an action has taken the Pipeline's current definition. */
  workflow: Workflow;
}

/** Plans the tasks in order, and tells whether all have ended. */
function planTasks(nodes: readonly Node[], stop: Stop | undefined, pass: Pass): boolean {
  const current = (node: Node): TaskStatus => pass.tasks.get(node.name) as TaskStatus;
  for (const node of nodes) pass.tasks.set(node.name, publish(planTask(current(node), { node, stop }, pass), pass));
  return nodes.every((node) => hasEnded(current(node).phase));
}

function stopOf({ run, workflow, tasks, clock }: Pass, main: readonly Node[]): Stop | undefined {
  const { status = {} } = run;
  if (status.stopping) return status.stopping;
  if (isCancelled(run)) return { reason: CANCELLED, message: "the run was cancelled", since: clock.stamp };
  const { timeout } = workflow.spec;
  if (main.every(({ name }) => hasEnded(tasks.get(name)?.phase))) return undefined;
  if (!clock.reached(deadline(status.resumedAt ?? (status.startedAt as string), timeout))) return undefined;
  return { reason: RUN_TIMED_OUT, message: `the run took longer than its timeout of ${timeout}`, since: clock.stamp };
}

export function beginPass(run: PipelineRun, workflow: Workflow, around: Surroundings, clock: Clock): Pass {
  const { status = {} } = run;
  return {
    ...around,
    run,
    workflow,
    params: status.params ?? {},
    interval: status.interval as Interval,
    clock,
    tasks: tasksByName(status),
    launches: [],
    requests: [],
    liveJobs: liveJobsOf(status.tasks ?? []),
    refusals: new Map(),
    cached: new Map(),
    opened: new Map(),
    meter: { steps: 0 },
  };
}

function advanceRun(pass: Pass): RunStatus {
  const { run, workflow, clock } = pass;
  const nodes = [...workflow.nodes.values()];
  const main = nodes.filter((node) => !node.isFinally);
  const stopping = stopOf(pass, main);

  let isOver = planTasks(main, stopping, pass);
  if (isOver) {
    pass.outcome = outcomeOf(workflow, pass.tasks, stopping, main).phase;
    const message = "the run was cancelled, with finally";
    const stop = run.spec.cancelFinally ? { reason: CANCELLED, message, since: clock.stamp } : undefined;
    isOver = planTasks(
      nodes.filter((node) => node.isFinally),
      stop,
      pass,
    );
  }
  const tasks = [...pass.tasks.values()];
  const hasEnd = isOver && !pass.stopOf && tasks.every(isPublished);
  const verdict = hasEnd ? outcomeOf(workflow, pass.tasks, stopping, nodes) : undefined;
  return summarise(run, { ...run.status, stopping, tasks }, verdict, clock);
}

/** Why a run that is not running cannot begin to, if it cannot. */
function heldAtStart(run: PipelineRun, workflow: Workflow, { limits }: Surroundings): Standing | undefined {
  const limit = maxActiveRuns(workflow.spec);
  if (isCancelled(run) && !run.status?.startedAt)
    return { phase: "Cancelled", reason: CANCELLED, message: "the run was cancelled before it started" };
  if (isCancelled(run) || limits.mayStart(limit)) return undefined;
  return {
    phase: "Pending",
    reason: "MaxActiveRunsReached",
    message: `waiting for an earlier run, as maxActiveRuns is ${limit}`,
  };
}

type Decided = Omit<RunPlan, "parts" | "uncut">;

function decide(given: PipelineRun, known: Workflow, around: Surroundings, clock: Clock): Decided {
  const { run, workflow, stopOf } = act(given, known, around.world, clock);
  const resting = (status: RunStatus): Decided => ({ status, workflow, launches: [], requests: [] });
  let { status = {} } = run;
  if (hasEnded(status.phase)) return resting(acknowledged(run));
  if (status.phase !== "Running") {
    const held = heldAtStart(run, workflow, around);
    if (held) return resting(summarise(run, status, held, clock));
    status = { ...status, [status.startedAt ? "resumedAt" : "startedAt"]: clock.stamp };
  }
  const pass = { ...beginPass({ ...run, status }, workflow, around, clock), stopOf };
  const next = advanceRun(pass);
  const { launches, requests } = pass;
  return { status: next, workflow, launches, requests, wakeAt: hasEnded(next.phase) ? undefined : clock.wakeAt };
}

const TOO_LARGE: Standing = {
  phase: "Failed",
  reason: "StatusTooLarge",
  message:
    "the run's status has outgrown what Kubernetes stores; split the Pipeline, and join the parts with pipeline tasks",
};

/** Drops what was decided, since it cannot be put on record, and ends the run from the status that could. */
function overflow(given: PipelineRun, workflow: Workflow, clock: Clock): RunPlan {
  const run = refuseActions(given, clock, "the status has no room for it");
  const ended = hasEnded(run.status?.phase) ? acknowledged(run) : summarise(run, run.status ?? {}, TOO_LARGE, clock);
  const status = cutShort(ended, { run, workflow });
  return { status, uncut: status, workflow, launches: [], parts: [], requests: [] };
}

export function planRun(run: PipelineRun, known: Workflow, around: Surroundings, now: number): RunPlan {
  const clock = new Clock(now);
  const decided = decide(run, known, around, clock);
  const { status: uncut, workflow } = decided;
  const { tasks, parts } = putAway(uncut.tasks ?? [], run, around);
  const status = withinBudget({ ...uncut, tasks }, { run, workflow });
  return status ? { ...decided, status, uncut, parts } : overflow(run, known, clock);
}
