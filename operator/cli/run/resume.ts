// `--resume`, `--clear` and `--mark-succeeded`: the last run, with the actions that make it go on.
import type { Action } from "../../../crds/schema/action.ts";
import type { JsonObject } from "../../../crds/schema/fields.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import { type Startable, takenUp, whoAsks, withAction } from "../../local/runs.ts";
import { ownerFile, type SavedRun } from "../../local/state.ts";
import type { LocalWorld, PipelineDocument } from "../../local/world.ts";
import { act } from "../../plan/actions/act.ts";
import type { Workflow } from "../../plan/definition/workflow.ts";
import { byAge, isActive, laneOf } from "../../plan/runs.ts";
import { isSame } from "../../plan/schedule/timetable.ts";
import { Clock } from "../../plan/time.ts";
import { UsageError } from "../usage.ts";
import { targetOf } from "../values.ts";
import { outputsOf, type RunFlags } from "./flags.ts";
import { intervalOfDate } from "./start.ts";

export function refuseIfBusy(saved: SavedRun | undefined): void {
  if (!saved?.owner) return;
  const { run, owner } = saved;
  throw new UsageError(
    `process ${owner} is still running ${run.metadata.name}; wait for it, or if that is no leat run, delete ${ownerFile(run)}`,
  );
}

function lastRun(
  { name, workflow }: PipelineDocument,
  { date, run: wanted }: RunFlags,
  world: LocalWorld,
): PipelineRun {
  const interval = date === undefined ? undefined : intervalOfDate(date, workflow);
  const unfinished = new Map(world.unfinished().map((saved) => [saved.run.metadata.name, saved]));
  const all = [
    ...world.runsOf(name).filter(({ metadata }) => !unfinished.has(metadata.name)),
    ...[...unfinished.values()].map(({ run }) => run).filter(({ spec }) => spec.pipeline === name),
  ];
  const last = byAge(all).findLast((run) =>
    wanted
      ? run.metadata.name === wanted
      : laneOf(run) !== "handler" && (!interval || isSame(run.spec.interval, interval)),
  );
  if (!last && wanted) {
    const names = all.map(({ metadata }) => metadata.name);
    throw new UsageError(`--run: .leat/ here holds no run "${wanted}" of ${name}; ${suggest(wanted, names)}`);
  }
  if (!last)
    throw new UsageError(
      `.leat/ here holds no run of ${name}${date ? ` for ${date}` : ""} to go on with; leave out the flag to start one`,
    );
  refuseIfBusy(unfinished.get(last.metadata.name));
  return last;
}

/** Each with the flag that asks for it. */
function actionsOf(flags: RunFlags): [string, Action][] {
  const { markSucceeded = [], clear = [], downstream } = flags;
  const outputs = outputsOf(flags);
  const marked = markSucceeded.map((written) => targetOf("--mark-succeeded", written));
  const stray = [...outputs.keys()].find((name) => !marked.some(({ task }) => task === name));
  if (stray) throw new UsageError(`--outputs names "${stray}", which --mark-succeeded does not; add it there`);
  return [
    ...clear.map((written): [string, Action] => {
      const { task, items } = targetOf("--clear", written);
      return [`--clear ${written}`, { clear: { tasks: [task], items, downstream } }];
    }),
    ...marked.map((target): [string, Action] => [
      `--mark-succeeded ${target.task}`,
      { markSucceeded: { ...target, outputs: outputs.get(target.task) as JsonObject | undefined } },
    ]),
  ];
}

/** Why the planner would refuse the run's last action, if it would. */
function refusalOf(run: PipelineRun, workflow: Workflow, world: LocalWorld): string | undefined {
  const done = act(run, workflow, world, new Clock(Date.now())).run.status?.actions;
  const name = Object.keys(run.spec.actions ?? {}).at(-1);
  return done?.find((record) => record.name === name && record.outcome === "Refused")?.message;
}

export function resumed(pipeline: PipelineDocument, flags: RunFlags, world: LocalWorld): Startable {
  const last = lastRun(pipeline, flags, world);
  const { name } = last.metadata;
  const by = whoAsks();
  const { workflow, ...taken } = takenUp(last, world);
  let { run } = taken;
  if (!workflow) throw new UsageError(`${name} cannot go on: ${run.status?.message}`);
  const actions = actionsOf(flags);
  for (const [flag, action] of actions) {
    run = withAction(run, { ...action, by });
    const refusal = refusalOf(run, workflow, world);
    if (refusal) throw new UsageError(`${flag}, in ${name}: ${refusal}`);
  }
  if (!flags.resume) return { run, workflow };

  const cleared = withAction(run, { clear: { failed: true, downstream: flags.downstream }, by });
  const refusal = refusalOf(cleared, workflow, world);
  if (!refusal) return { run: cleared, workflow };
  // Nothing has failed, which is no fault while there is something else to go on with.
  if (actions.length > 0 || isActive(run)) return { run, workflow };
  throw new UsageError(`--resume, in ${name}: ${refusal}; use --clear TASK to run one again`);
}
