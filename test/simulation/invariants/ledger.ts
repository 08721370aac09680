// Every Job that a run has ever recorded, and what has become of it. Other invariants ask it who is executing.
import { LABELS } from "../../../crds/schema/resource.ts";
import { JOBS, PODS, RUNS } from "../../../operator/kube/client/kinds.ts";
import { isTerminal } from "../cluster/server.ts";
import { MINUTE } from "../scheduler.ts";
import { Violation, type World } from "../world.ts";
import { isLive, unitsOf } from "./status.ts";

/** Why a container may be executing although the record has let go of it. docs/simulation.md explains each. */
type Excuse = "late request" | "two operators" | "deleted run" | "forced deletion" | "clock jump";

interface Entry {
  run: string;
  /** The request that recorded it, and the one that recorded its end. */
  recordedBy;
  endedBy?;
  /** The requests that created its Job. */
  creations: { replica; isLate: boolean; version: number }[];
  starts: number;
  /** Its Job or Pod was removed by someone other than the operator, or for a stop that is on record. */
  isHarmed?: boolean;
  podDeletedAt?: number;
  excuse?: Excuse;
}

/** No container outlives its deletion by this long, so only a clock can make it seem to. */
const NODE_PATIENCE = 2 * MINUTE;
const JOB_NAME = "batch.kubernetes.io/job-name";

export const isRival = ({ replica }): boolean => replica.role === "rival";
/** Of a request that is landing now: its sender has given it up, died or lost the Lease since. */
export const isLate = ({ replica, isAbandoned, wasLeading }): boolean =>
  isAbandoned || (wasLeading && !replica.holdsLease);

export const labelOf = (pod, name: keyof typeof LABELS): string | undefined => pod.metadata.labels[LABELS[name]];

export class Ledger {
  readonly #world: World;
  readonly #entries = new Map<string, Entry>();

  constructor(world: World) {
    this.#world = world;
    const { server } = world;
    server.listen(RUNS, (change) => (change.type === "DELETED" ? this.#runDeleted(change) : this.#runChanged(change)));
    server.listen(PODS, (change) => this.#podChanged(change));
    server.listen(JOBS, ({ type, object, origin }) => {
      if (type === "ADDED") this.#jobCreated(object.metadata.name, origin);
      if (type === "DELETED" && !origin) this.#entries.get(object.metadata.name).isHarmed = true;
    });
  }

  of(pod): Entry {
    return this.#entries.get(pod.metadata.labels[JOB_NAME]);
  }

  /** Why the operator could not keep these two from executing together, if it could not. */
  excuseFor(pod, other): Excuse | undefined {
    const [a, b] = [this.of(pod), this.of(other)];
    // Within one run the version check holds even between two operators.
    const isApart = isRival(a.recordedBy) !== isRival(b.recordedBy) && a.run !== b.run;
    return a.excuse ?? b.excuse ?? (isApart ? "two operators" : undefined);
  }

  #podChanged({ type, object: pod }): void {
    const { namespace, labels, deletionTimestamp } = pod.metadata;
    if (!deletionTimestamp) return;
    const entry = this.of(pod);
    entry.podDeletedAt ??= this.#world.scheduler.elapsed;
    entry.isHarmed ||= this.#world.server.get(JOBS, { namespace, name: labels[JOB_NAME] }) !== undefined;
    if (type === "DELETED" && !isTerminal(pod)) entry.excuse ??= "forced deletion";
  }

  #runDeleted({ object: { metadata } }): void {
    for (const entry of this.#entries.values())
      if (entry.run === metadata.uid && !entry.endedBy) entry.excuse = "deleted run";
  }

  #runChanged({ object: run, before, origin }): void {
    if (run.status === before?.status) return;
    const { uid } = run.metadata;
    const attempts = (run.status.tasks ?? []).flatMap(unitsOf).flatMap(({ attempts }) => attempts ?? []);
    const live = new Set(attempts.filter(isLive).map(({ job }) => job));
    for (const job of live) {
      if (this.#entries.get(job)?.endedBy)
        throw new Violation("starts-once", `${job} is on record again after its end`);
      if (!this.#entries.has(job)) this.#entries.set(job, { run: uid, recordedBy: origin, creations: [], starts: 0 });
    }
    // Stopping one item of a Pod interrupts the others.
    for (const { job, stopping } of attempts) if (stopping) this.#entries.get(job).isHarmed = true;
    for (const [job, entry] of this.#entries) {
      if (entry.run !== uid || entry.endedBy || live.has(job)) continue;
      entry.endedBy = origin;
      this.#ended(
        job,
        entry,
        attempts.some((attempt) => attempt.job === job && attempt.phase === "Interrupted"),
      );
    }
  }

  #ended(job: string, entry: Entry, isInterrupted: boolean): void {
    const { creations, recordedBy, endedBy } = entry;
    const world = this.#world;
    if (world.scheduler.elapsed + world.leaps - entry.podDeletedAt > NODE_PATIENCE) entry.excuse ??= "clock jump";
    const cameMeanwhile = creations.at(-1)?.version > endedBy.replica.network.absences.get(job);
    if (cameMeanwhile) this.#cameTooLate(job, entry);
    if (!isInterrupted || entry.isHarmed || cameMeanwhile) return;
    // Without this, "a budget ran out" could explain away any ending.
    const isInDoubt = recordedBy.replica !== endedBy.replica || world.hasHad("lostAnswer", "lateWrite", "refusal");
    if (creations.length > 0 || !isInDoubt)
      throw new Violation("same-ending", `${job} is recorded as interrupted, and nothing happened to it`);
    world.count("limit lost before it had a Job");
  }

  #jobCreated(job: string, origin): void {
    const entry = this.#entries.get(job);
    if (!entry) throw new Violation("starts-once", `the Job ${job} was created before its attempt was on record`);
    entry.creations.push({ replica: origin.replica, isLate: isLate(origin), version: this.#world.server.version });
    if (entry.endedBy) this.#cameTooLate(job, entry);
  }

  #cameTooLate(job: string, entry: Entry): void {
    const creation = entry.creations.at(-1);
    if (creation.isLate) entry.excuse = "late request";
    else if (isRival(creation) || isRival(entry.endedBy)) entry.excuse = "two operators";
    else throw new Violation("starts-once", `${creation.replica.name} created ${job} after its attempt was given up`);
  }
}
