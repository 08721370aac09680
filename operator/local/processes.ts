// Carries out attempts as child processes, and reports them as the cluster's Pods would be.
import { spawn } from "node:child_process";
import { appendFileSync, closeSync, openSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Result } from "../../crds/schema/assignment.ts";
import { type LiveProgress, logName, readProgress, STOP_GRACE_SECONDS } from "../../runner/contract.ts";
import { PlanError } from "../plan/problem.ts";
import type { Launch, Observation } from "../plan/run/pass.ts";
import { type Documents, environmentOf } from "./environment.ts";
import { containerProgram, type Program, runnerProgram } from "./programs.ts";
import { Standby } from "./standby.ts";

const TAIL_CHARACTERS = 16 * 1024;

export interface ProcessOptions {
  /** The runner's script. */
  runner: string;
  documents: Documents;
  /** How many processes may run at once. */
  parallel: number;
  onOutput(attempt: Launch["attempt"], line: string): void;
  /** Without this, progress comes as occasional lines of output. Called with nothing when the attempt ends. */
  onProgress?(attempt: Launch["attempt"], progress: LiveProgress | undefined): void;
}

/** A log that cannot be saved is worth a warning, and never changes the result. */
function openLog(file: string, warn: (line: string) => void): { write(line: string): void; close(): void } {
  const descriptor = openSync(file, "a");
  let hasFailed = false;
  return {
    write(line) {
      try {
        if (!hasFailed) appendFileSync(descriptor, `${line}\n`);
      } catch (error) {
        hasFailed = true;
        warn(`could not save the rest of this log: ${(error as Error).message}`);
      }
    },
    close: () => closeSync(descriptor),
  };
}

export class Processes {
  readonly observations = new Map<string, Observation>();
  readonly standby: Standby;
  readonly #options: ProcessOptions;
  readonly #onChange: () => void;
  readonly #queued = new Map<string, { launch: Launch; folder: string }>();
  /** For each running process, how to stop it. */
  readonly #running = new Map<string, () => void>();

  constructor(options: ProcessOptions, onChange: () => void) {
    this.standby = new Standby(options.runner);
    this.#options = options;
    this.#onChange = onChange;
  }

  get isIdle(): boolean {
    return this.#running.size + this.#queued.size === 0;
  }

  /** `folder` is its run's, and has a folder `logs`. */
  start(launch: Launch, folder: string): void {
    const message = `--parallel allows ${this.#options.parallel} at a time; raise it to start more`;
    this.observations.set(launch.job, { state: "starting", obstacle: { reason: "Queued", message } });
    this.#queued.set(launch.job, { launch, folder });
    this.#fill();
    this.#onChange();
  }

  stop(job: string): void {
    this.#running.get(job)?.();
    if (!this.#queued.delete(job)) return;
    this.observations.set(job, { state: "gone" });
    this.#onChange();
  }

  #fill(): void {
    for (const [job, { launch, folder }] of this.#queued) {
      if (this.#running.size >= this.#options.parallel) return;
      this.#queued.delete(job);
      try {
        this.#spawn(launch, folder);
      } catch (error) {
        const reason = error instanceof PlanError ? error.reason : "StartError";
        this.observations.set(job, {
          state: "ended",
          result: { outcome: "Failed", reason, message: (error as Error).message },
        });
      }
    }
  }

  #programFor(launch: Launch, resultFile: string): Program {
    const { work, attempt } = launch;
    const env = environmentOf(launch, this.#options.documents);
    return work.kind === "container"
      ? containerProgram(launch, work, env, resultFile)
      : runnerProgram(this.#options.runner, { ...attempt, work }, env, {
          resultFile,
          liveProgress: this.#options.onProgress !== undefined,
        });
  }

  #spawn(launch: Launch, folder: string): void {
    const { job, attempt } = launch;
    const resultFile = resolve(folder, `${job}.result`);
    const program = this.#programFor(launch, resultFile);
    const log = openLog(resolve(folder, "logs", logName(attempt)), (line) => this.#options.onOutput(attempt, line));
    const child =
      (program.takesStandby && this.standby.take(program.env)) ||
      // In its own process group, so that Ctrl-C reaches it as a planned stop rather than directly.
      spawn(program.command, program.args, { env: { ...process.env, ...program.env }, detached: true });
    const startedAt = Date.now();
    let tail = "";
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY }).on("line", (said) => {
        const line = program.hide?.(said) ?? said;
        const progress = readProgress(line);
        if (progress) return this.#options.onProgress?.(attempt, progress);
        tail = `${tail}${line}\n`.slice(-TAIL_CHARACTERS);
        log.write(line);
        this.#options.onOutput(attempt, line);
      });
    }

    const untether = program.tether?.();
    let forceTimer: NodeJS.Timeout | undefined;
    this.#running.set(job, () => {
      if (forceTimer) return;
      child.kill("SIGTERM");
      forceTimer = setTimeout(program.forceStop ?? (() => child.kill("SIGKILL")), STOP_GRACE_SECONDS * 1000);
    });
    this.observations.set(job, { state: "running", startedAt });

    let failure: Result | undefined;
    child.on("error", ({ message }) => {
      failure = { outcome: "Failed", reason: "StartError", message };
    });
    child.on("close", (exitCode) => {
      clearTimeout(forceTimer);
      untether?.();
      log.close();
      this.#options.onProgress?.(attempt, undefined);
      this.observations.set(job, {
        state: "ended",
        result: failure ?? program.result(exitCode, tail),
        startedAt,
        finishedAt: Date.now(),
      });
      rmSync(resultFile, { force: true });
      this.#running.delete(job);
      this.#fill();
      this.#onChange();
    });
  }
}
