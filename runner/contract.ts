// How an assignment reaches the runner and how its result comes back. The operator imports nothing else from here.
import { type Assignment, ERROR_CLASSES, type Result } from "../crds/schema/assignment.ts";
import type { JsonObject } from "../crds/schema/fields.ts";
import { isTooDeep, MAX_DEPTH } from "../crds/schema/size.ts";

// For a local `container` task, which has no runner to mask what it says.
export { type Hide, hideIn, hiding } from "./masking.ts";

export const ASSIGNMENT_VARIABLE = "LEAT_ASSIGNMENT";
/** Started with this, the runner waits for its variables, the assignment among them, as a line of JSON on its input. */
export const STANDBY_FLAG = "--standby";
export const OUTPUT_VARIABLE = "LEAT_OUTPUT";
/** Each variable from a Secret comes once more under a name that starts so. That is how the runner knows what to mask. */
export const SECRET_COPY_PREFIX = "LEAT_SECRET_";
export const SKIP_EXIT_CODE = 99;
/** Where a Pod's result is written, and where a `container` task writes its outputs. */
export const TERMINATION_LOG = "/dev/termination-log";
/** Kubernetes silently cuts a termination message to this size. */
export const MAX_CONTAINER_OUTPUT_BYTES = 4096;
export const MAX_OUTPUT_BYTES = 2 ** 20;
/** How long a stopped attempt may take to clean up before it is killed. */
export const STOP_GRACE_SECONDS = 30;

export interface Delivery {
  /** The file to write the result to. */
  resultFile: string;
  /** A larger result goes to the end of the log, and the file says so. */
  maxResultBytes?: number;
  /** The folders of the Pipeline's runs that still exist. The runner removes older ones. */
  liveFolders?: string[];
  /** Leave a copy of the log in the run's folder. A local executor does that itself. */
  saveLog?: boolean;
  /** If they did not all fit, the first that was left out. It and all later ones stay. */
  unlistedFrom?: string;
  /** Stop when standard input closes, as it does when a local parent dies. */
  tethered?: boolean;
  /** A terminal is watching, so report progress often, in lines that `readProgress` takes. */
  liveProgress?: boolean;
}

export function encodeAssignment(assignment: Assignment, delivery: Delivery): Record<string, string> {
  return { [ASSIGNMENT_VARIABLE]: JSON.stringify({ assignment, delivery }) };
}

export function decodeAssignment(text: string): { assignment: Assignment; delivery: Delivery } {
  return JSON.parse(text);
}

/** The folder of a Pipeline's runs, relative to the workspace. */
export const runsFolder = (pipeline: string): string => `.leat/runs/${pipeline}`;

/** The name of an attempt's log, in the folder `logs` of its run's. */
export const logName = ({ task, index, attempt }: Pick<Assignment, "task" | "index" | "attempt">): string =>
  `${[task, index, attempt].filter((part) => part !== undefined).join(".")}.log`;

/** In the log of a Pod that runs several items, the line before each one's. */
export const itemHeading = ({ index, attempt }: Pick<Assignment, "index" | "attempt">): string =>
  `Item ${index}, attempt ${attempt}:`;

export function readItemHeading(line: string): { index: number; attempt: number } | undefined {
  // The item before may have left its last line unfinished.
  const [, index, attempt] = /Item (\d+), attempt (\d+):$/.exec(line) ?? [];
  return index ? { index: Number(index), attempt: Number(attempt) } : undefined;
}

/** Among the files of that folder, the log of a task's or an item's last attempt. */
export function latestLog(names: readonly string[], unit: Pick<Assignment, "task" | "index">): string | undefined {
  const attemptOf = (name: string): number => Number(name.split(".").at(-2));
  return names
    .filter((name) => name === logName({ ...unit, attempt: attemptOf(name) }))
    .sort((a, b) => attemptOf(a) - attemptOf(b))
    .at(-1);
}

const PROGRESS_LINE = /^leat-progress: ([\d.]*) (.*)/;

export interface LiveProgress {
  text: string;
  fraction?: number;
}

export const progressLine = ({ text, fraction }: LiveProgress): string =>
  `leat-progress: ${fraction?.toFixed(3) ?? ""} ${text}`;

export function readProgress(line: string): LiveProgress | undefined {
  const [, fraction, text] = PROGRESS_LINE.exec(line) ?? [];
  return text === undefined ? undefined : { text, fraction: fraction ? Number(fraction) : undefined };
}

const RESULT_LINE = "leat-result: ";
export const isResultLine = (line: string): boolean => line.startsWith(RESULT_LINE);
const IN_LOG = /^leat-result-in-log: (\d{1,4})$/;

/** A result as the end of a log, and the termination message that points to it. Runtimes split long lines, so these are short. */
export function resultForLog(encoded: string): { pointer: string; text: string } {
  const lines = encoded.match(/.{1,3000}/gsu) ?? [];
  return {
    pointer: `leat-result-in-log: ${lines.length}`,
    text: `\n${lines.map((line) => `${RESULT_LINE}${line}\n`).join("")}`,
  };
}

/** How many lines of the log hold the result that a termination message points to; 0 if it points to none. */
export const resultLines = (message: string): number => Number(IN_LOG.exec(message)?.[1] ?? 0);

