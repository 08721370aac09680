// What the planner asks of one attempt, and what comes back. `runner/contract.ts` says how both travel.
import type { ConnectionSpec } from "./connections/connection.ts";
import type { PipelineEvent } from "./event.ts";
import type { JsonObject, Rendered } from "./fields.ts";
import type { Probes } from "./probes.ts";
import type { RunnerKinds } from "./runner-kinds.ts";

export const ERROR_CLASSES = ["Transient", "RateLimited", "Permanent", "BadData", "Infrastructure"] as const;
export type ErrorClass = (typeof ERROR_CLASSES)[number];

export type ScriptKind = "shell" | "python" | "node";

/** The pauses between the checks of a sensor, in milliseconds. */
export interface Pauses {
  first: number;
  factor: number;
  longest: number;
}

export const pauseAfter = (checks: number, { first, factor, longest }: Pauses): number =>
  Math.round(Math.min(first * factor ** (checks - 1), longest));

export type RunnerWork =
  | { kind: ScriptKind; script: string }
  /** With `pauses` it stays in its Pod, and checks until the probe is met. */
  | { kind: "sensor"; probe: Rendered<Probes> & { connection?: string }; pauses?: Pauses }
  /** No task: it prints the log that the attempt saved, or else that of the unit's latest attempt. */
  | { kind: "savedLog"; latest: boolean }
  | { [K in keyof RunnerKinds]: { kind: K; spec: Rendered<RunnerKinds[K]> } }[keyof RunnerKinds];

/** A further item for the same Pod, as it differs from the first. */
export interface NextItem {
  assignment: Partial<Assignment>;
  env: Record<string, string>;
}

export interface Assignment {
  namespace: string;
  pipeline: string;
  run: string;
  /** Absent in a local run, which the cluster does not know. */
  runUid?: string;
  task: string;
  index?: number;
  attempt: number;
  idempotencyKey: string;
  work: RunnerWork;
  next?: NextItem[];
  /** The name of this run's folder in the workspace. Names sort by the run's age. */
  folder: string;
  /** Where the task keeps what outlives a run, such as a watermark, relative to the workspace. */
  stateFolder: string;
  /** The Connection whose bucket holds the run's folder and the state folder, in place of the workspace. */
  bucket?: string;
  fullRefresh: boolean;
  /** The interval of a backfill run, in RFC 3339. Such a run neither reads nor saves state. */
  backfill?: { start: string; end: string };
  /** By name. The values of their secrets come in variables. */
  connections: Record<string, ConnectionSpec>;
  /** What a handler was started for. */
  event?: PipelineEvent;
  rows: {
    /** Whether a later task reads this one's rows. */
    keep: boolean;
    /** For each task that this one reads, the positions of its items that succeeded. A plain task is item 0. */
    upstream: Record<string, string>;
  };
}

export interface Result {
  /** `NotYet` is a sensor's. `Interrupted` means that something other than the task ended it. */
  outcome: "Succeeded" | "Skipped" | "NotYet" | "Failed" | "Interrupted";
  reason?: string;
  message?: string;
  exitCode?: number;
  outputs?: JsonObject;
  /** Of a failure. Default: Transient. */
  errorClass?: ErrorClass;
  /** How long a system that limits its rate asked to be left alone. */
  retryAfterSeconds?: number;
  /** Of a Pod that ran several items: each one's result, by position. */
  items?: Record<string, Result>;
}
