// Judged at each write: no task begins before its rule allows. The rules are Airflow's, written out as it words them.
import { RUNS } from "../../../operator/kube/client/kinds.ts";
import { Violation, type World } from "../world.ts";
import { allItemsOf, hasEnded, itemOf, taskIn } from "./status.ts";

const ok = (phase) => phase === "Succeeded";
const skipped = (phase) => phase === "Skipped";
const failed = (phase) => phase === "Failed" || phase === "Cancelled";
const bad = (phase) => failed(phase) || phase === "UpstreamFailed";

const RULES = {
  AllSuccess: (all) => all.every(ok),
  AllFailed: (all) => all.every(bad),
  AllDone: () => true,
  AllDoneMinOneSuccess: (all) => all.some(ok) && !all.some(skipped),
  OneSuccess: (all) => all.some(ok),
  OneFailed: (all) => all.some(bad),
  OneDone: (all) => all.some(ok) || all.some(failed),
  NoneFailed: (all) => !all.some(bad),
  NoneSkipped: (all) => !all.some(skipped),
  NoneFailedMinOneSuccess: (all) => !all.some(bad) && all.some(ok),
  AllSkipped: (all) => all.every(skipped),
  Always: () => true,
};

/** Whether the rule holds however the tasks that have not ended will end. */
function mustHold(rule: string, upstream, ended: string[] = []): boolean {
  const next = upstream[ended.length];
  if (!next) return ended.length === 0 || RULES[rule](ended);
  if (!hasEnded(next) && rule === "AllDone") return false;
  const endings = hasEnded(next) ? [next.phase] : ["Succeeded", "Failed", "Skipped", "UpstreamFailed"];
  return endings.every((phase) => mustHold(rule, upstream, [...ended, phase]));
}

function objectionTo(task, index: number | undefined, spec, run): string | undefined {
  if (spec.finally?.includes(task))
    return spec.tasks.every(({ name }) => hasEnded(taskIn(run, name))) ? undefined : "other tasks have not ended";
  const specOf = (name) => spec.tasks.find((other) => other.name === name);
  const upstreamOf = ({ dependsOn, group }) =>
    dependsOn ?? spec.groups?.find(({ name }) => name === group)?.dependsOn ?? [];
  const follows = (name, chosen) => chosen.includes(name) || upstreamOf(specOf(name)).some((up) => follows(up, chosen));
  const upstream = upstreamOf(task).map((name) => {
    const status = taskIn(run, name);
    const isByItem = task.group && specOf(name).group === task.group && status.items && status.startedAt;
    return isByItem ? { name, ...itemOf(status, index) } : status;
  });
  for (const { name, phase, reason } of upstream.filter(({ name }) => specOf(name).branch)) {
    const chosen = reason === "MarkedSucceeded" ? [] : specOf(name).branch;
    if (!hasEnded({ phase }) || (ok(phase) && !follows(task.name, chosen)))
      return `the branch ${name} has not chosen it`;
  }
  const { triggerRule = "AllSuccess" } = task;
  if (mustHold(triggerRule, upstream)) return undefined;
  return `its rule is ${triggerRule} and ${upstream.map(({ name, phase }) => `${name} is ${phase}`).join(", ")}`;
}

const jobsOf = (unit): string[] => unit?.attempts?.filter(({ cleared }) => !cleared).map(({ job }) => job) ?? [];
const hasBegun = (now, was): boolean =>
  (now.startedAt !== undefined && now.startedAt !== was?.startedAt) || (jobsOf(now).length > 0 && !was?.startedAt);

export function watchRules(world: World): void {
  world.server.listen(RUNS, ({ object: run, before }) => {
    if (!run.status.tasks || run.status === before.status || run.spec.trigger?.type === "Handler") return;
    const { spec } = world.scenario.pipelines.find(({ name }) => name === run.spec.pipeline);
    for (const task of [...spec.tasks, ...(spec.finally ?? [])]) {
      const [now, was] = [taskIn(run, task.name), taskIn(before, task.name)];
      const units = task.group ? allItemsOf(now).map((item, index) => [item, itemOf(was, index), index]) : [[now, was]];
      for (const [, , index] of units.filter(([unit, earlier]) => hasBegun(unit, earlier))) {
        const objection = objectionTo(task, index, spec, run);
        const unit = `${task.name}${index === undefined ? "" : `[${index}]`} of ${run.metadata.name}`;
        if (objection) throw new Violation("rule", `${unit} began, but ${objection}`);
      }
    }
  });
}
