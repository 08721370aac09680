// What happens when. A seed fixes the plan, but not the cluster's own timing.
import * as fc from "fast-check";

const DAY_MS = 86_400_000;
const FIRST_DAY = Date.UTC(2020, 0, 1);
const LONGEST_DELAY_MS = 1500;

/** Each round has every kind of fault once. A step starts the runs of some days, and brings its fault among them. */
export async function planOf({ seed, runs, rounds, kinds }) {
  const step = fc.record({ delayMs: fc.nat(LONGEST_DELAY_MS), dice: fc.nat() });
  const round = fc.tuple(fc.shuffledSubarray(kinds, { minLength: kinds.length }), fc.tuple(...kinds.map(() => step)));
  const drawn = await fc.sample(round, { seed, numRuns: rounds, unbiased: true });
  const steps = drawn.flatMap(([order, chances]) => order.map((kind, at) => ({ kind, ...chances[at] })));
  const days = Array.from({ length: runs }, (_, at) => new Date(FIRST_DAY + at * DAY_MS).toISOString().slice(0, 10));
  const share = (at) => Math.floor((at * runs) / steps.length);
  return steps.map((one, at) => ({ ...one, days: days.slice(share(at), share(at + 1)) }));
}
