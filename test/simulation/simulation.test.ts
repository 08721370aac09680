import { expect, test } from "vitest";
import { addCounts, range, simulateSeeds } from "./seeds.ts";
import { FAULTS } from "./storm.ts";

const SEEDS = 200;

test(`every invariant holds for ${SEEDS} seeds, which meet every fault`, { timeout: 300_000 }, async () => {
  const [counts, failures] = [{}, []];
  await simulateSeeds(range(1, SEEDS), {}, (verdict) => {
    addCounts(counts, verdict);
    if (verdict.violation) failures.push({ replay: `make simulate SEED=${verdict.seed}`, ...verdict.violation });
  });
  expect(failures).toEqual([]);
  expect(FAULTS.filter((name) => !counts[`fault ${name}`])).toEqual([]);
  // The exemptions must stay exceptions.
  expect(counts["runs compared"]).toBeGreaterThan(
    3 * (counts["runs out of budget"] + counts["runs cancelled or marked"]),
  );
});

test("a seed gives the same trace twice, whatever ran before it", async () => {
  const traces = [];
  await simulateSeeds([3, 8, 8, 3], { isTraced: true }, ({ trace }) => void traces.push(trace));
  expect(traces.slice(2).reverse()).toEqual(traces.slice(0, 2));
  expect(traces[0]).not.toEqual(traces[1]);
});
