import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Attempt } from "../../../crds/schema/run-status.ts";
import { NOT_ALLOWED } from "../../plan/definition/restrictions.ts";
import type { Observation } from "../../plan/run/pass.ts";
import type { Clock } from "../../plan/time.ts";
import type { Api, Manifest } from "../client/api.ts";
import { controllerOf, JOBS, type Job } from "../client/kinds.ts";
import { hasCode } from "../client/transport.ts";
import { backoff } from "../controller/backoff.ts";
import type { Store } from "../controller/store.ts";
import { refusal } from "./obstacles.ts";

const PARALLEL_CREATES = 8;

interface Uncreated {
  manifest: Manifest;
  seen: Observation;
  failures: number;
  dueAt: number;
  /** Set after a request that may have landed although it failed: the version of the Jobs from before it. */
  inDoubtSince?: string;
}

const invalid = (message: string): Observation => ({
  state: "ended",
  result: { outcome: "Failed", reason: "InvalidJob", message },
});

/**
 * Creates the Jobs of one run's recorded attempts. Only the process that recorded an attempt creates its Job: after a
 * restart, a missing Job may have run and been deleted, so the attempt counts as lost and a new one is recorded.
 */
export class Launcher {
  readonly #api: Api;
  readonly #jobs: Store<Job>;
  readonly #uncreated = new Map<string, Uncreated>();
  readonly #refused = new Map<string, Observation>();

  constructor(api: Api, jobs: Store<Job>) {
    this.#api = api;
    this.#jobs = jobs;
  }

  add(job: string, manifest: Manifest): void {
    this.#uncreated.set(job, { manifest, seen: { state: "starting" }, failures: 0, dueAt: 0 });
  }

  /** Ends the attempt with no Job. */
  refuse(job: string, message: string, clock: Clock): void {
    this.#refused.set(job, { state: "ended", result: { outcome: "Failed", reason: NOT_ALLOWED, message } });
    clock.wakeBy(clock.now);
  }

  /** How the attempt stands, if its Job is not known to exist yet. */
  observe(job: string): Observation | undefined {
    return this.#refused.get(job) ?? this.#uncreated.get(job)?.seen;
  }

  /** Creates what is due among the `live` attempts, and forgets the rest. */
  async create(run: PipelineRun, live: ReadonlyMap<string, Attempt>, clock: Clock): Promise<void> {
    for (const name of this.#refused.keys()) if (!live.has(name)) this.#refused.delete(name);
    const due: [string, Uncreated][] = [];
    for (const [name, entry] of this.#uncreated) {
      const attempt = live.get(name);
      if (!attempt || attempt.stopping) this.#uncreated.delete(name);
      else if (entry.seen.state === "starting" && clock.reached(entry.dueAt)) due.push([name, entry]);
    }
    // One for all that wait together. With a pause of its own, each would come back alone and send a request.
    const draw = Math.random();
    const work = async (): Promise<void> => {
      for (let next = due.shift(); next; next = due.shift()) {
        const [name, entry] = next;
        const seen = await this.#createOne(run, name, entry);
        if (seen)
          this.#postpone(
            [entry, ...(seen.state === "starting" ? due.splice(0).map(([, other]) => other) : [])],
            seen,
            clock,
            draw,
          );
        else this.#settle(name, entry, clock);
      }
    };
    await Promise.all(Array.from({ length: PARALLEL_CREATES }, work));
  }

  #settle(name: string, { failures }: Uncreated, clock: Clock): void {
    this.#uncreated.delete(name);
    // The Job of an earlier request may have ended by now, and then no event will follow.
    if (failures > 0) clock.wakeBy(clock.now);
  }

  /** What holds up one Job holds up the rest, so they wait with it rather than flood the server. */
  #postpone(entries: Uncreated[], seen: Observation, clock: Clock, draw: number): void {
    for (const [position, entry] of entries.entries()) {
      const isOwn = position === 0 || (seen.state === "starting" && !seen.obstacle?.isFault);
      if (isOwn) entry.seen = seen;
      entry.dueAt = isOwn ? Date.now() + backoff(++entry.failures, 500, 30_000, draw) : 0;
    }
    // Plan again at once, to show what happened.
    clock.wakeBy(clock.now);
  }

  /** Whether the Job has been created since, or may have. If it ran and was deleted, creating it would run it twice. */
  async #mayHaveExisted(namespace: string, name: string, resourceVersion: string): Promise<boolean> {
    const selection = { namespace, fieldSelector: `metadata.name=${name}` };
    const options = { resourceVersion, seconds: 1, signal: new AbortController().signal };
    for await (const { type } of await this.#api.watch(JOBS, selection, options)) if (type !== "BOOKMARK") return true;
    return false;
  }

  /** Gives nothing once the attempt can be observed like any other. */
  async #createOne({ metadata }: PipelineRun, name: string, entry: Uncreated): Promise<Observation | undefined> {
    const { namespace } = metadata;
    const before = this.#jobs.resourceVersion;
    try {
      if (entry.inDoubtSince && (await this.#mayHaveExisted(namespace, name, entry.inDoubtSince))) return undefined;
      const job = await this.#api.create(JOBS, entry.manifest).catch(async (error) => {
        if (entry.inDoubtSince || !hasCode(error, 403)) entry.inDoubtSince = before;
        // An earlier request may have landed only now.
        const existing = hasCode(error, 409) && (await this.#api.get(JOBS, { namespace, name }));
        return existing || Promise.reject(error);
      });
      if (controllerOf(job)?.uid !== metadata.uid)
        return invalid(`a Job named ${name} exists and is not this run's; delete it`);
      this.#jobs.remember(job);
      return undefined;
    } catch (error) {
      if (hasCode(error, 400, 413, 422)) return invalid(`the API server refused the task's Job: ${error.message}`);
      if (hasCode(error, 403)) return { state: "starting", obstacle: refusal(error.message) };
      return {
        state: "starting",
        obstacle: { reason: "ApiUnavailable", message: `could not create its Job: ${(error as Error).message}` },
      };
    }
  }
}
