// Tells what happened, as logs, Kubernetes Events, metrics and lineage. Nothing here can fail or delay a pass.
import type { Logger } from "pino";
import type { Backfill, BackfillStatus } from "../../../crds/schema/backfill.ts";
import type { Connection, ConnectionStatus } from "../../../crds/schema/connections/connection.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { PipelineStatus } from "../../../crds/schema/pipeline-status.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunStatus, TaskStatus } from "../../../crds/schema/run-status.ts";
import { canonicalJson } from "../../plan/canonical.ts";
import type { Compiled } from "../../plan/definition/compile.ts";
import { describeErrors, describeProblem } from "../../plan/problem.ts";
import { changesBetween } from "../../plan/run/changes.ts";
import { endingsBetween } from "../../plan/run/endings.ts";
import { oneLine } from "../../plan/run/summary.ts";
import { WAITING_FOR_APPROVAL } from "../../plan/run/tasks/waits.ts";
import { WAITING_FOR_PAST } from "../../plan/runs.ts";
import { stamp } from "../../plan/time.ts";
import type { Api } from "../client/api.ts";
import { BACKFILLS, CONNECTIONS, PIPELINES, RUNS } from "../client/kinds.ts";
import { type EventReason, EventRecorder, type EventType } from "./events.ts";
import type { Lineage } from "./lineage.ts";
import type { Metrics } from "./metrics.ts";
import { hasRunEnded } from "./tallies.ts";

/** The waits that a Pipeline asks for. Any other is a trouble. */
export const ORDINARY_WAITS: readonly unknown[] = [
  undefined,
  "NotYet",
  WAITING_FOR_APPROVAL,
  WAITING_FOR_PAST,
  "WaitingForPool",
  "MaxActiveTasksReached",
];

type About = { run?: string; task?: string };

function added<T>(before: readonly T[] = [], after: readonly T[] = [], idOf: (entry: T) => string): T[] {
  const known = new Set(before.map(idOf));
  return after.filter((entry) => !known.has(idOf(entry)));
}

export class Reporter {
  readonly #events: EventRecorder;
  readonly #log: Logger;
  readonly #metrics: Metrics;
  readonly #lineage?: Lineage;
  readonly #now: () => number;

  constructor(api: Api, log: Logger, metrics: Metrics, more: { lineage?: Lineage; now?: () => number } = {}) {
    this.#log = log;
    this.#metrics = metrics;
    this.#lineage = more.lineage;
    this.#now = more.now ?? Date.now;
    this.#events = new EventRecorder(api, log, this.#now);
  }

  /** As in the next methods, the object still has the status from before. */
  pipelineChanged(pipeline: Pipeline, status: PipelineStatus, { spec, problems, workflow }: Compiled): void {
    const { status: before = {} } = pipeline;
    const tally = this.#metrics.tallies.declare(pipeline.metadata, workflow?.spec);
    const warn = (reason: EventReason<"Pipeline">, message: string, about?: About): void =>
      this.#aboutPipeline(pipeline, "Warning", reason, message, about);
    const isEdited = status.observedGeneration !== before.observedGeneration;
    // An edit to another Pipeline, such as an instance's base, can make this one invalid too.
    if (status.phase === "Invalid" && (isEdited || before.phase !== "Invalid"))
      warn("InvalidSpec", describeErrors(spec, problems));
    if (isEdited) {
      for (const warning of problems.filter((problem) => problem.warning).slice(0, 5))
        warn("SpecWarning", describeProblem(spec, warning));
    }
    for (const { name, message } of added(before.alerts, status.alerts, ({ name }) => name))
      warn("AlertFiring", `${name}: ${message}`);
    for (const { run, task, at } of added(before.missedDeadlines, status.missedDeadlines, canonicalJson)) {
      tally.missedDeadlines++;
      warn("MissedDeadline", `${task ? `the task ${task} of ` : ""}${run} had not ended by ${at}`, { run, task });
    }
    const skipped = (status.schedule?.skipped ?? 0) - (before.schedule?.skipped ?? 0);
    if (skipped > 0) warn("IntervalSkipped", `overlap passed over ${skipped}, as maxActiveRuns were active`);
  }