export function resultFromLog(log: string, count: number): Result | undefined {
  const lines = log.split("\n").filter(isResultLine);
  return decodeResult(
    lines
      .slice(-count)
      .map((line) => line.slice(RESULT_LINE.length))
      .join(""),
  );
}

const OUTCOMES: readonly unknown[] = [
  "Succeeded",
  "Skipped",
  "NotYet",
  "Failed",
  "Interrupted",
] satisfies Result["outcome"][];

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const TOO_DEEP: Result = {
  outcome: "Failed",
  reason: "InvalidOutputs",
  message: `its outputs are nested more than ${MAX_DEPTH} levels deep; flatten them, or hand them on as text`,
};

function resultIn(value: unknown): Result | undefined {
  if (!isObject(value) || !OUTCOMES.includes(value.outcome)) return undefined;
  const { outcome, reason, message, exitCode, outputs, errorClass, retryAfterSeconds } = value;
  if (isTooDeep(outputs)) return TOO_DEEP;
  return {
    outcome: outcome as Result["outcome"],
    reason: typeof reason === "string" && /^[A-Za-z]{1,64}$/.test(reason) ? reason : undefined,
    message: typeof message === "string" ? message : undefined,
    exitCode: typeof exitCode === "number" && Number.isSafeInteger(exitCode) ? exitCode : undefined,
    outputs: isObject(outputs) ? outputs : undefined,
    errorClass: ERROR_CLASSES.find((known) => known === errorClass),
    retryAfterSeconds: typeof retryAfterSeconds === "number" && retryAfterSeconds > 0 ? retryAfterSeconds : undefined,
  };
}

/** A task can write anything to its result file, so nothing in it is trusted. */
export function decodeResult(text: string): Result | undefined {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    return undefined;
  }
  const result = resultIn(parsed);
  const items = isObject(parsed) ? parsed.items : undefined;
  if (!result || !isObject(items)) return result;
  const entries = Object.entries(items).map(([index, item]) => [index, resultIn(item)]);
  return { ...result, items: Object.fromEntries(entries.filter(([, item]) => item)) };
}

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
const significantDigits = (literal: string): string =>
  literal
    .replace(/[eE].*/, "")
    .replaceAll(/\D/g, "")
    .replace(/^0+|(?<=[1-9])0+$/g, "");

/** Parses JSON, giving as text each number that a double would change, such as a 64-bit id. */
export function parseExactly(text: string): unknown {
  JSON.parse(text);
  return JSON.parse(
    text.replace(JSON_TOKEN, (token) => {
      if (token.startsWith('"')) return token;
      const number = Number(token);
      const exact = /^-?\d+$/.test(token)
        ? Number.isSafeInteger(number)
        : significantDigits(String(number)) === significantDigits(token);
      return exact ? token : `"${token}"`;
    }),
  );
}

function withOutputs(outcome: "Succeeded" | "Skipped", text: string, maxBytes: number): Result {
  if (Buffer.byteLength(text) >= maxBytes) {
    const message = `its outputs must be under ${maxBytes / 1024} KiB; write the data to a file and hand on the path`;
    return { outcome: "Failed", reason: "OutputsTooLarge", message };
  }
  // Trimming also drops a byte-order mark.
  const trimmed = text.trim();
  if (trimmed === "") return { outcome };
  let fault = "it holds another kind of value";
  try {
    const outputs = parseExactly(trimmed);
    if (isObject(outputs)) return isTooDeep(outputs) ? TOO_DEEP : { outcome, outputs };
  } catch (error) {
    // The parser quotes a piece of the text, which may be too little of a secret to be masked.
    fault = (error as Error).message.replace(/(^|, )(\.\.\.)?".*(?= is not valid JSON$)/s, "$1it");
  }
  const message = `$${OUTPUT_VARIABLE} must hold one JSON object, such as {"rows": 3}: ${fault}`;
  return { outcome: "Failed", reason: "InvalidOutputs", message };
}

/** The end of a task's output, as much as a status has room for. */
export function lastLines(output: string): string {
  const lines = output.split(/\r\n|[\r\n]/).filter((line) => line.trim() !== "" && !isResultLine(line));
  return lines
    .slice(-10)
    .map((line) => (line.length > 300 ? `${line.slice(0, 300)}…` : line))
    .join("\n")
    .slice(-1200);
}

export interface Exit {
  exitCode: number;
  /** What was written to $LEAT_OUTPUT. */
  outputs: string;
  maxOutputBytes: number;
  /** The end of standard output and error. */
  log: string;
}

/** What the exit of a user's script or container means. */
export function resultOfExit({ exitCode, outputs, maxOutputBytes, log }: Exit): Result {
  if (exitCode === 0) return withOutputs("Succeeded", outputs, maxOutputBytes);
  if (exitCode === SKIP_EXIT_CODE) {
    return {
      reason: "SkippedByTask",
      message: `exit code ${exitCode}`,
      ...withOutputs("Skipped", outputs, maxOutputBytes),
    };
  }
  return failedExit(exitCode, log);
}

const BROKEN_PIPE = 141;

export function failedExit(exitCode: number, log: string): Result {
  const tail = lastLines(log);
  const hint =
    exitCode === BROKEN_PIPE ? " (a pipe was closed early, as by head, which pipefail counts as a failure)" : "";
  return {
    outcome: "Failed",
    reason: "Error",
    exitCode,
    message: `exit code ${exitCode}${hint}${tail && `\n${tail}`}`,
  };
}
