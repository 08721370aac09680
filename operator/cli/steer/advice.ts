// Below a run's tree: each failure in full, what to do about it, and the commands for that.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Progress, TaskStatus } from "../../../crds/schema/run-status.ts";
import { type RunView, remedyFor } from "../../console/run-view.ts";
import { ABANDONED } from "../../local/world.ts";
import { awaitsApproval, WAITING_FOR_APPROVAL } from "../../plan/run/tasks/waits.ts";
import { pendingActions } from "../../plan/runs.ts";
import { qualityLines, table } from "../terminal/tables.ts";
import type { Paint } from "../terminal/terminal.ts";
import { commandLine, type SiteFlags } from "./site.ts";

const SHOWN_FAILURES = 3;

function failureOf(task: TaskStatus): Progress & { name: string } {
  const item = task.items?.details?.find(({ phase }) => phase === "Failed");
  return item ? { ...item, name: `${task.name}:${item.index}` } : task;
}

function rerunStep({ name, isCancelled, startedAt }: RunView, flags: SiteFlags): string[] {
  if (flags.local) return ["run what is left", `leat run FILE --run ${name} --resume`];
  return startedAt && !isCancelled
    ? ["run what failed", commandLine(flags, "clear", name)]
    : ["run it again", commandLine(flags, "trigger", name)];
}

export function adviceLines(run: PipelineRun, view: RunView, flags: SiteFlags, paint: Paint): string[] {
  const { name, phase, isCancelled } = view;
  const tasks = run.status?.tasks ?? [];
  const failures = tasks.filter((task) => task.phase === "Failed").map(failureOf);
  const remedyLines = (reason?: string): string[] =>
    [(!isCancelled && remedyFor(reason)) || []].flat().map((text) => `  → ${text}`);
  const accounts = failures
    .slice(0, SHOWN_FAILURES)
    .flatMap(({ name, reason, message = "", outputs }) => [
      "",
      paint("red", `${name} failed: ${reason}`),
      ...[...message.split("\n"), ...qualityLines(outputs)].map((line) => `  ${line}`),
      ...remedyLines(reason),
    ]);
  const ownRemedy = failures.length === 0 && view.reason !== WAITING_FOR_APPROVAL ? remedyLines(view.reason) : [];

  const logged = failures.find(({ attempts }) => attempts);
  const child = failures.find(({ run }) => run)?.run;
  const isAnswered = pendingActions(run).length > 0;
  const asking = !isAnswered && tasks.find(awaitsApproval);
  const isLeft = view.reason === ABANDONED.reason;
  const caller = run.spec.trigger?.type === "Pipeline" ? run.spec.trigger.name : undefined;
  const rerun =
    (failures.length > 0 || phase === "Failed" || isCancelled || (isLeft && !asking)) && rerunStep(view, flags);
  const next = [
    logged && ["read the log", commandLine(flags, "logs", name, logged.name)],
    child && ["see its run", commandLine(flags, "status", child)],
    asking && [
      "approve",
      isLeft
        ? `leat run FILE --run ${name} --approve ${asking.name}`
        : commandLine(flags, "approve", name, asking.name),
    ],
    rerun,
    // To clear this run would not move its caller, whose task starts a new run when it is cleared.
    caller && rerun && ["go on with its caller instead", commandLine(flags, "status", caller)],
  ];
  return [...accounts, ...(ownRemedy.length > 0 ? ["", ...ownRemedy] : []), ...stepLines(next, paint)];
}

/** Each step that holds is what it is for, and its command. */
export function stepLines(steps: (string[] | false | "" | undefined)[], paint: Paint): string[] {
  const rows = steps.flatMap((step) => (step ? [[paint("dim", `To ${step[0]}:`), step[1] ?? ""]] : []));
  return rows.length > 0 ? ["", ...table(rows, " ")] : [];
}
