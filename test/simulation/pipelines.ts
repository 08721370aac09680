// Random graphs of tasks, each with a script that says how it will behave.
import { TriggerRule } from "../../crds/schema/task.ts";
import type { Random } from "./random.ts";

/** The same in every run and under every fault, so that each run of a Pipeline has one right ending. */
export interface Script {
  /** By item, how often it fails before it ends as `ending` says. */
  failures: number[];
  ending: "succeeds" | "skips" | "hangs";
  milliseconds: number;
  /** Its output `list` has this many entries. */
  length: number;
  /** Its result is too large for a termination message. */
  isLarge: boolean;
  /** How a `container` task exits on SIGTERM. */
  exitOnSignal: number;
  /** How many of a sensor's checks say "not yet". */
  patience: number;
  isApproved: boolean;
}

export interface Neighbours {
  pools: { name: string; slots: number }[];
  /** A Pipeline that tasks may call. */
  callee?: string;
  /** A Pipeline whose run a sensor may wait for. */
  awaited?: string;
  /** An Asset that tasks may update. */
  asset?: string;
}

const MAX_ITEMS = 4;
const GROUP = "each";

const listOf = (length: number): number[] => Array.from({ length }, (_, index) => index);
const runsScript = (task): boolean => task.shell !== undefined || task.container !== undefined;

function scriptOf(random: Random): Script {
  const flakiness = random.pick([0, 0, 0, 0.5]);
  return {
    failures: listOf(MAX_ITEMS).map(() => (random.chance(flakiness) ? random.int(1, 2) : 0)),
    ending: random.chance(0.85) ? "succeeds" : random.pick(["skips", "hangs"]),
    milliseconds: random.pick([100, 2000, 5000, 12_000]),
    length: random.int(0, MAX_ITEMS - 1),
    isLarge: random.chance(0.1),
    exitOnSignal: random.pick([0, 143]),
    patience: random.int(0, 2),
    isApproved: random.chance(0.75),
  };
}

function inPod(random: Random, { ending }: Script, { pools }: Neighbours) {
  const pool = pools.length > 0 ? random.maybe(0.7, random.pick(pools)) : undefined;
  return {
    ...(random.chance(0.7) ? { shell: "work" } : { container: { image: "worker" } }),
    retry: random.maybe(0.5, { limit: random.int(1, 2), delay: random.pick(["0s", "3s"]) }),
    timeout: ending === "hangs" ? "8s" : undefined,
    ...(pool && { pool: pool.name, poolSlots: random.int(1, pool.slots), priority: random.maybe(0.2, 1) }),
  };
}

function workOf(random: Random, script: Script, around: Neighbours) {
  const { callee, awaited } = around;
  const others = [
    {},
    { approval: {} },
    { sensor: { delay: "4s" } },
    { sensor: { http: { url: "http://example.com" }, every: "3s" } },
    ...(callee ? [{ pipeline: { name: callee } }, { pipeline: { name: callee, wait: random.chance(0.7) } }] : []),
    ...(awaited ? [{ sensor: { pipeline: { name: awaited, phases: ["Succeeded", "Failed", "Cancelled"] } } }] : []),
  ];
  return random.chance(0.65) ? inPod(random, script, around) : random.pick(others);
}

/** A fixed list, or one that an upstream task or the Pipeline that it calls hands on. */
function itemsFrom(random: Random, upstream): unknown {
  const lists = upstream.flatMap((task) => {
    if (task.forEach || task.group) return [];
    if (task.pipeline && task.pipeline.wait !== false) return `{{ tasks.${task.name}.outputs.t0.list }}`;
    return runsScript(task) ? `{{ tasks.${task.name}.outputs.list }}` : [];
  });
  return lists.length > 0 && random.chance(0.8) ? random.pick(lists) : listOf(random.int(1, MAX_ITEMS - 1));
}

const namesOf = (tasks): string[] | undefined => (tasks.length > 0 ? tasks.map(({ name }) => name) : undefined);

/** Turns some empty tasks into branches, now that their dependants are known. */
function addBranches(random: Random, tasks): void {
  for (const task of tasks) {
    const isEmpty = !(runsScript(task) || task.sensor || task.approval || task.pipeline || task.forEach || task.group);
    const dependants = tasks.filter(({ dependsOn }) => dependsOn?.includes(task.name));
    if (isEmpty && dependants.length > 0) task.branch = namesOf(random.some(dependants, 0.5)) ?? [];
  }
}

export function randomGraph(random: Random, size: number, around: Neighbours) {
  const [tasks, groups, scripts] = [[], [], {}];
  function taskNamed(name: string, upstream, group?: string) {
    scripts[name] = scriptOf(random);
    const task = {
      name,
      group,
      dependsOn: namesOf(upstream),
      triggerRule: upstream.length > 0 ? random.maybe(0.5, random.pick(TriggerRule.options)) : undefined,
      updates: around.asset && random.maybe(0.35, [around.asset]),
      ...workOf(random, scripts[name], around),
    };
    if (group || !random.chance(0.25)) return task;
    const perPod = task.shell && !task.timeout ? random.maybe(0.4, 2) : undefined;
    const mapping = { perPod, maxActive: random.maybe(0.3, 2), tolerance: random.maybe(0.2, "50%") };
    return { ...task, forEach: itemsFrom(random, upstream), mapping };
  }

  while (tasks.length < size) {
    const upstream = random.some(tasks, 0.55);
    if (groups.length > 0 || !random.chance(0.1)) tasks.push(taskNamed(`t${tasks.length}`, upstream));
    else {
      const mapping = { maxActive: random.maybe(0.5, random.int(1, 2)) };
      groups.push({ name: GROUP, dependsOn: namesOf(upstream), forEach: itemsFrom(random, upstream), mapping });
      const first = taskNamed(`t${tasks.length}`, [], GROUP);
      tasks.push(first, taskNamed(`t${tasks.length + 1}`, [first], GROUP));
    }
  }
  addBranches(random, tasks);
  scripts.last = scriptOf(random);
  const last = random.maybe(0.25, [{ name: "last", ...inPod(random, scripts.last, around) }]);
  return { scripts, spec: { tasks, groups: groups.length > 0 ? groups : undefined, finally: last } };
}

/** A plain success: a handler's, or the first task's of a Pipeline that is called. */
export const reliable = (random: Random): Script => ({
  ...scriptOf(random),
  failures: listOf(MAX_ITEMS).fill(0),
  ending: "succeeds",
});
