// Judges the conditions of the http and object probes and of the resource task.
import { FIELD_PATH_FORM, parseFieldPath } from "../crds/schema/field-path.ts";
import type { Json, JsonObject } from "../crds/schema/fields.ts";
import type { Match } from "../crds/schema/match.ts";
import { TaskError } from "./context.ts";
import { MAX_OUTPUT_BYTES } from "./contract.ts";
import { type Hide, hideIn } from "./masking.ts";

export interface Verdict {
  holds: boolean;
  value: Json;
  /** What was seen, such as `status.state is "RUNNING"`. */
  seen: string;
}

const MAX_SHOWN = 200;

const invalid = (fault: string): TaskError => new TaskError("InvalidMatch", fault, { errorClass: "Permanent" });
const asText = (value: Json): string => (typeof value === "string" ? value : JSON.stringify(value));

export function shown(value: Json, hide: Hide = (text) => text): string {
  const text = hide(JSON.stringify(hideIn(value, hide)));
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
}

export function isTrueish(value: Json): boolean {
  if (typeof value === "string") return !/^(|0+(\.0*)?|false)$/i.test(value.trim());
  return typeof value === "object" && value !== null ? Object.keys(value).length > 0 : Boolean(value);
}

export function fieldAt(document: Json, path: string): Json | undefined {
  const steps = parseFieldPath(path);
  if (!steps) throw invalid(`the field ${shown(path)} ${FIELD_PATH_FORM}`);
  return steps.reduce<Json | undefined>(
    (value, key) =>
      typeof value === "object" && value !== null && Object.hasOwn(value, key) ? (value as JsonObject)[key] : undefined,
    document,
  );
}

function patternOf(source: string): RegExp {
  try {
    return new RegExp(source);
  } catch (error) {
    throw invalid(`${(error as Error).message}; mend the pattern`);
  }
}

/** Throws for a fault that a template brought in, so that it shows before anything is made or waited for. */
export function checkMatches(matches: readonly Match[] = []): void {
  for (const { field, pattern } of matches) {
    if (field !== undefined) fieldAt(null, field);
    if (pattern !== undefined) patternOf(pattern);
  }
}

/** Values are compared as text, since APIs disagree on whether an id or a flag is text. */
function accepts({ in: allowed, pattern }: Match, value: Json): boolean {
  // A template in the list may give a list itself.
  if (allowed) return allowed.flat().some((one) => asText(one) === asText(value));
  return pattern === undefined ? isTrueish(value) : value !== null && patternOf(pattern).test(asText(value));
}

function judgeCondition(match: Match, type: string, object: Json, hide?: Hide): Verdict {
  const conditions = fieldAt(object, "status.conditions");
  const found = Array.isArray(conditions) ? conditions.find((one) => fieldAt(one, "type") === type) : undefined;
  if (found === undefined) return { holds: false, value: null, seen: `there is no condition ${type}` };
  const { status = null, reason, message, observedGeneration } = found as JsonObject;
  const observed = observedGeneration ?? fieldAt(object, "status.observedGeneration");
  if (Number(observed) < Number(fieldAt(object, "metadata.generation"))) {
    return { holds: false, value: status, seen: `the condition ${type} is about an earlier generation` };
  }
  // YAML reads an unquoted True as a boolean.
  const allowed = (match.in ?? ["True"]).map((one) => (typeof one === "boolean" ? (one ? "True" : "False") : one));
  const why = [reason, message].filter(Boolean).join(": ");
  return {
    holds: accepts(match.pattern === undefined ? { in: allowed } : match, status),
    value: status,
    seen: `the condition ${type} is ${shown(status, hide)}${why && ` (${shown(why, hide).slice(1).replace(/"$/, "")})`}`,
  };
}

/** A match with neither field nor condition is about the whole document. */
export function judge(match: Match, document: Json, hide?: Hide): Verdict {
  if (match.condition !== undefined) return judgeCondition(match, match.condition, document, hide);
  const value = match.field === undefined ? document : fieldAt(document, match.field);
  const seen = `${match.field ?? "the body"} is ${value === undefined ? "not set" : shown(value, hide)}`;
  return { holds: accepts(match, value ?? null), value: value ?? null, seen };
}

/** What stands in the way, or else all that was seen. */
export function account(verdicts: readonly Verdict[]): string {
  const unmet = verdicts.filter(({ holds }) => !holds);
  return [...new Set((unmet.length > 0 ? unmet : verdicts).map(({ seen }) => seen))].join(", ");
}

export function boundedOutputs(outputs: JsonObject): JsonObject {
  if (Buffer.byteLength(JSON.stringify(outputs)) < MAX_OUTPUT_BYTES) return outputs;
  throw new TaskError(
    "OutputsTooLarge",
    `its outputs must be under ${MAX_OUTPUT_BYTES / 1024} KiB; name a smaller field`,
  );
}

/** A probe's outputs: what the first match saw, and what each saw if there are several. */
export const valuesSeen = (values: Json[]): JsonObject =>
  boundedOutputs({ ...(values.length > 0 && { value: values[0] }), ...(values.length > 1 && { values }) });
