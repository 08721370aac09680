// The checks and outputs that a Pipeline's tasks last reported, read from its runs and cut to a bounded number.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { hasEnded } from "../../plan/phases.ts";
import { checkCounts, numericOutputs } from "../../plan/run/outputs/figures.ts";
import { taskOf } from "../../plan/runs.ts";
import type { Sample } from "./exposition.ts";
import type { Tally } from "./tallies.ts";

/** For each Pipeline, of checks and of outputs. */
const MAX_SERIES = 50;
const MAX_LABEL_LENGTH = 100;

export interface Latest {
  checks: Sample[];
  outputs: Sample[];
  omitted: number;
}

const fits = ([, labels = {}]: Sample): boolean =>
  Object.values(labels).every(({ length }) => length <= MAX_LABEL_LENGTH);

/** `runs` are oldest first. */
export function latestOf({ tasks }: Tally, runs: readonly PipelineRun[]): Latest {
  const [checks, outputs]: [Sample[], Sample[]] = [[], []];
  for (const [task, { rows: isEtl }] of tasks) {
    const status = runs.map((run) => taskOf(run, task)).findLast((one) => one?.outputs && hasEnded(one.phase));
    if (!status) continue;
    if (isEtl) for (const [check, count] of checkCounts(status)) checks.push([count, { task, check }]);
    else for (const [output, value] of [...numericOutputs(status)].sort()) outputs.push([value, { task, output }]);
  }
  const kept = { checks: checks.filter(fits).slice(0, MAX_SERIES), outputs: outputs.filter(fits).slice(0, MAX_SERIES) };
  return { ...kept, omitted: checks.length + outputs.length - kept.checks.length - kept.outputs.length };
}
