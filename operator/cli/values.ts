// The values that several commands take in flags and arguments: params, JSON and targets.
import type { Target } from "../../crds/schema/action.ts";
import type { Json, JsonObject } from "../../crds/schema/fields.ts";
import { parseRanges } from "../../crds/schema/ranges.ts";
import { parseExactly } from "../../runner/contract.ts";
import { paramFromText } from "../plan/definition/params.ts";
import type { Workflow } from "../plan/definition/workflow.ts";
import { UsageError } from "./usage.ts";

export function pairOf(flag: string, form: string, written: string): [name: string, text: string] {
  const [, name, text] = /^([^=]+)=(.*)$/s.exec(written) ?? [];
  if (name === undefined || text === undefined) throw new UsageError(`${flag} takes ${form}, not "${written}"`);
  return [name, text];
}

/** The values of `--param`, laid over those of a document. */
export function paramsOf(
  { param }: { param?: string[] },
  { spec }: Workflow,
  written?: JsonObject,
): JsonObject | undefined {
  if (!param) return written;
  const given = param.map((one) => {
    const [name, text] = pairOf("--param", "NAME=VALUE", one);
    const declared = spec.params?.find((other) => other.name === name);
    return [name, paramFromText(declared, text)];
  });
  return { ...written, ...Object.fromEntries(given) };
}

export function jsonOrText(text: string): Json {
  try {
    return parseExactly(text) as Json;
  } catch {
    return text;
  }
}

/** `TASK`, or `TASK:0,2-4` for some of its items. */
export function targetOf(flag: string, written: string): Target {
  const [, task, ranges] = /^([^:]+)(?::(\d{1,4}(?:-\d{1,4})?(?:,\d{1,4}(?:-\d{1,4})?)*))?$/.exec(written) ?? [];
  const items = ranges?.split(",").map(parseRanges);
  if (task === undefined || items?.some(({ length }) => length === 0))
    throw new UsageError(`${flag} takes TASK, or TASK:0,2-4 for the items at those positions, not "${written}"`);
  return { task, items: items?.flat() };
}
