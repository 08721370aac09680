// Below a run's tree: each failure in full, what to do about it, and the commands for that.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Progress, TaskStatus } from "../../../crds/schema/run-status.ts";
import { type RunView, remedyFor } from "../../console/run-view.ts";
import { ABANDONED } from "../../local/world.ts";
import { AWAITING_APPROVAL } from "../../plan/run/waits.ts";
import { qualityLines, table } from "../tables.ts";
import { commandLine, type SiteFlags } from "./site.ts";
import type { Paint } from "./tree.ts";

const SHOWN_FAILURES = 3;

function failureOf(task: TaskStatus): Progress & { name: string } {
  const item = task.items?.details?.find(({ phase }) => phase === "Failed");
  return item ? { ...item, name: `${task.name}:${item.index}` } : task;
}

export function adviceLines(run: PipelineRun, view: RunView, flags: SiteFlags, paint: Paint): string[] {
  const { name, phase, isCancelled } = view;
  const tasks = run.status?.tasks ?? [];
  const failures = tasks.filter((task) => task.phase === "Failed").map(failureOf);
  const remedyLines = (reason?: string): string[] => [remedyFor(reason) ?? []].flat().map((text) => `  → ${text}`);
  const accounts = failures
    .slice(0, SHOWN_FAILURES)
    .flatMap(({ name, reason, message = "", outputs }) => [
      "",
      paint("red", `${name} failed: ${reason}`),
      ...[...message.split("\n"), ...qualityLines(outputs)].map((line) => `  ${line}`),
      ...remedyLines(reason),
    ]);
  const ownRemedy = failures.length === 0 && view.reason !== AWAITING_APPROVAL ? remedyLines(view.reason) : [];

  const logged = failures.find(({ attempts }) => attempts);
  const child = failures.find(({ run }) => run)?.run;
  const asking = tasks.find(({ phase, reason }) => phase === "Waiting" && reason === AWAITING_APPROVAL);
  const hasFailed = failures.length > 0 || phase === "Failed";
  const isLeft = view.reason === ABANDONED.reason;
  const canClear = hasFailed && !isCancelled && view.startedAt;
  const rerun = flags.local
    ? (hasFailed || isCancelled || (isLeft && !asking)) && ["run what is left", `leat run FILE --run ${name} --resume`]
    : canClear
      ? ["run what failed", commandLine(flags, "clear", name)]
      : (hasFailed || isCancelled) && ["run it again", commandLine(flags, "trigger", name)];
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
  ].filter((step) => Array.isArray(step));
  const steps = table(
    next.map(([what, command = ""]) => [paint("dim", `To ${what}:`), command]),
    " ",
  );
  return [...accounts, ...[ownRemedy, steps].flatMap((lines) => (lines.length > 0 ? ["", ...lines] : []))];
}
