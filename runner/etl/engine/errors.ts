import { TaskError } from "../../context.ts";

/** Errors of other kinds may quote a row. */
const WRITING_KINDS = ["IO", "Out of Memory", "TransactionContext", "FATAL"];
/** DuckDB stops spilling just short of a full disk, and then blames its setting. */
const FULL_DISK = /No space left on device|quota exceeded|max_temp_directory_size/;

/** An error of DuckDB's, without the excerpt of our query that it comes with. */
export class QueryError extends Error {
  /** DuckDB's class of error, such as `Parser`, `Binder`, `Conversion` or `IO`. */
  readonly kind: string;
  /** As a system error has it. */
  readonly code?: "ENOSPC";

  constructor(cause: unknown) {
    const text = cause instanceof Error ? cause.message : String(cause);
    const [, kind = "Unknown", message = text] = /([A-Z][A-Za-z ]*?) Error: (.*)/s.exec(text) ?? [];
    super(message.replace(/\n+LINE \d+:.*/s, "").trim(), { cause });
    this.kind = kind;
    if (WRITING_KINDS.includes(kind) && FULL_DISK.test(message)) this.code = "ENOSPC";
  }

  /** The message up to where it starts to list candidates or DuckDB's own options. */
  get summary(): string {
    return this.message.split("\n", 1).join().slice(0, 500);
  }

  /** Whether the values in the rows, or their types, may be the cause. */
  get concernsData(): boolean {
    return !["Parser", "Catalog", "IO", "Out of Memory"].includes(this.kind);
  }
}

/** A part of the task, as a message names it. */
export interface Place {
  /** Such as `step 2 (filter)` or `orders.csv`. */
  label: string;
  /** The reason for a failure here that has no more exact one. */
  reason: string;
  /** A better account of an error than DuckDB's, if there is one. */
  explain?(error: QueryError): TaskError | undefined;
}

const isSystemError = (error: unknown): error is NodeJS.ErrnoException => error instanceof Error && "syscall" in error;

function explain(error: unknown, place: Place): TaskError | undefined {
  if (error instanceof TaskError) return error;
  if (isSystemError(error)) return new TaskError(place.reason, error.message);
  if (!(error instanceof QueryError)) return undefined;
  if (error.kind === "Out of Memory" && !error.code) {
    return new TaskError("OutOfMemory", `${error.summary}; raise the task's resources.limits.memory`);
  }
  return place.explain?.(error) ?? new TaskError(place.reason, error.summary);
}

/** Does some work, and names the place in any failure that the user can mend. */
export async function at<T>(place: Place, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const explained = explain(error, place);
    if (!explained) throw error;
    const cause = error instanceof TaskError ? error.cause : error;
    const { reason, message, errorClass, retryAfterSeconds } = explained;
    throw new TaskError(reason, `${place.label}: ${message}`, { cause, errorClass, retryAfterSeconds });
  }
}

/** Whether a failure came from a query, and may be due to the rows that it ran on. */
export const concernsData = (error: unknown): boolean =>
  error instanceof TaskError &&
  error.reason !== "UnknownColumn" &&
  error.cause instanceof QueryError &&
  error.cause.concernsData;
