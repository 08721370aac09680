import { exceeds } from "../../../../crds/schema/percentage.ts";
import { figure, rowCount } from "./finding.ts";
import type { TableRule } from "./rule.ts";

const DEFAULT_RUNS = 7;

/** Whether the steps need the task's state. */
export const remembers = (steps: readonly { check?: { volume?: unknown } }[] = []): boolean =>
  steps.some(({ check }) => check?.volume !== undefined);

/** Unlike the mean, it is not moved by one odd run. */
function median(counts: readonly number[]): number {
  const sorted = counts.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return Math.round(((sorted[Math.floor(middle)] ?? 0) + (sorted[Math.ceil(middle)] ?? 0)) / 2);
}

export const volume: TableRule<"volume"> = ({ within, runs = DEFAULT_RUNS }, { name }, { state, isFirstLoad }) => {
  const key = `volume:${name}`;
  const recent = ((state.read(key) ?? []) as number[]).slice(-runs);
  const usual = median(recent);
  return {
    complaint(rowsIn) {
      // With no history, or one of empty runs, any number of rows would be too many.
      if (usual === 0 || !exceeds(Math.abs(rowsIn - usual), usual, within)) return undefined;
      const basis = recent.length === 1 ? "as in the last run" : `the median of the last ${recent.length} runs`;
      return { message: `found ${rowCount(rowsIn)}, and expected within ${within} of ${figure(usual)}, ${basis}` };
    },
    // Every later load would be too small beside the first.
    remember: (rowsIn) => state.stage(key, isFirstLoad ? [] : [...recent, rowsIn].slice(-runs)),
  };
};
