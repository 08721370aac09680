import { TaskError } from "./context.ts";

const CODES: readonly unknown[] = ["ENOSPC", "EDQUOT", "SQLITE_FULL"];
const REMEDY = "free some space or enlarge the volume; scratch files and spilled rows go to $TMPDIR";

const isFullDisk = (error: unknown): error is NodeJS.ErrnoException =>
  error instanceof Error && (CODES.includes((error as NodeJS.ErrnoException).code) || isFullDisk(error.cause));

/** A full disk can strike at any write, and has one reason and one remedy wherever it does. */
export function blamingFullDisk(error: unknown): unknown {
  if (!isFullDisk(error)) return error;
  return new TaskError("OutOfStorage", `a disk is full (${error.message}); ${REMEDY}`, { cause: error });
}
