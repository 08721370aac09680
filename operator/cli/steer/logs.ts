// `leat logs`.
import type { Target } from "../../../crds/schema/action.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { TaskStatus } from "../../../crds/schema/run-status.ts";
import { attemptAt, unitAt } from "../../console/attempts.ts";
import { versionsOf } from "../../console/follow.ts";
import { viewOf } from "../../console/run-view.ts";
import type { LogAddress, LogOptions, Site } from "../../console/site.ts";
import { checkTarget } from "../../console/targets.ts";
import { RUNS } from "../../kube/client/kinds.ts";
import { hasEnded } from "../../plan/phases.ts";
import { itemsOf } from "../../plan/run/mapping/item-table.ts";
import { isActive, taskOf } from "../../plan/runs.ts";
import { print, styled } from "../terminal/terminal.ts";
import { countOf, EXIT, UsageError } from "../usage.ts";
import { targetOf } from "../values.ts";
import { findRun, openSite, type SiteFlags } from "./site.ts";

interface Flags extends SiteFlags {
  follow?: boolean;
  attempt?: string;
  previous?: boolean;
  tail?: string;
}

type Unit = Pick<LogAddress, "task" | "index">;

const labelOf = ({ task, index }: Unit): string => (index === undefined ? task : `${task}:${index}`);

/** Of a mapped task, the items that have begun. */
function unitsOf(task: TaskStatus): Unit[] {
  if (!task.items) return task.attempts ? [{ task: task.name }] : [];
  const ran = itemsOf(task).positions((phase) => phase === "Succeeded" || phase === "Failed");
  const recorded = task.items.details?.flatMap(({ index, attempts }) => (attempts ? index : [])) ?? [];
  return [...new Set([...ran, ...recorded])].sort((a, b) => a - b).map((index) => ({ task: task.name, index }));
}

/** The attempts that the flags ask for, as far as the run has come. */
function addressesIn(run: PipelineRun, target: Target | undefined, flags: Flags): LogAddress[] {
  const units = (run.status?.tasks ?? [])
    .filter(({ name }) => !target || name === target.task)
    .flatMap(unitsOf)
    .filter(({ index }) => !target?.items || target.items.includes(index ?? -1));
  const asked = flags.attempt === undefined ? undefined : countOf("--attempt", flags.attempt);
  return units.flatMap((unit): LogAddress | [] => {
    const latest = unitAt(run, unit)?.attempts?.at(-1)?.number;
    if (flags.previous && !latest) return [];
    const attempt = asked ?? (latest && latest - Number(flags.previous === true));
    return attempt === 0 || (latest && (attempt ?? 0) > latest) ? [] : { ...unit, attempt };
  });
}

/** A run that has not started may still get the task, and a task its items. */
function checkAsFarAsKnown(run: PipelineRun, { task, items }: Target): void {
  if (run.status?.tasks?.length) checkTarget(run, { task, items: taskOf(run, task)?.items && items });
}

function whyNone(run: PipelineRun, target: Target | undefined): string {
  const name = target?.task;
  const view = viewOf(run);
  const task = view.tasks.find((one) => one.name === name);
  if (!task) return `${view.name} has no log: it is ${view.phase}: ${view.message}`;
  if (task.run) return `${name} has no log of its own; it started the run ${task.run}`;
  const state = `it is ${task.phase}${task.why ? `: ${task.why}` : ""}`;
  return task.tries > 0
    ? `${name} has no such attempt on record; ${state}`
    : `${name} has run no Pod, and so has no log; ${state}`;
}

function tailOf({ tail = "-1" }: Flags): number | undefined {
  if (tail === "-1") return undefined;
  return tail === "0" ? 0 : countOf("--tail", tail);
}

/** A Pod that reads a saved log is removed before the command ends. */
function stopOnInterruption(): AbortController {
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop.abort());
  process.stdout.once("error", () => stop.abort());
  return stop;
}

/** Gives a test of whether an attempt's log is still to be shown. An item's attempts may drop out of the status. */
function onceEach(): (address: LogAddress) => boolean {
  const shown = new Set<string>();
  return (address) => {
    const key = [labelOf(address), address.attempt].join(" ").trim();
    const isNew = !shown.has(key);
    shown.add(key).add(labelOf(address));
    return isNew;
  };
}

export async function logs(name: string, written: string | undefined, flags: Flags): Promise<number> {
  const target = written === undefined ? undefined : targetOf("the task", written);
  const stop = stopOnInterruption();
  const options = { follow: flags.follow, tail: tailOf(flags), signal: stop.signal };
  const site = await openSite(flags);
  let last = await findRun(site, name);
  if (target) checkAsFarAsKnown(last, target);
  const isNew = onceEach();
  const copies: Promise<void>[] = [];
  for await (const run of flags.follow ? versionsOf(site, RUNS, last, stop.signal) : [last]) {
    last = run;
    for (const address of addressesIn(run, target, flags).filter(isNew)) {
      const isOnly = target && (address.index === undefined || target.items?.length === 1);
      const copy = copyLog(site, run, address, options, !isOnly);
      copies.push(copy);
      // Live logs are followed side by side, and ended ones are printed in turn.
      const isGrowing = flags.follow && address.attempt && !attemptAt(run, address)?.finishedAt;
      await (isGrowing ? void copy.catch(() => stop.abort()) : copy);
    }
    if (!isActive(run) || (target && hasEnded(taskOf(run, target.task)?.phase))) break;
  }
  await Promise.all(copies);
  if (copies.length > 0 || stop.signal.aborted) return EXIT.success;
  throw new UsageError(whyNone(last, target));
}

async function copyLog(site: Site, run: PipelineRun, address: LogAddress, options: LogOptions, isPrefixed: boolean) {
  if (options.signal.aborted) return;
  const label = labelOf(address);
  const note = (text: string): void => print(process.stderr, [styled(process.stderr, "dim", `${label}: ${text}`)]);
  if ((address.attempt ?? 1) > 1) note(`attempt ${address.attempt}`);
  const prefix = isPrefixed ? `${styled(process.stdout, "dim", `${label} │`)} ` : "";
  for await (const part of site.log(run, address, options)) {
    if ("note" in part) note(part.note);
    else {
      const lines = part.lines.map((line) => prefix + line);
      // A pipe gets the very bytes, as from kubectl.
      if (process.stdout.isTTY)
        print(
          process.stdout,
          lines.map((line) => line.replace(/\r$/, "")),
        );
      else process.stdout.write(`${lines.join("\n")}\n`);
    }
  }
}
