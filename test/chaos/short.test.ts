import { afterAll, expect, test } from "vitest";
import { restoreOperator } from "../support/operator.ts";
import { chaos } from "./chaos.ts";
import { FAULTS } from "./faults.ts";

afterAll(restoreOperator);

test("one of each fault loses no run, repeats no task off the record and leaks nothing", async () => {
  // That one waits for a Lease to run out, and restart.test.ts has it.
  const kinds = Object.keys(FAULTS).filter((kind) => kind !== "leader frozen");
  const { findings } = await chaos({ seed: 1, runs: 10, rounds: 1, kinds, tell: console.log });
  expect(findings).toEqual({ lost: [], repeated: [], leaked: [], neverLanded: [] });
});
