// What one seed applies to its namespace.
import { type Neighbours, randomGraph, reliable, type Script } from "./pipelines.ts";
import { Random } from "./random.ts";
import { EPOCH, SECOND } from "./scheduler.ts";

export const NAMESPACE = "data";
/** An Asset that only the user updates. */
export const OUTSIDE = "outside";
export const TICK = 30 * SECOND;

export interface Scenario {
  pools: Neighbours["pools"];
  pipelines: { name: string; spec; scripts: Record<string, Script> }[];
  backfills: { name: string; spec }[];
  /** The operator's limit on all Pods. */
  maxActiveTasks: number;
}

const tick = (count: number): string => new Date(EPOCH + count * TICK).toISOString();

function scheduled(random: Random, name: string, backfills: Scenario["backfills"]) {
  const catchup = random.pick(["All", "All", "Latest", "None"]);
  const schedule = { every: "30s", start: tick(random.int(-2, 0)), end: tick(random.int(0, 2)), catchup };
  if (random.chance(0.4)) {
    const first = random.int(-3, -1);
    const range = { start: tick(first), end: tick(first + random.int(0, 2)) };
    const options = {
      order: random.maybe(0.3, "NewestFirst"),
      maxActiveRuns: random.int(1, 2),
      historyLimit: random.int(1, 3),
    };
    backfills.push({ name: `${name}-past`, spec: { pipeline: name, ...range, ...options } });
  }
  return { schedule, overlap: random.maybe(0.15, random.pick(["Skip", "Replace"])) };
}

function triggerOf(random: Random, name: string, { pipelines, backfills }: Scenario) {
  const assets = [OUTSIDE, ...pipelines.flatMap(({ spec }) => spec.tasks.flatMap(({ updates }) => updates ?? []))];
  const kind = random.pick([
    "apply",
    "apply",
    "schedule",
    "schedule",
    ...(assets.length > 1 ? ["assets", "assets", "assets"] : []),
  ]);
  if (kind === "apply") return {};
  if (kind === "schedule") return scheduled(random, name, backfills);
  const names = [...new Set([assets.at(-1), ...random.some(assets, 0.4)])];
  return { schedule: { assets: { [random.pick(["any", "any", "all"])]: names } } };
}

function addPipeline(random: Random, scenario: Scenario, name: string, trigger, around: Neighbours) {
  const size = trigger.schedule ? random.int(1, 3) : random.int(2, 6);
  const { spec, scripts } = randomGraph(random, size, {
    ...around,
    awaited: trigger.schedule ? undefined : around.awaited,
  });
  const pipeline = {
    name,
    scripts: { ...scripts, tell: reliable(random) },
    spec: {
      ...spec,
      ...trigger,
      // A clock that jumps would spend the default.
      defaults: { startTimeout: "7d" },
      handlers: random.maybe(0.15, [{ name: "tell", shell: "work" }]),
      timeout: random.maybe(0.05, "20s"),
      maxActiveRuns: random.maybe(0.4, random.int(1, 3)),
      maxActiveTasks: random.maybe(0.15, 2),
      historyLimit: random.maybe(0.5, random.int(1, 2)),
    },
  };
  scenario.pipelines.push(pipeline);
  return pipeline;
}

export function scenarioOf(seed: number): Scenario {
  const random = new Random(seed, 1);
  const pools = random.some(["small", "large"], 0.5).map((name) => ({ name, slots: random.int(1, 3) }));
  const scenario = { pools, pipelines: [], backfills: [], maxActiveTasks: random.pick([1000, 1000, 3]) };
  const around: Neighbours = { pools };
  if (random.chance(0.35)) {
    const { spec, scripts } = addPipeline(random, scenario, "called", { schedule: { manual: true } }, around);
    if (!spec.tasks[0].group) [spec.tasks[0], scripts.t0] = [{ name: "t0", shell: "work" }, reliable(random)];
    around.callee = "called";
  }
  for (const name of ["a", "b", "c"].slice(0, random.pick([1, 2, 2, 3]))) {
    const trigger = triggerOf(random, name, scenario);
    addPipeline(random, scenario, name, trigger, { ...around, asset: `made-by-${name}` });
    if (!trigger.schedule) around.awaited = name;
  }
  return scenario;
}

/** The same tasks, each Pipeline run once, with nothing to cut a run short. */
export function onceEach({ pipelines, ...scenario }: Scenario): Scenario {
  const once = ({ schedule: _s, overlap: _o, timeout: _t, handlers: _h, ...spec }) => spec;
  return { ...scenario, backfills: [], pipelines: pipelines.map((one) => ({ ...one, spec: once(one.spec) })) };
}
