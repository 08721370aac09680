// An index of what all runs hold and wait for. An executor shows it every version of every run.
import type { Connection, ConnectionStatus } from "../../../crds/schema/connections/connection.ts";
import type { PipelineSpec } from "../../../crds/schema/pipeline.ts";
import type { Pool, PoolStatus } from "../../../crds/schema/pool.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunStatus } from "../../../crds/schema/run-status.ts";
import type { Limits } from "../run/pass.ts";
import { byAge, isActive, laneOf, pipelineKey } from "../runs.ts";
import { Clock } from "../time.ts";
import { hasRoom, maxActiveRuns } from "./active-runs.ts";
import { Allotment } from "./allotment.ts";
import { planConnection } from "./breaker.ts";
import { type Claim, claimOf, claimsOf, type Outcome, outcomesOf, runKey } from "./claims.ts";
import { Turns } from "./turns.ts";

export interface Sources {
  /** How many attempts may be live in all. */
  overall: number;
  slots(namespace: string, pool: string): number | undefined;
  connection(namespace: string, name: string): Connection | undefined;
}

const isQueued = ({ status }: PipelineRun): boolean => status?.phase === "Pending" && status.definition !== undefined;

export class Board {
  readonly #sources: Sources;
  readonly #claims = new Map<string, Claim[]>();
  readonly #outcomes = new Map<string, Outcome[]>();
  /** By Pipeline, the active runs that count against its limit. */
  readonly #active = new Map<string, Map<string, PipelineRun>>();
  readonly #turns = new Turns();
  #refused: Allotment["refused"] = new Map();
  #current: { allotment: Allotment; clock: Clock } | undefined;

  constructor(sources: Sources) {
    this.#sources = sources;
  }

  /**
   * `unsaved` is a status that has been planned and is on its way. Passing it in the same tick as the planning keeps a
   * pass over another run from taking the same slots.
   */
  update(run: PipelineRun, unsaved?: RunStatus): void {
    const key = runKey(run);
    const latest = unsaved?.phase === "Running" ? { ...run, status: unsaved } : run;
    const [claims, outcomes] = [claimsOf(run, unsaved?.tasks), outcomesOf(run)];
    this.#turns.note(this.#claims.get(key) ?? [], claims);
    this.delete(run);
    if (claims.length > 0) this.#claims.set(key, claims);
    if (outcomes.length > 0) this.#outcomes.set(key, outcomes);
    if (isActive(latest) && laneOf(run) === "main")
      this.#active.set(pipelineKey(run), (this.#active.get(pipelineKey(run)) ?? new Map()).set(key, latest));
  }

  delete(run: PipelineRun): void {
    const siblings = this.#active.get(pipelineKey(run));
    for (const index of [this.#claims, this.#outcomes, siblings]) index?.delete(runKey(run));
    if (siblings?.size === 0) this.#active.delete(pipelineKey(run));
    this.sourcesChanged();
  }

  sourcesChanged(): void {
    this.#current = undefined;
  }

  /** For one pass over the run, which must be planned in this tick. */
  limitsFor(run: PipelineRun, now: number): Limits {
    let take: ReturnType<Allotment["taker"]> | undefined;
    return {
      mayStart: (limit) => laneOf(run) !== "main" || this.#hasRoom(run, limit),
      take: (task, demand) => {
        take ??= this.#allotted(now).allotment.taker();
        return take(claimOf(run, task, demand, 0));
      },
    };
  }

  /**
   * The waiting runs to plan, as `namespace/name`, and when that may change by itself. They can go on, or wait for
   * something else than at the last call.
   */
  due(now: number): { runs: string[]; wakeAt?: number } {
    const { allotment, clock } = this.#allotted(now);
    const { granted: runs, refused } = allotment;
    for (const [id, { run, message }] of refused) if (this.#refused.get(id)?.message !== message) runs.push(run);
    this.#refused = refused;
    for (const siblings of this.#active.values()) {
      let isFull = false;
      for (const run of byAge([...siblings.values()].filter(isQueued))) {
        // Only a run that was cleared can have room that an older one has not.
        if (isFull && !run.status?.resumedAt) continue;
        isFull = !this.#hasRoom(run, maxActiveRuns(run.status?.definition as PipelineSpec));
        if (!isFull) runs.push(runKey(run));
      }
    }
    return { runs: [...new Set(runs)], wakeAt: clock.wakeAt };
  }

  poolStatus({ metadata: { namespace, name, generation = 1 } }: Pool): PoolStatus {
    const claims = [...this.#claims.values()]
      .flat()
      .filter((claim) => claim.namespace === namespace && claim.pool === name);
    return {
      observedGeneration: generation,
      used: claims.reduce((sum, { live, slots = 1 }) => sum + live * slots, 0),
      waiting: claims.filter(({ waiting }) => waiting).length,
    };
  }

  connectionStatus(connection: Connection, clock: Clock): ConnectionStatus {
    const { namespace, name } = connection.metadata;
    const outcomes = [...this.#outcomes].flatMap(([run, own]) =>
      run.startsWith(`${namespace}/`) ? own.filter((outcome) => outcome.connection === name) : [],
    );
    return planConnection(connection, outcomes, clock);
  }

  #hasRoom(run: PipelineRun, limit: number): boolean {
    if (limit === Number.POSITIVE_INFINITY) return true;
    return hasRoom(run, limit, [...(this.#active.get(pipelineKey(run))?.values() ?? [])]);
  }

  #allotted(now: number): { allotment: Allotment; clock: Clock } {
    if (this.#current && now < (this.#current.clock.wakeAt ?? Number.POSITIVE_INFINITY)) return this.#current;
    const clock = new Clock(now);
    const breakers = new Map<Connection, ConnectionStatus>();
    const breaker = (namespace: string, name: string): ConnectionStatus | undefined => {
      const connection = this.#sources.connection(namespace, name);
      if (connection && !breakers.has(connection)) breakers.set(connection, this.connectionStatus(connection, clock));
      return connection && breakers.get(connection);
    };
    this.#current = {
      allotment: new Allotment([...this.#claims.values()].flat(), {
        ...this.#sources,
        breaker,
        turnOf: this.#turns.of,
      }),
      clock,
    };
    return this.#current;
  }
}
