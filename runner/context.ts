import type { Assignment, ErrorClass } from "../crds/schema/assignment.ts";
import type { JsonObject } from "../crds/schema/fields.ts";
import type { ObjectStore } from "./connectors/objects/store.ts";

export interface Progress {
  rows: number;
  /** From 0 to 1, if it is known. */
  fraction?: number;
}

export interface WorkspaceBucket {
  connection: string;
  /** The key of the run's folder. */
  runFolder: string;
  store(): Promise<ObjectStore>;
}

/** What a task gets besides its own fields. The current directory is the workspace, and paths here are absolute. */
export interface TaskContext extends Pick<Assignment, "namespace" | "runUid" | "connections" | "event"> {
  pipeline: string;
  run: string;
  task: string;
  /** The item's position, in a mapped task. */
  index?: number;
  attempt: number;
  /** The same for every attempt of this task and item, and for nothing else. */
  idempotencyKey: string;
  /** An empty folder of this attempt's own, removed afterwards. */
  scratch: string;
  rows: {
    /** The Parquet file to leave rows in, when a later task reads them. Its folder may not exist yet. */
    keepIn?: string;
    /** For each upstream task that this one reads, the files of its items that succeeded, in item order. */
    upstream: Record<string, string[]>;
  };
  /** A folder in the workspace that outlives the run: this task's own, or this item's by its value. It may not exist yet. */
  stateFolder: string;
  /** Set if a bucket stands in for the workspace. The paths in `rows` and `stateFolder` are then keys in it. */
  bucket?: WorkspaceBucket;
  /** The user asked this run to start from nothing, whatever was loaded before. */
  fullRefresh: boolean;
  /** The interval of a backfill run, in RFC 3339. Such a run neither reads nor saves state. */
  backfill?: { start: string; end: string };
  /** Aborted when the attempt is told to stop; the reason is the signal's name. */
  signal: AbortSignal;
  log(line: string): void;
  /** Says how far long work has come. Call it often; the runner decides what to show. */
  progress(progress: Progress): void;
}

export interface Done {
  /** `Succeeded` unless given. */
  outcome?: "Succeeded" | "Skipped" | "NotYet";
  /** One line, shown beside the task. */
  message?: string;
  outputs?: JsonObject;
}

/** A failure that the user can mend. The message names the cause and the remedy; the reason is one CamelCase word. */
export class TaskError extends Error {
  readonly reason: string;
  readonly exitCode?: number;
  readonly outputs?: JsonObject;
  readonly errorClass?: ErrorClass;
  readonly retryAfterSeconds?: number;

  constructor(
    reason: string,
    message: string,
    more: { cause?: unknown } & Pick<TaskError, "exitCode" | "outputs" | "errorClass" | "retryAfterSeconds"> = {},
  ) {
    super(message, { cause: more.cause });
    this.reason = reason;
    this.exitCode = more.exitCode;
    this.outputs = more.outputs;
    this.errorClass = more.errorClass;
    this.retryAfterSeconds = more.retryAfterSeconds;
  }
}

export function throwIfStopped({ signal }: Pick<TaskContext, "signal">): void {
  if (signal.aborted) throw new TaskError("Terminated", `stopped by ${signal.reason}`);
}
