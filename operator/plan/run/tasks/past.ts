// What other intervals mean for a task: `latestOnly` and `dependsOnPast`.
import type { Interval, TaskStatus } from "../../../../crds/schema/run-status.ts";
import type { Node } from "../../definition/workflow.ts";
import { byAge, spanOf, taskOf, WAITING_FOR_PAST } from "../../runs.ts";
import { horizonOf } from "../../schedule/due.ts";
import { endOf, startOf } from "../../schedule/timetable.ts";
import type { NewRun, World } from "../../world.ts";
import type { Pass } from "../pass.ts";
import { endedAs, waitingFor } from "./progress.ts";

function isLatest({ run, workflow: { timetable }, clock }: Pass): boolean {
  const span = spanOf(run);
  return !span || !timetable || endOf(span) === horizonOf(timetable) || clock.now < timetable.after(endOf(span));
}

/** Runs that are decided together may come to exist in any order. */
function owedBefore(span: Interval, pipeline: string, world: World): string | undefined {
  const scheduled = (world.pipeline(pipeline)?.status?.starting ?? []) as NewRun[];
  const decided = [
    ...scheduled.flatMap(({ name, spec }) =>
      spec.trigger?.type === "Schedule" && spec.interval ? { run: name, ...spec.interval } : [],
    ),
    ...world.backfillsOf(pipeline).flatMap(({ status }) => status?.active ?? []),
  ];
  return decided.find((one) => endOf(one) === startOf(span) && !world.run(one.run))?.run;
}

/** Why the task's previous interval does not let it through. The first interval that has a run has none before it. */
function heldByPast(name: string, { run, world }: Pass): string | undefined {
  const span = spanOf(run);
  if (!span) return undefined;
  const owed = owedBefore(span, run.spec.pipeline, world);
  if (owed) return `the run ${owed} is being created`;
  const endOfRun = (other: typeof run): number => endOf(spanOf(other) ?? span);
  const previous = byAge(world.runsOf(run.spec.pipeline).filter((other) => endOfRun(other) <= startOf(span)))
    .sort((a, b) => endOfRun(a) - endOfRun(b))
    .at(-1);
  const pruned = world.pipeline(run.spec.pipeline)?.status?.history?.findLast((past) => startOf(past) < startOf(span));
  if (pruned && (!previous || Math.min(endOf(pruned), startOf(span)) > endOfRun(previous))) {
    const remedy = "backfill it, or mark this task as succeeded";
    return pruned.phase === "Succeeded" ? undefined : `the previous interval failed and its run is pruned; ${remedy}`;
  }
  if (!previous) return undefined;
  // A run with no such task had a definition without it.
  const phase = previous.status?.tasks
    ? (taskOf(previous, name)?.phase ?? "Succeeded")
    : (previous.status?.phase ?? "Pending");
  return phase === "Succeeded" || phase === "Skipped" ? undefined : `it is ${phase} in ${previous.metadata.name}`;
}

/** The task skipped or waiting, unless it may begin. */
export function judgeByPast(status: TaskStatus, { name, task }: Node, pass: Pass): TaskStatus | undefined {
  if (task.latestOnly && !isLatest(pass))
    return endedAs(status, "Skipped", { reason: "NotLatest", message: "a later interval has already ended" }, pass);
  const held = task.dependsOnPast ? heldByPast(name, pass) : undefined;
  return held === undefined ? undefined : waitingFor(status, WAITING_FOR_PAST, held);
}
