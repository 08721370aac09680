import { expect, test } from "vitest";
import { PLANTED_BUGS } from "./planted-bugs.ts";
import { range, simulateSeeds } from "./seeds.ts";

test.each(Object.entries(PLANTED_BUGS))(
  "the simulation catches %s",
  async (bug, { invariant, lastFoundAt }) => {
    const broken = [];
    await simulateSeeds(range(lastFoundAt, 200), { bug }, ({ seed, violation }) => {
      broken.push(violation?.invariant);
      if (violation?.invariant !== invariant) return false;
      if (seed !== lastFoundAt) console.info(`To save time, set lastFoundAt of ${bug} to ${seed}.`);
      return true;
    });
    expect(broken).toContain(invariant);
  },
  180_000,
);
