// Shows a run or a Backfill, once or until it has ended.
import type { Backfill } from "../../../crds/schema/backfill.ts";
import { parseDuration } from "../../../crds/schema/duration.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { versionsOf } from "../../console/follow.ts";
import { unitView, viewOf } from "../../console/run-view.ts";
import type { Site } from "../../console/site.ts";
import { BACKFILLS, type Kind, RUNS } from "../../kube/client/kinds.ts";
import { ABANDONED, differ } from "../../local/world.ts";
import { hasEnded } from "../../plan/phases.ts";
import { changesBetween } from "../../plan/run/changes.ts";
import { oneLine } from "../../plan/run/summary.ts";
import { pendingActions } from "../../plan/runs.ts";
import { timerFor } from "../../plan/time.ts";
import { printAs } from "../terminal/output.ts";
import { Screen } from "../terminal/screen.ts";
import { isTerminal, LOOKS, type Paint, painter, print } from "../terminal/terminal.ts";
import { EXIT } from "../usage.ts";
import { adviceLines, stepLines } from "./advice.ts";
import { commandLine, type SiteFlags } from "./site.ts";
import { headLines, took, treeLines } from "./tree.ts";

type Work = PipelineRun | Backfill;

export interface WaitFlags extends SiteFlags {
  timeout?: string;
  watch?: boolean;
}

function backfillLines({ metadata, spec, status = {} }: Backfill, flags: SiteFlags, paint: Paint): string[] {
  const { phase = "Pending", progress, message = "", preview = [], active = [], failures = [] } = status;
  const [mark, style] = LOOKS[phase];
  return [
    `${paint(style, mark)} ${paint("bold", metadata.name)} ${paint(style, phase)}${progress ? ` ${progress}` : ""}: ${message}`,
    ...preview.map(({ start, end }) => `  would run ${start} to ${end}`),
    ...active.map(({ run }) => `  running ${run}`),
    ...failures.map(({ run, message = "it was deleted" }) => `  ${paint("red", run)}: ${message}`),
    ...stepLines(
      [
        failures[0] && ["see why", commandLine(flags, "status", failures[0].run)],
        phase === "Failed" &&
          failures[0] &&
          !flags.local && ["run what failed", commandLine(flags, "clear", metadata.name)],
        hasEnded(phase) &&
          !!status.skipped &&
          !spec.rerun && ["run intervals that have had a run", "add --rerun Failed, or All"],
      ],
      paint,
    ),
  ];
}

export function linesOf(work: Work, flags: SiteFlags, stream: NodeJS.WriteStream): string[] {
  const paint = painter(stream);
  if (work.kind === "Backfill") return backfillLines(work, flags, paint);
  const view = viewOf(work);
  const tree = treeLines(work, view, paint, stream.columns);
  return [
    ...headLines(view, paint),
    ...(tree.length > 0 ? ["", ...tree] : []),
    ...adviceLines(work, view, flags, paint),
  ];
}

/** For a log that only grows, such as CI's: a line for each thing that has happened. */
function newsOf(work: Work, before: Work | undefined, paint: Paint): string[] {
  const { status = {} } = work;
  if (work.kind === "Backfill" || status.phase === "Pending") {
    const line = ({ status }: Work): string => [status?.progress, status?.message].filter(Boolean).join(" ");
    return status.message && !(before && line(before) === line(work)) ? [line(work)] : [];
  }
  return changesBetween((before as PipelineRun | undefined)?.status, work.status ?? {}).flatMap((change) => {
    const { name, phase, finishedAt } = change.task;
    if (change.kind === "attemptEnded") {
      const { index, attempt } = change;
      const isSetback = ["Failed", "Interrupted"].includes(attempt.phase) && (index !== undefined || !finishedAt);
      const unit = index === undefined ? name : `${name}:${index}`;
      return isSetback
        ? paint("yellow", `  ${unit} attempt ${attempt.number} ${attempt.phase}: ${oneLine(attempt)}`)
        : [];
    }
    if (phase === "Running" && change.before?.phase === "Running") return [];
    const [[mark, style], { why }] = [LOOKS[phase], unitView(change.task)];
    const span = finishedAt && took(change.task);
    return `${paint(style, mark)} ${name} ${paint(style, phase)}${span ? ` in ${span}` : ""}${why ? `: ${why}` : ""}`;
  });
}

const isOver = (work: Work): boolean =>
  work.status?.reason === ABANDONED.reason ||
  (hasEnded(work.status?.phase) && (work.kind === "Backfill" || pendingActions(work).length === 0));

interface Display {
  changed(work: Work, before: Work | undefined): void;
  /** Called once, with the last that was seen. */
  close(work: Work): void;
}

/** With `-o`, progress goes to standard error, and only the final resource to standard output. */
function progressDisplay(flags: SiteFlags): Display {
  const stream = flags.output ? process.stderr : process.stdout;
  const paint = painter(stream);
  const screen = isTerminal(stream) ? new Screen(stream) : undefined;
  return {
    changed(work, before) {
      if (screen) screen.show(() => linesOf(work, flags, stream));
      else print(stream, newsOf(work, before, paint));
    },
    close(work) {
      screen?.close();
      print(stream, [...(screen ? [] : [""]), ...linesOf(work, flags, stream)]);
      if (flags.output) printAs(flags.output, work);
    },
  };
}

/** Gives the exit code. With `watch` and `-o`, each version is printed, as by kubectl. */
export async function showUntilEnded(site: Site, given: Work, flags: WaitFlags): Promise<number> {
  const { output, timeout, watch } = flags;
  const display: Display =
    output && watch ? { changed: (work) => printAs(output, work), close() {} } : progressDisplay(flags);
  const signal = timeout === undefined ? undefined : AbortSignal.timeout(timerFor(parseDuration(timeout), 0));
  const kind: Kind<Work> = given.kind === "Backfill" ? BACKFILLS : RUNS;
  let seen: Work | undefined;
  for await (const work of versionsOf(site, kind, given, signal)) {
    if (differ(seen, work)) display.changed(work, seen);
    seen = work;
    if (isOver(work)) break;
  }
  display.close(seen ?? given);
  if (seen && isOver(seen)) return seen.status?.phase === "Succeeded" ? EXIT.success : EXIT.failed;
  console.error(
    `it has not ended within ${timeout}, and goes on; to stop it: ${commandLine(flags, "cancel", given.metadata.name)}`,
  );
  return EXIT.failed;
}
