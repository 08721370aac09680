// What has happened in a Pipeline's runs, read from their statuses and the clock.
import type { EventType, PipelineEvent, Severity } from "../../../crds/schema/event.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { TaskStatus } from "../../../crds/schema/run-status.ts";
import { sizeOf } from "../../../crds/schema/size.ts";
import type { Definition } from "../definition/workflow.ts";
import { unitsOf } from "../phases.ts";
import { oneLine } from "../run/summary.ts";
import { originOf, taskOf } from "../runs.ts";
import { type Clock, deadline, stamp } from "../time.ts";

const MAX_OUTPUT_BYTES = 16 * 1024;

const SEVERITIES: Record<EventType, Severity> = {
  Success: "Info",
  Recovery: "Info",
  Retry: "Warning",
  MissedDeadline: "Warning",
  Alert: "Warning",
  Failure: "Error",
};

export interface Occurrence {
  /** The same on every pass, and unique in its run. */
  id: string;
  event: PipelineEvent;
  run?: PipelineRun;
}

type Facts = Pick<PipelineEvent, "task" | "reason" | "message" | "outputs">;

function occurrence(
  run: PipelineRun,
  type: EventType,
  task: string | undefined,
  at: string,
  what: string,
  facts: Facts,
  mark = "",
): Occurrence {
  const { pipeline } = run.spec;
  const subject = task ? `task/${task}` : `pipeline/${pipeline}`;
  const summary = `${task ? `Task ${task} of ${pipeline}` : `Pipeline ${pipeline}`} ${what}`.slice(0, 1000);
  const outputs = sizeOf(facts.outputs) < MAX_OUTPUT_BYTES ? facts.outputs : undefined;
  const event = { ...facts, type, subject, severity: SEVERITIES[type], at, summary, run: run.metadata.name, outputs };
  return {
    id: `${type} ${subject} ${at} ${mark}`,
    run,
    event: { ...event, task: task ?? facts.task, message: facts.message?.slice(0, 4000) },
  };
}

const inlineOutputs = ({ outputs, storedOutputs }: TaskStatus): Facts["outputs"] =>
  storedOutputs ? undefined : outputs;

function* endOfRun(run: PipelineRun): Iterable<Occurrence> {
  const { phase, reason, message = "", finishedAt, tasks } = run.status ?? {};
  if (!finishedAt) return;
  if (phase === "Succeeded") yield occurrence(run, "Success", undefined, finishedAt, "succeeded", { reason, message });
  if (phase !== "Failed") return;
  const culprit = tasks?.find(({ name }) => message.startsWith(`task ${name} failed`));
  const facts = {
    reason,
    task: culprit?.name,
    message: culprit?.message ?? message,
    outputs: culprit && inlineOutputs(culprit),
  };
  yield occurrence(run, "Failure", undefined, finishedAt, `failed: ${message}`, facts);
}

function* ofTask(run: PipelineRun, task: TaskStatus): Iterable<Occurrence> {
  const { name, phase, reason, message, finishedAt = "" } = task;
  const facts = { reason, message, outputs: inlineOutputs(task) };
  if (phase === "Succeeded" && finishedAt) yield occurrence(run, "Success", name, finishedAt, "succeeded", facts);
  if (phase === "Failed") yield occurrence(run, "Failure", name, finishedAt, `failed: ${oneLine(task)}`, facts);
  for (const unit of unitsOf(task)) {
    const attempts = unit.attempts?.filter(({ cleared }) => !cleared) ?? [];
    for (const attempt of unit.phase === "Retrying" ? attempts : attempts.slice(0, -1)) {
      if (attempt.phase !== "Failed" || !attempt.finishedAt) continue;
      const what = `is retried after attempt ${attempt.number}${unit.index === undefined ? "" : ` of item ${unit.index}`}`;
      const said = { reason: attempt.reason, message: attempt.message };
      yield occurrence(
        run,
        "Retry",
        name,
        attempt.finishedAt,
        `${what}: ${oneLine(said)}`,
        said,
        `${attempt.job} ${unit.index}`,
      );
    }
  }
}

/** The run may be one that is owed and does not exist yet. Once someone has stepped in, a deadline is no news. */
export function* missedDeadlines(run: PipelineRun, current: Definition, clock: Clock): Iterable<Occurrence> {
  const { spec, status = {} } = run;
  if (status.resumedAt) return;
  const definition = (status.definition as Definition | undefined) ?? current;
  const due = (spec.trigger?.type === "Schedule" && spec.interval?.end) || originOf(run).createdAt;
  const whole = { name: undefined, deadline: definition.deadline };
  for (const { name, deadline: allowed } of [whole, ...definition.tasks, ...(definition.finally ?? [])]) {
    if (allowed === undefined) continue;
    const at = deadline(due, allowed);
    const own = name === undefined ? status : taskOf(run, name);
    const endedAt = own?.finishedAt ?? status.finishedAt;
    if (endedAt ? Date.parse(endedAt) <= at : !clock.reached(at)) continue;
    const message = endedAt ? `it ended at ${endedAt}` : (own?.message ?? `it is ${own?.phase ?? "Pending"}`);
    yield occurrence(run, "MissedDeadline", name, stamp(at), `missed its deadline of ${allowed}`, {
      reason: "MissedDeadline",
      message,
    });
  }
}

export const occurrencesIn = (run: PipelineRun): Occurrence[] => [
  ...(run.status?.tasks ?? []).flatMap((task) => [...ofTask(run, task)]),
  ...endOfRun(run),
];
