// Whether an attempt may have a Pod now: under the run's own limit, and under those that it shares with other runs.
import type { Demand, TaskStatus } from "../../../../crds/schema/run-status.ts";
import type { Node } from "../../definition/workflow.ts";
import { hasEnded } from "../../phases.ts";
import { PlanError } from "../../problem.ts";
import { deadline } from "../../time.ts";
import type { Obstacle, Pass } from "../pass.ts";

const DEFAULT_MAX_ACTIVE_TASKS = 200;
/** Manifests applied together arrive in any order, so a missing Pool or Connection is waited for a while. */
const PATIENCE = "5m";

const limitOf = ({ workflow }: Pass): number => workflow.spec.maxActiveTasks ?? DEFAULT_MAX_ACTIVE_TASKS;

/** What was refused elsewhere counts too, so that a task never queues for more than it could use. */
export const freeSlots = ({ name }: Node, pass: Pass): number =>
  limitOf(pass) - pass.liveJobs.size - (pass.refusals.get(name)?.count ?? 0);

export const runIsFull = (pass: Pass): Obstacle => ({
  reason: "MaxActiveTasksReached",
  message: `the run has ${limitOf(pass)} under way, which is its maxActiveTasks`,
});

function needsOf({ task: { pool, poolSlots, priority }, connections }: Node): Demand {
  return { pool, slots: poolSlots, priority, connections: connections.length > 0 ? [...connections] : undefined };
}

/** Tasks are planned in the graph's order, so one that a later task may outrank joins the queue and takes no free slot. */
function outranked({ task: { pool, priority = 0 } }: Node, { workflow, tasks }: Pass): Obstacle | undefined {
  const outranks = ({ name, task }: Node): boolean =>
    task.pool === pool && (task.priority ?? 0) > priority && !hasEnded(tasks.get(name)?.phase);
  return pool !== undefined && [...workflow.nodes.values()].some(outranks)
    ? { reason: "WaitingForPool", message: `waiting for its turn in the Pool "${pool}"` }
    : undefined;
}

export function takeSlot(node: Node, pass: Pass): Obstacle | undefined {
  const refused = pass.refusals.get(node.name);
  if (freeSlots(node, pass) <= 0) return refused?.obstacle ?? runIsFull(pass);
  const { waiting, blockedAt = pass.clock.stamp } = pass.tasks.get(node.name)?.demand ?? {};
  const obstacle = (waiting ? undefined : outranked(node, pass)) ?? pass.limits.take(node.name, needsOf(node));
  if (!obstacle) return undefined;
  if (obstacle.isFault && pass.clock.reached(deadline(blockedAt, PATIENCE)))
    throw new PlanError(obstacle.reason, obstacle.message);
  pass.refusals.set(node.name, { obstacle, count: (refused?.count ?? 0) + 1 });
  return obstacle;
}

/** Puts on record what the task needs and waits for, which is how other runs come to know. */
export function withDemand(status: TaskStatus, node: Node, pass: Pass): TaskStatus {
  const { count: waiting, obstacle } = pass.refusals.get(node.name) ?? {};
  const holdsSlots = node.task.pool !== undefined && !hasEnded(status.phase);
  if (!status.startedAt || !(waiting || holdsSlots || node.connections.length > 0))
    return { ...status, demand: undefined };
  const since = waiting ? (status.demand?.since ?? pass.clock.stamp) : undefined;
  const blockedAt = obstacle?.isFault ? (status.demand?.blockedAt ?? pass.clock.stamp) : undefined;
  return { ...status, demand: { ...needsOf(node), waiting, since, blockedAt } };
}
