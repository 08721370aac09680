// Shows local runs as they go: a line for each thing that happens, and the tasks' own output between them.
import type { Backfill } from "../../../crds/schema/backfill.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { TaskStatus } from "../../../crds/schema/run-status.ts";
import type { LiveProgress } from "../../../runner/contract.ts";
import { runFolder } from "../../local/state.ts";
import type { Wait } from "../../local/waits.ts";
import { needsPod, type Workflow } from "../../plan/definition/workflow.ts";
import { hasEnded } from "../../plan/phases.ts";
import type { Change } from "../../plan/run/changes.ts";
import { WAITING_FOR_APPROVAL } from "../../plan/run/tasks/waits.ts";
import { WAITING_FOR_PAST } from "../../plan/runs.ts";
import { formatDuration, stamp } from "../../plan/time.ts";
import { Bars } from "../terminal/bars.ts";
import { qualityLines } from "../terminal/tables.ts";
import { isTerminal, LOOKS, printable, type Style, styled } from "../terminal/terminal.ts";

type Unit = { run: string; task: string; index?: number };

const MAX_NAME_WIDTH = 28;

const REMEDIES: Record<string, (task: string) => string> = {
  [WAITING_FOR_APPROVAL]: (task) => `pass --approve ${task}`,
  [WAITING_FOR_PAST]: () => "put that run right first, with --resume and its --date",
  PipelineNotFound: () => "pass its file to leat run",
  WaitingForPool: () => "raise the Pool's slots",
  NotYet: () => "run that Pipeline first, with --pipeline and --date",
};

/** What stands before the tasks of a run other than the main one, and why that run has started. */
function prefixAndCause({
  metadata,
  spec: { pipeline, trigger, interval },
}: PipelineRun): [prefix: string, cause: string] {
  const { type, name, event, assets = [] } = trigger ?? {};
  if (type === "Handler") return ["handler", `for: ${event?.summary}`];
  if (type === "Backfill")
    return [/\d{8}t\d+/.exec(metadata.name.slice(-21))?.[0] ?? pipeline, `for ${interval?.start} to ${interval?.end}`];
  if (type === "Assets") return [pipeline, `on an update of ${assets.map((asset) => asset.name).join(", ")}`];
  return [pipeline, `by ${name}`];
}

export class ProgressView {
  readonly #stream: NodeJS.WriteStream;
  readonly #main: string | undefined;
  readonly #bars: Bars;
  /** The runs under way, by name. */
  readonly #runs = new Map<string, { prefix: string; workflow: Workflow }>();
  readonly #said = new Set<string>();
  #width = 0;

  /** `main` is the run that was asked for. */
  constructor(stream: NodeJS.WriteStream, main: string | undefined) {
    this.#stream = stream;
    this.#main = main;
    this.#bars = new Bars(stream);
  }

  note(text: string): void {
    this.#line(this.#styled("dim", text));
  }

