// A run's record of what was asked of it.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunStatus } from "../../../crds/schema/run-status.ts";
import { isActive, isCancelled } from "../runs.ts";
import { type Clock, stamp } from "../time.ts";

const KEPT_RECORDS = 200;

type Entry = NonNullable<RunStatus["actions"]>[number];

function withEntry(run: PipelineRun, entry: Entry): PipelineRun {
  const all = [...(run.status?.actions ?? []), entry];
  // The record of an action that is still in the spec is what keeps it from being carried out again.
  const actions = all.filter((done, index) => all.length - index <= KEPT_RECORDS || run.spec.actions?.[done.name]);
  return { ...run, status: { ...run.status, actions } };
}

export function recorded(
  run: PipelineRun,
  name: string,
  outcome: Entry["outcome"],
  message: string,
  at: string,
): PipelineRun {
  const { by, comment } = run.spec.actions?.[name] ?? {};
  return withEntry(run, { name, at, outcome, message, by, comment });
}

/** A cancel is a field rather than an action, and joins the record when it is first seen. */
export function withCancelRecorded(run: PipelineRun, clock: Clock): PipelineRun {
  const { spec, status = {} } = run;
  if (!isCancelled(run) || !isActive(run)) return run;
  const [name, message] = spec.cancelFinally
    ? ["spec.cancelFinally", "cancelled the run, with finally"]
    : ["spec.cancel", "cancelled the run"];
  // A local run can be resumed, and then cancelled again.
  const since = Date.parse(status.resumedAt ?? "") || 0;
  if (status.actions?.some((done) => done.name === name && Date.parse(done.at) >= since)) return run;
  // Under a clock that was set back, the entry would otherwise be added again on every pass.
  return withEntry(run, {
    name,
    at: stamp(Math.max(clock.now, since)),
    outcome: "Applied",
    message,
    by: spec.cancelledBy,
  });
}
