import type { KeyReference } from "../../../crds/schema/env.ts";
import type { Json, JsonObject } from "../../../crds/schema/fields.ts";
import type { Param, ParamType } from "../../../crds/schema/param.ts";
import { excessOf } from "../../../crds/schema/size.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import { asText, canonicalJson, isMap, preview } from "../canonical.ts";
import type { Problem } from "../problem.ts";
import { isDate } from "../time.ts";

const TYPES: Record<ParamType, { noun: string; holds(value: Json): boolean }> = {
  string: { noun: "text", holds: (value) => typeof value === "string" },
  integer: { noun: "a whole number below 2^53", holds: Number.isSafeInteger },
  number: { noun: "a number", holds: Number.isFinite },
  boolean: { noun: "true or false", holds: (value) => typeof value === "boolean" },
  date: { noun: "a date such as 2026-01-31", holds: (value) => typeof value === "string" && isDate(value) },
  list: { noun: 'a list such as ["a", "b"]', holds: Array.isArray },
  object: {
    noun: 'an object such as {"a": 1}',
    holds: isMap,
  },
};

function wrongType({ type }: Param, value: Json): string | undefined {
  const { holds, noun } = TYPES[type ?? "string"];
  return holds(value)
    ? undefined
    : `must be ${noun}, not ${preview(value)}${type ? "" : "; quote it, or give the param a type"}`;
}

export function wrongValue(param: Param, value: Json): string | undefined {
  const allowed = param.enum?.map(canonicalJson);
  const chosen = param.type === "list" && Array.isArray(value) ? value : [value];
  const stray = chosen.find((one) => allowed?.includes(canonicalJson(one)) === false);
  return (
    wrongType(param, value) ??
    (stray === undefined
      ? undefined
      : `${preview(stray)} is not allowed; choose from ${param.enum?.slice(0, 20).map(asText).join(", ")}`)
  );
}

export function checkParams(params: readonly Param[]): Problem[] {
  return params.flatMap((param, index) => {
    const faults = [
      {
        path: ["params", index, "default"],
        message: param.default === undefined ? undefined : wrongValue(param, param.default),
      },
      ...(param.type === "list" ? [] : (param.enum ?? [])).map((value, at) => ({
        path: ["params", index, "enum", at],
        message: wrongType(param, value),
      })),
    ];
    return faults.flatMap(({ path, message }) => (message ? [{ path, message }] : []));
  });
}

/** A value from the command line or a ConfigMap. What does not parse stays text, and is then refused for its type. */
export function paramFromText(param: Param | undefined, text: string): Json {
  if ((param?.type ?? "string") === "string") return text;
  try {
    return param?.type === "date" ? text.trim() : JSON.parse(text);
  } catch {
    return text;
  }
}

/** The data of ConfigMaps by name, without those that do not exist. */
export type ConfigMaps = ReadonlyMap<string, Record<string, string>>;

/** The ConfigMaps that must be read to resolve the params. */
export function configMapsFor(params: readonly Param[] = [], given: JsonObject = {}): string[] {
  return [
    ...new Set(
      params.flatMap(({ name, valueFrom }) =>
        Object.hasOwn(given, name) ? [] : (valueFrom?.configMapKeyRef.name ?? []),
      ),
    ),
  ];
}

interface Unresolved {
  kind: "invalid" | "missingConfigMap";
  message: string;
}

/** A run has them in its spec, and again in its status. */
const MAX_PARAM_BYTES = 256 * 1024;
const MAX_UNKNOWN_NAMED = 20;

export function refuseExcess(values: JsonObject | undefined): Unresolved | undefined {
  const excess = excessOf(values, MAX_PARAM_BYTES);
  return excess ? { kind: "invalid", message: `the params are ${excess}; put the data in a file` } : undefined;
}

function readKey({ name, key }: KeyReference, configMaps: ConfigMaps): string | undefined {
  const data = configMaps.get(name);
  return data && Object.hasOwn(data, key) ? data[key] : undefined;
}

/** The run's value, else the ConfigMap's, else the default. */
function resolveParam(
  param: Param,
  given: JsonObject,
  configMaps: ConfigMaps,
): { kind: "resolved"; value: Json } | Unresolved {
  const checked = (value: Json | undefined, origin = "") => {
    const fault = value === undefined ? "has no value; give one, or add a default" : wrongValue(param, value);
    return fault
      ? ({ kind: "invalid", message: `param "${param.name}"${origin}: ${fault}` } as const)
      : ({ kind: "resolved", value: value as Json } as const);
  };
  if (Object.hasOwn(given, param.name)) return checked(given[param.name]);
  const reference = param.valueFrom?.configMapKeyRef;
  if (!reference) return checked(param.default);
  const text = readKey(reference, configMaps);
  if (text !== undefined) return checked(paramFromText(param, text), `, from the ConfigMap "${reference.name}"`);
  if (reference.optional) return checked(param.default);
  return {
    kind: "missingConfigMap",
    message: `param "${param.name}" needs the key "${reference.key}" of the ConfigMap "${reference.name}"; create it`,
  };
}

export function resolveParams(
  params: readonly Param[] = [],
  given: JsonObject = {},
  configMaps: ConfigMaps = new Map(),
): { kind: "resolved"; values: JsonObject } | Unresolved {
  const tooMuch = refuseExcess(given);
  if (tooMuch) return tooMuch;
  const names = params.map(({ name }) => name);
  const faults: Unresolved[] = Object.keys(given)
    .filter((name) => !names.includes(name))
    .slice(0, MAX_UNKNOWN_NAMED)
    .map((name) => ({ kind: "invalid", message: `there is no param "${name}"; ${suggest(name, names)}` }));
  const values: [string, Json][] = [];
  for (const param of params) {
    const one = resolveParam(param, given, configMaps);
    if (one.kind === "resolved") values.push([param.name, one.value]);
    else faults.push(one);
  }
  const resolved = Object.fromEntries(values);
  if (faults.length === 0) return refuseExcess(resolved) ?? { kind: "resolved", values: resolved };
  const kind = faults.some((fault) => fault.kind === "invalid") ? "invalid" : "missingConfigMap";
  return { kind, message: faults.map(({ message }) => message).join(" | ") };
}
