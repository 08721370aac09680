// Moves on a unit that its trigger rule has let through, according to its kind.
import type { Progress } from "../../../../crds/schema/run-status.ts";
import { preview } from "../../canonical.ts";
import { unfollowable } from "../../definition/checks/task.ts";
import { followable } from "../../definition/nodes.ts";
import { needsPod } from "../../definition/workflow.ts";
import { PlanError } from "../../problem.ts";
import { templateError } from "../../templates/syntax.ts";
import { advanceInPods } from "../attempts/unit.ts";
import type { Pass, Unit } from "../pass.ts";
import { renderFields } from "../scope.ts";
import { remember, reused } from "./cache.ts";
import { advanceCall } from "./call.ts";
import { endedAs, halted, orFail } from "./progress.ts";
import { waitForPerson, waitForRun, waitForTime } from "./waits.ts";

export function whenHolds(unit: Unit, pass: Pass): boolean {
  const source = unit.node.task.when ?? true;
  const { when } = renderFields({ when: source }, unit, pass);
  if (typeof when !== "boolean") throw templateError(`when: ${source} must give true or false, not ${preview(when)}`);
  return when;
}

/** The unit skipped, if its `when` is false. */
export function skippedByWhen<T extends Progress>(progress: T, unit: Unit, pass: Pass): T | undefined {
  if (unit.node.task.when === undefined || whenHolds(unit, pass)) return undefined;
  const message = `when is false: ${unit.node.task.when}`.trim();
  return endedAs(progress, "Skipped", { reason: "WhenFalse", message }, pass);
}

function branch(progress: Progress, unit: Unit, pass: Pass): Progress {
  const follow = [renderFields({ branch: unit.node.task.branch }, unit, pass).branch ?? []].flat();
  const allowed = followable(unit.node.name, pass.workflow);
  for (const name of follow) {
    const fault = unfollowable(name, allowed);
    if (fault) throw new PlanError("InvalidBranch", fault);
  }
  const message = `follows ${follow.join(", ") || "nothing"}`;
  return { ...endedAs(progress, "Succeeded", { message }, pass), outputs: { follow } };
}

export function advance(before: Progress, unit: Unit, pass: Pass): Progress {
  const progress = { ...before, startedAt: before.startedAt ?? pass.clock.stamp };
  const { task } = unit.node;
  return orFail<Progress>(progress, pass, () => {
    if (needsPod(task))
      return reused(progress, unit, pass) ?? remember(advanceInPods(progress, unit, pass), unit, pass);
    if (task.pipeline) return advanceCall(progress, task.pipeline, unit, pass);
    if (unit.stop) return halted(progress, unit.stop, unit, pass);
    if (task.approval) return waitForPerson(progress, unit, pass);
    if (task.sensor?.pipeline) return waitForRun(progress, task.sensor.pipeline, unit, pass);
    if (task.sensor) return waitForTime(progress, unit, pass);
    return task.branch === undefined ? endedAs(progress, "Succeeded", {}, pass) : branch(progress, unit, pass);
  });
}