  backfillChanged(backfill: Backfill, { phase, message = "" }: BackfillStatus): void {
    if (!phase || phase === backfill.status?.phase) return;
    this.#events.record(BACKFILLS, backfill, phase === "Failed" ? "Warning" : "Normal", `Backfill${phase}`, message);
  }

  connectionChanged(
    connection: Connection,
    { state = "Closed", message = "tasks are let through" }: ConnectionStatus,
  ): void {
    if (state === (connection.status?.state ?? "Closed")) return;
    const reason = state === "Invalid" ? "InvalidSpec" : (`Breaker${state}` as const);
    this.#events.record(CONNECTIONS, connection, state === "Closed" ? "Normal" : "Warning", reason, message);
  }

  runCreated(pipeline: Pipeline, run: string): void {
    this.#aboutPipeline(pipeline, "Normal", "RunCreated", `created the run ${run}`, { run });
  }

  runRefused(pipeline: Pipeline, run: string, { message }: Error): void {
    this.#aboutPipeline(pipeline, "Warning", "RunNotCreated", `could not create the run ${run}: ${message}`, { run });
  }

  runChanged(run: PipelineRun, status: RunStatus): void {
    const { namespace, name } = run.metadata;
    const log = this.#log.child({ namespace, pipeline: run.spec.pipeline, run: name });
    const { phase, reason, message = "", startedAt } = status;
    const now = stamp(this.#now());
    const endings = endingsBetween(run.status, status, now);
    this.#metrics.tallies.count(run, status, endings, now);
    this.#lineage?.runChanged(run, status);
    if (startedAt && !run.status?.startedAt) {
      log.info("run started");
      this.#events.record(RUNS, run, "Normal", "RunStarted", `started ${status.tasks?.length} tasks`);
    }
    for (const { name, outcome, message, by } of added(run.status?.actions, status.actions, ({ name }) => name)) {
      log.info({ action: name, outcome, by }, message);
      this.#events.record(
        RUNS,
        run,
        outcome === "Applied" ? "Normal" : "Warning",
        `Action${outcome}`,
        `${name}: ${message}`,
      );
    }
    for (const {
      task,
      index,
      attempt: { number, job, phase, reason },
    } of endings)
      log.info({ task, index, attempt: number, job, phase, reason }, "attempt ended");
    for (const change of changesBetween(run.status, status))
      if (change.kind === "task") this.#taskChanged(run, change.task, log);
    if (!hasRunEnded(run.status, status)) return;
    log.info({ phase, reason }, `run ended: ${message}`);
    this.#events.record(
      RUNS,
      run,
      phase === "Failed" ? "Warning" : "Normal",
      `Run${phase}` as EventReason<"PipelineRun">,
      message,
    );
  }

  /** Resolves when the Events on their way have arrived. */
  async flush(): Promise<void> {
    await Promise.all([this.#events.flush(), this.#lineage?.flush()]);
  }

  #taskChanged(run: PipelineRun, task: TaskStatus, log: Logger): void {
    const { name, phase, reason, message = "" } = task;
    const isTrouble =
      phase === "Failed" || phase === "Retrying" || (phase === "Waiting" && !ORDINARY_WAITS.includes(reason));
    const fields = { task: name, attempt: task.attempts?.at(-1)?.number, phase, reason };
    if (reason === WAITING_FOR_APPROVAL) this.#events.record(RUNS, run, "Normal", reason, `${name}: ${message}`);
    if (!isTrouble) return void log.debug(fields, "task changed");
    log.warn(fields, `task in trouble: ${oneLine(task)}`);
    this.#events.record(RUNS, run, "Warning", `Task${phase}`, `${name}: ${reason}: ${message}`);
  }

  #aboutPipeline(
    pipeline: Pipeline,
    type: EventType,
    reason: EventReason<"Pipeline">,
    message: string,
    about?: About,
  ): void {
    const { namespace, name } = pipeline.metadata;
    this.#log[type === "Warning" ? "warn" : "info"]({ namespace, pipeline: name, ...about, reason }, message);
    this.#events.record(PIPELINES, pipeline, type, reason, message);
  }
}
