// The command's name, its exit codes, and the mistakes that a user can make in calling it.
import { basename } from "node:path";

/** The name that the command was started by. kubectl starts its plugins, and their completers, by names of its own. */
export const STARTED_AS = basename(process.argv[1] ?? "");
export const PROGRAM = STARTED_AS.startsWith("kubectl") ? "kubectl leat" : "leat";

export const EXIT = { success: 0, failed: 1, invalid: 2 } as const;

/** Invalid input or usage. The message is shown as it is, and the exit code is 2. */
export class UsageError extends Error {}

export function countOf(flag: string, text: string, most = Number.POSITIVE_INFINITY): number {
  const count = Number(text);
  if (Number.isInteger(count) && count >= 1 && count <= most) return count;
  const range = Number.isFinite(most) ? `from 1 to ${most}` : "above 0";
  throw new UsageError(`${flag} takes a whole number ${range}, not "${text}"`);
}

export const notATime = (flag: string, text: string): UsageError =>
  new UsageError(`${flag} takes a day such as 2026-01-31, or a moment such as 2026-01-31T06:00, not "${text}"`);
