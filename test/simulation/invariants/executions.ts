// Judged as each container starts: no attempt starts twice or beside another of its task, and no Pool is over its limit.
import { itemsOf } from "../programs.ts";
import { Violation, type World } from "../world.ts";
import { type Ledger, labelOf } from "./ledger.ts";

export function watchExecutions(world: World, ledger: Ledger): void {
  const { pipelines, pools, maxActiveTasks } = world.scenario;
  function taskOf(pod) {
    const { tasks, finally: last = [] } = pipelines.find(({ name }) => name === labelOf(pod, "pipeline")).spec;
    return [...tasks, ...last].find(({ name }) => name === labelOf(pod, "task")) ?? {};
  }

  /** `isOver` judges the Pods that execute together. A stated limit may excuse some of them. */
  function check(invariant: string, pod, isRelevant, isOver: (pods) => boolean, what: string): void {
    const others = [...world.kubelet.running].filter(isRelevant);
    if (!isOver([pod, ...others])) return;
    const pods = [pod, ...others.filter((other) => !ledger.excuseFor(pod, other))];
    if (isOver(pods))
      throw new Violation(invariant, `${what}: ${pods.map(({ metadata }) => metadata.name).join(", ")}`);
    const excuses = new Set(others.flatMap((other) => ledger.excuseFor(pod, other) ?? []));
    for (const excuse of excuses) world.count(`limit ${invariant}: ${excuse}`);
  }

  world.kubelet.onStart.push((pod) => {
    world.count("executions");
    const entry = ledger.of(pod);
    if (++entry.starts > 1) {
      if (!entry.creations.some(({ isLate }) => isLate))
        throw new Violation("starts-once", `the attempt of ${pod.metadata.name} has started before`);
      entry.excuse = "late request";
      world.count("limit starts-once: late request");
    }
    const isSameWork = (other) =>
      ["runUid", "task"].every((label) => labelOf(other, label) === labelOf(pod, label)) &&
      itemsOf(other).some((index) => itemsOf(pod).includes(index));
    check("no-overlap", pod, isSameWork, (pods) => pods.length > 1, "two attempts execute at once");
    check("pool", pod, Boolean, (pods) => pods.length > maxActiveTasks, `over ${maxActiveTasks} tasks execute at once`);
    const pool = pools.find(({ name }) => name === taskOf(pod).pool);
    if (!pool) return;
    const isOver = (pods) => pods.reduce((sum, one) => sum + taskOf(one).poolSlots, 0) > pool.slots;
    check(
      "pool",
      pod,
      (other) => taskOf(other).pool === pool.name,
      isOver,
      `over the ${pool.slots} slots of ${pool.name}`,
    );
  });
}
