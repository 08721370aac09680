// Kubernetes Events. Each is a write, and the status and the log have all that it says, so under load they are dropped.
import type { Logger } from "pino";
import type { Api } from "../client/api.ts";
import { EVENTS, type Kind, type KubeObject } from "../client/kinds.ts";

/** Normal ones cannot take all the room. */
const MAX_IN_FLIGHT = { Normal: 50, Warning: 100 };
const MAX_MESSAGE = 1000;
/** Of Normal ones, so that a burst of runs leaves the API server to their Jobs. */
const NORMAL = { burst: 100, perSecond: 2 };

export type EventType = "Normal" | "Warning";

/** By the kind of the object that the Event is about. */
export const EVENT_REASONS = {
  Pipeline: [
    "RunCreated",
    "RunNotCreated",
    "InvalidSpec",
    "SpecWarning",
    "IntervalSkipped",
    "MissedDeadline",
    "AlertFiring",
  ],
  PipelineRun: [
    "RunStarted",
    "RunSucceeded",
    "RunFailed",
    "RunCancelled",
    "TaskWaiting",
    "TaskRetrying",
    "TaskFailed",
    "WaitingForApproval",
    "ActionApplied",
    "ActionRefused",
  ],
  Backfill: ["BackfillPending", "BackfillRunning", "BackfillSucceeded", "BackfillFailed", "BackfillCancelled"],
  Connection: ["BreakerOpen", "BreakerHalfOpen", "BreakerClosed", "InvalidSpec"],
} as const;
type Subject = keyof typeof EVENT_REASONS;
export type EventReason<K extends Subject> = (typeof EVENT_REASONS)[K][number];

export class EventRecorder {
  readonly #api: Pick<Api, "create">;
  readonly #log: Logger;
  readonly #now: () => number;
  readonly #inFlight = new Set<Promise<unknown>>();
  /** When the allowance of Normal Events is whole again. */
  #refilledAt = 0;

  constructor(api: Pick<Api, "create">, log: Logger, now: () => number) {
    this.#api = api;
    this.#log = log;
    this.#now = now;
  }

  record<K extends Subject>(
    { apiVersion, kind }: Kind<KubeObject & { kind: K }>,
    { metadata: { namespace, name, uid } }: KubeObject,
    type: EventType,
    reason: EventReason<K>,
    message: string,
  ): void {
    if (this.#inFlight.size >= MAX_IN_FLIGHT[type] || (type === "Normal" && !this.#takeAllowance())) return;
    const now = new Date(this.#now()).toISOString();
    const sent = this.#api
      .create(EVENTS, {
        metadata: { namespace, generateName: `${name}-` },
        involvedObject: { apiVersion, kind, namespace, name, uid },
        type,
        reason,
        message: message.slice(0, MAX_MESSAGE),
        source: { component: "leat" },
        firstTimestamp: now,
        lastTimestamp: now,
        count: 1,
      })
      .catch((error) => this.#log.debug({ error: error.message, reason }, "could not record an Event"))
      .finally(() => this.#inFlight.delete(sent));
    this.#inFlight.add(sent);
  }

  /** Resolves when those on their way have arrived. */
  async flush(): Promise<void> {
    await Promise.all(this.#inFlight);
  }

  #takeAllowance(): boolean {
    const [now, each] = [this.#now(), 1000 / NORMAL.perSecond];
    const refilledAt = Math.max(this.#refilledAt, now) + each;
    if (refilledAt - now > NORMAL.burst * each) return false;
    this.#refilledAt = refilledAt;
    return true;
  }
}
