// Finds attempts in a run's status.
import type { PipelineRun } from "../../crds/schema/run.ts";
import type { Attempt, Progress } from "../../crds/schema/run-status.ts";
import { taskOf } from "../plan/runs.ts";
import type { LogAddress, LogPart } from "./site.ts";

/** Nothing for an item that has not begun, or that ended and whose details were dropped. */
export function unitAt(run: PipelineRun, { task, index }: LogAddress): Progress | undefined {
  const status = taskOf(run, task);
  return index === undefined ? status : status?.items?.details?.find((item) => item.index === index);
}

export function attemptAt(run: PipelineRun, address: LogAddress): Attempt | undefined {
  return unitAt(run, address)?.attempts?.findLast(({ number }) => (address.attempt ?? number) === number);
}

/** For when the log itself is not to be had. */
export function lastLinesOf(attempt: Attempt | undefined, why: string): LogPart[] {
  const lines = attempt?.message?.split("\n").slice(1) ?? [];
  return lines.length > 0 ? [{ note: why }, { note: "the status kept its last lines" }, { lines }] : [{ note: why }];
}