  noteOnce(text: string): void {
    if (!this.#said.has(text)) this.note(text);
    this.#said.add(text);
  }

  get isTerminal(): boolean {
    return isTerminal(this.#stream);
  }

  started(run: PipelineRun, workflow: Workflow): void {
    const { name } = run.metadata;
    const [origin, cause] = prefixAndCause(run);
    const prefix = name === this.#main ? "" : `${origin}/`;
    this.#runs.set(name, { prefix, workflow });
    const widths = [...workflow.nodes.values()].map(
      (node) => prefix.length + node.name.length + (node.task.forEach === undefined ? 0 : 3),
    );
    this.#width = Math.min(Math.max(this.#width, ...widths), MAX_NAME_WIDTH);
    if (prefix) this.note(`${name} started ${cause}`);
    else if (run.status?.startedAt) this.note(`going on with ${name}`);
  }

  output(unit: Unit, line: string): void {
    this.#line(`${this.#styled("dim", this.#margin(unit))} ${line}`);
  }

  progress(unit: Unit, progress: LiveProgress | undefined): void {
    this.#bars.set(this.#margin(unit), progress);
  }

  question(unit: Unit, text: string): void {
    this.#line(`${this.#styled("yellow", "?")} ${this.#label(unit)}   ${text}`);
  }

  change({ metadata: { name: run } }: PipelineRun, change: Change): void {
    if (change.kind !== "task" || !this.#isNews(change.task, change.before)) return;
    const { name, phase, message, startedAt, finishedAt, outputs } = change.task;
    const [mark, style] = LOOKS[phase];
    const task = this.#runs.get(run)?.workflow.nodes.get(name)?.task;
    const ranAPod = needsPod(task ?? { name });
    const took =
      ranAPod && startedAt && finishedAt ? ` in ${formatDuration(Date.parse(finishedAt) - Date.parse(startedAt))}` : "";
    // The rest of a message is output that has just been shown.
    const detail = phase === "Running" ? undefined : message?.split("\n")[0];
    this.#line(
      `${this.#styled(style, mark)} ${this.#label({ run, task: name })}   ${this.#styled(style, phase)}${took}${detail ? `: ${detail}` : ""}`,
    );
    if (task?.etl && finishedAt) for (const line of qualityLines(outputs)) this.note(`    ${line}`);
  }

  /** The main run is summed up last, after those that it has led to. */
  ended(run: PipelineRun): void {
    this.#runs.delete(run.metadata.name);
    if (run.metadata.name !== this.#main) this.#outcome(run);
  }

  stuck(waits: readonly Wait[], until: number | undefined): void {
    for (const { run, task } of waits) {
      const label = this.#label({ run: run.metadata.name, task: task.name }).trimEnd();
      const remedy = REMEDIES[task.reason ?? ""]?.(task.name);
      this.noteOnce(`nothing here can end the wait of ${label} (${task.message})${remedy ? `; ${remedy}` : ""}`);
    }
    if (until !== undefined) this.noteOnce(`waiting for a timeout at ${stamp(until)}; Ctrl-C cancels`);
  }

  backfill({ status = {} }: Backfill): void {
    if (status.phase === "Running") this.noteOnce(`backfill: ${status.progress} intervals done`);
  }

  summary(run: PipelineRun): void {
    this.#line("");
    if (hasEnded(run.status?.phase)) this.#outcome(run);
    else this.#line(`${run.metadata.name} is left waiting; go on with it by adding --resume`);
  }

  /** For a task that ran by itself, which is the last in its run. */
  taskSummary({ status }: PipelineRun): void {
    const outputs = status?.tasks?.at(-1)?.outputs;
    if (outputs !== undefined) this.#line(`\noutputs: ${JSON.stringify(outputs)}`);
  }

  backfillSummary({ metadata, status = {} }: Backfill): void {
    const { phase, preview = [], failures = [] } = status;
    for (const { start, end } of preview) this.#line(`would run ${start} to ${end}`);
    this.#line("");
    if (hasEnded(phase)) this.#standing(metadata.name, status);
    else this.#line(`${metadata.name} is left waiting at ${status.progress}; the same command goes on with it`);
    if (failures.length > 0) this.note(`did not succeed: ${failures.map(({ start }) => start).join(", ")}`);
  }

  #outcome(run: PipelineRun): void {
    this.#standing(run.metadata.name, run.status);
    if (run.status?.phase !== "Succeeded") this.note(`logs are in ${runFolder(run)}/logs`);
  }

  #standing(name: string, { phase = "Pending", duration, message }: (PipelineRun | Backfill)["status"] = {}): void {
    this.#line(`${name} ${this.#styled(LOOKS[phase][1], phase)}${duration ? ` in ${duration}` : ""}: ${message}`);
  }

  /** Not the step from starting to running, nor the moment before a sensor's first answer, nor a clear. */
  #isNews({ phase, message }: TaskStatus, before: TaskStatus | undefined): boolean {
    if (phase === "Waiting") return message !== undefined;
    return phase !== "Pending" && (phase !== "Running" || before?.phase !== "Running");
  }

  #label({ run, task, index }: Unit): string {
    return `${this.#runs.get(run)?.prefix ?? ""}${index === undefined ? task : `${task}[${index}]`}`.padEnd(
      this.#width,
    );
  }

  #margin(unit: Unit): string {
    return `  ${this.#label(unit)} │`;
  }

  #styled(style: Style, text: string): string {
    return styled(this.#stream, style, text);
  }

  #line(text: string): void {
    this.#bars.writeAbove(`${printable(this.#stream, text)}\n`);
  }
}
