// The numbers in a task's outputs. A script writes what it likes there, so nothing about them is assumed.
import type { Json, JsonObject } from "../../../../crds/schema/fields.ts";
import type { TaskStatus } from "../../../../crds/schema/run-status.ts";
import { isMap } from "../../canonical.ts";

const fieldsOf = (value: Json | undefined): JsonObject => (isMap(value) ? value : {});

export function numberAt(value: Json | undefined, name: string): number | undefined {
  const field = fieldsOf(value)[name];
  return typeof field === "number" ? field : undefined;
}

const outputsOfUnits = ({ items, outputs }: TaskStatus): JsonObject[] =>
  (items && Array.isArray(outputs) ? outputs : [outputs]).map(fieldsOf);

/** By name, added up over a mapped task's items. */
export function numericOutputs(task: TaskStatus): Map<string, number> {
  const sums = new Map<string, number>();
  for (const [name, value] of outputsOfUnits(task).flatMap(Object.entries))
    if (typeof value === "number") sums.set(name, (sums.get(name) ?? 0) + value);
  return sums;
}

const MAX_SUMMARY_FIELDS = 8;
const MAX_SUMMARY_TEXT = 200;

/** What stays in the status of outputs that are stored outside it: a few numbers, counts of rows first, and a watermark. */
export function summaryOf(task: TaskStatus): JsonObject {
  const rank = (name: string): string => `${Number(!name.startsWith("rows"))}${name}`;
  const numbers = [...numericOutputs(task)]
    .filter(([name, sum]) => /^\w{1,32}$/.test(name) && Number.isFinite(sum))
    .sort(([a], [b]) => (rank(a) < rank(b) ? -1 : 1));
  const { watermark } = fieldsOf(task.outputs);
  return {
    ...Object.fromEntries(numbers.slice(0, MAX_SUMMARY_FIELDS)),
    ...(typeof watermark === "string" && watermark.length <= MAX_SUMMARY_TEXT && { watermark }),
  };
}

/** An etl task's bad rows by check, added up likewise. */
export function checkCounts(task: TaskStatus): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { quality, checks } of outputsOfUnits(task)) {
    for (const { check } of Array.isArray(quality) ? quality.map(fieldsOf) : []) {
      if (typeof check === "string") counts.set(check, (counts.get(check) ?? 0) + (numberAt(checks, check) ?? 0));
    }
  }
  return counts;
}
