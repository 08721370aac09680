// One seed: its scenario without faults, and then in a storm.
import { PIPELINES } from "../../operator/kube/client/kinds.ts";
import { takeOverGlobals } from "./globals.ts";
import { watchAssets } from "./invariants/assets.ts";
import { watchEndings, watchFinality } from "./invariants/endings.ts";
import { watchExecutions } from "./invariants/executions.ts";
import { watchIntervals } from "./invariants/intervals.ts";
import { Ledger } from "./invariants/ledger.ts";
import { leftovers, orphans, unfinished } from "./invariants/rest.ts";
import { watchRules } from "./invariants/rules.ts";
import { Random } from "./random.ts";
import { Replica } from "./replica.ts";
import { onceEach, scenarioOf } from "./scenario.ts";
import { MINUTE, SECOND } from "./scheduler.ts";
import { raiseStorm, STORM } from "./storm.ts";
import { traceWrites } from "./trace.ts";
import { answerApprovals, apply, stepIn } from "./user.ts";
import { Violation, World } from "./world.ts";

/** Longer than a clock is ever set back, and shorter than the hour after which the operator lists everything anew. */
const PATIENCE = 50 * MINUTE;
const RELIST = 75 * MINUTE;
/** A sound seed takes a few thousand. */
const MAX_STEPS = 500_000;

export interface Verdict {
  seed: number;
  violation?: { invariant: string; message: string };
  counts: World["counts"];
}

async function runFor({ scheduler }: World, milliseconds: number): Promise<void> {
  let isOver = false;
  scheduler.after(milliseconds, () => {
    isOver = true;
  });
  await scheduler.runUntil(() => isOver || scheduler.steps > MAX_STEPS);
  if (!isOver) throw new Violation("ends", "the operator never rests");
}

/** Runs until the checks find nothing. */
async function settle(world: World, checks: ((world: World) => Iterable<Violation>)[]): Promise<void> {
  const deadline = world.scheduler.elapsed + PATIENCE + (world.hasHad("lostEvent") ? RELIST : 0);
  for (;;) {
    const violation = checks
      .values()
      .flatMap((check) => check(world))
      .next().value;
    if (!violation) return;
    if (world.scheduler.elapsed > deadline) throw violation;
    await runFor(world, 10 * SECOND);
  }
}

async function play(world: World, endings: Map<string, string>, isStormy: boolean): Promise<void> {
  using _ = takeOverGlobals(world.scheduler);
  watchExecutions(world, new Ledger(world));
  watchRules(world);
  watchFinality(world);
  watchEndings(world, endings);
  const checks = [unfinished, watchIntervals(world), watchAssets(world), leftovers];
  apply(world);
  answerApprovals(world);
  for (const role of isStormy && world.random.chance(0.4) ? ["elected", "elected"] : ["alone"])
    new Replica(world, role);
  if (!isStormy) return await settle(world, checks);

  world.server.pageSize = world.random.pick([3, 500]);
  raiseStorm(world);
  stepIn(world);
  await runFor(world, STORM);
  await settle(world, checks);
  // By now whatever was still on its way has arrived.
  await runFor(world, MINUTE);
  await settle(world, checks);
  for (const pipeline of world.server.all(PIPELINES)) world.server.delete(PIPELINES, pipeline);
  await settle(world, [orphans]);
}

export async function simulate(seed: number, print?: (line: string) => void): Promise<Verdict> {
  const scenario = scenarioOf(seed);
  const endings = new Map<string, string>();
  const [calm, stormy] = [onceEach(scenario), scenario].map(
    (one, at) => new World(one, new Random(seed, 2 + at), print),
  );
  try {
    for (const world of [calm, stormy]) {
      if (print) traceWrites(world);
      print?.(world === calm ? "\nEach Pipeline once, without faults:" : "\nWith faults:");
      await play(world, endings, world === stormy);
    }
    return { seed, counts: stormy.counts };
  } catch (error) {
    const { invariant = "no-exception", message, stack } = error;
    return {
      seed,
      violation: { invariant, message: error instanceof Violation ? message : stack },
      counts: stormy.counts,
    };
  }
}
