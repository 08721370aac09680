// Which alert rules hold now.
import type { Alert } from "../../../crds/schema/alert.ts";
import type { PipelineEvent } from "../../../crds/schema/event.ts";
import { exceeds } from "../../../crds/schema/percentage.ts";
import type { Firing, PipelineStatus } from "../../../crds/schema/pipeline-status.ts";
import type { Situation } from "../pipeline/scheduled.ts";
import { PlanError } from "../problem.ts";
import { readingPass } from "../run/rehearsal.ts";
import { whenHolds } from "../run/tasks/advance.ts";
import { taskOf } from "../runs.ts";
import { deadline } from "../time.ts";

function failsTooOften(
  { above, runs: count }: NonNullable<Alert["failureRate"]>,
  { runs }: Situation,
): string | undefined {
  const latest = runs.filter(({ status }) => status?.phase === "Succeeded" || status?.phase === "Failed").slice(-count);
  const failed = latest.filter(({ status }) => status?.phase === "Failed").length;
  // Out of the full count, or a new Pipeline's first failure would be a rate of 100%.
  return exceeds(failed, count, above) ? `${failed} of the last ${count} runs failed` : undefined;
}

function isSilent(
  period: string,
  { lastSuccess }: PipelineStatus,
  { pipeline, workflow, clock }: Situation,
): string | undefined {
  const since = lastSuccess?.finishedAt ?? pipeline.metadata.creationTimestamp;
  return !workflow.spec.paused && clock.reached(deadline(since, period))
    ? `no run has succeeded since ${since}`
    : undefined;
}

/** Without a run to judge, the alert stays as it was. */
function holdsOfOutputs({ name, when }: Alert, before: Firing | undefined, situation: Situation): string | undefined {
  const { runs, workflow, world, clock } = situation;
  const node = workflow.alerts.get(name);
  const run = runs.findLast(({ status }) => status?.phase === "Succeeded" && status.definition);
  if (!run || !node?.reads.every((task) => taskOf(run, task))) return before?.message;
  try {
    return whenHolds({ node }, readingPass(run, workflow, world, clock.now))
      ? `${when} holds in ${run.metadata.name}`
      : undefined;
  } catch (error) {
    if (!(error instanceof PlanError)) throw error;
    return `it cannot be judged in ${run.metadata.name}: ${error.message}`;
  }
}

/** The alerts that fire, and an event for each that has begun or ceased to. */
export function planAlerts(
  status: PipelineStatus,
  situation: Situation,
): { firing: Firing[]; events: PipelineEvent[] } {
  const { workflow, pipeline, clock } = situation;
  const [firing, events]: [Firing[], PipelineEvent[]] = [[], []];
  const tell = (
    type: "Alert" | "Recovery",
    { name, severity = "Warning" }: Alert,
    what: string,
    message?: string,
  ): void => {
    const summary = `Alert ${name} of ${pipeline.metadata.name} ${what}`.slice(0, 1000);
    events.push({ type, subject: `alert/${name}`, severity, at: clock.stamp, summary, alert: name, message });
  };
  for (const alert of workflow.spec.alerts ?? []) {
    const before = status.alerts?.find(({ name }) => name === alert.name);
    let message: string | undefined;
    if (alert.failureRate) message = failsTooOften(alert.failureRate, situation);
    else if (alert.noSuccessFor) message = isSilent(alert.noSuccessFor, status, situation);
    else message = holdsOfOutputs(alert, before, situation)?.slice(0, 1000);
    if (message !== undefined) firing.push({ name: alert.name, since: before?.since ?? clock.stamp, message });
    if (message !== undefined && !before) tell("Alert", alert, `fires: ${message}`, message);
  }
  for (const { name } of status.alerts ?? []) {
    if (!firing.some((alert) => alert.name === name)) tell("Recovery", { name }, "no longer fires");
  }
  return { firing, events };
}
