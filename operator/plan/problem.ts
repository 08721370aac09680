import { shortened } from "./canonical.ts";

/** Of a message in a status. */
export const MAX_MESSAGE_LENGTH = 4000;

export type Path = readonly (string | number)[];

/** Something wrong with a manifest. The message names the cause and the remedy. */
export interface Problem {
  path: Path;
  message: string;
  /** A warning does not stop the Pipeline from running. */
  warning?: boolean;
}

/** Checking stops at this many errors. Each costs a search for what was meant, and nobody reads so many. */
export const MAX_ERRORS = 200;

export const areTooMany = (problems: readonly Problem[]): boolean =>
  problems.length >= MAX_ERRORS && problems.filter(({ warning }) => !warning).length >= MAX_ERRORS;

/** A path with list entries shown by name where they have one: `tasks[clean].dependsOn[0]`. */
export function describePath(root: unknown, path: Path): string {
  let text = "";
  let at = root as Record<string | number, unknown> | undefined;
  for (const key of path) {
    at = at?.[key] as typeof at;
    text += typeof key === "number" ? `[${typeof at?.name === "string" ? at.name : key}]` : `${text && "."}${key}`;
  }
  return text;
}

export function describeProblem(root: unknown, { path, message }: Problem): string {
  return path.length === 0 ? message : `${describePath(root, path)}: ${message}`;
}

/** The errors among `problems`, in one line that fits a status. */
export function describeErrors(root: unknown, problems: readonly Problem[]): string {
  const errors = problems.filter((problem) => !problem.warning);
  const shown = errors.slice(0, 5).map((problem) => describeProblem(root, problem).slice(0, 600));
  return [...shown, ...(errors.length > shown.length ? [`and ${errors.length - shown.length} more`] : [])].join(" | ");
}

/** A fault that shows only while a run is planned. Retrying cannot mend it, so it fails the task at once. */
export class PlanError extends Error {
  readonly reason: string;

  constructor(reason: string, message: string) {
    // It may quote a value of any length.
    super(shortened(message, MAX_MESSAGE_LENGTH));
    this.reason = reason;
  }
}
