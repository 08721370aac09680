// A spec that would take too long to check, or too much room to keep.
import { excessOf, sizeOf } from "../../../../crds/schema/size.ts";
import type { Problem } from "../../problem.ts";
import { type Definition, needsPod } from "../workflow.ts";

/** Each run keeps a copy in its status. */
const MAX_BYTES = 512 * 1024;
const MAX_EXPANDED_BYTES = 4 * 2 ** 20;
const MAX_TEMPLATES = 20_000;

export function checkSize(spec: unknown): Problem | undefined {
  const excess = excessOf(spec, MAX_BYTES);
  const remedy = "keep scripts and data in files, share settings through defaults, or split the Pipeline";
  return excess ? { path: [], message: `the spec is ${excess}; ${remedy}` } : undefined;
}

const templatesIn = (value: unknown): number => (JSON.stringify(value) ?? "").split("{{").length - 1;

/** Each task is checked with its defaults and its group's list, so these count once for every task that has them. */
export function checkExpandedSize(spec: Definition, sizeOfGroup: (name: string) => number): Problem | undefined {
  const pods = [...spec.tasks, ...(spec.finally ?? []), ...(spec.handlers ?? [])].filter(needsPod).length;
  const lists = (spec.groups ?? []).flatMap(({ name, forEach }) =>
    forEach === undefined ? [] : { part: forEach, times: sizeOfGroup(name) },
  );
  const parts = [{ part: spec, times: 1 }, { part: spec.defaults, times: pods - 1 }, ...lists];
  const total = (measure: (part: unknown) => number): number =>
    parts.reduce((sum, { part, times }) => sum + measure(part) * Math.max(0, times), 0);
  const excess =
    (total(sizeOf) > MAX_EXPANDED_BYTES && `is over ${MAX_EXPANDED_BYTES / 2 ** 20} MiB`) ||
    (total(templatesIn) > MAX_TEMPLATES && `has over ${MAX_TEMPLATES} templates`);
  const message = `with defaults and groups' lists counted for each task, the spec ${excess}; split the Pipeline`;
  return excess ? { path: [], message } : undefined;
}
