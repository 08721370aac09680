// The CEL environment, and the passage of values between JSON and CEL.

import { Environment, type ParseResult } from "@marcbachmann/cel-js";
import type { Json } from "../../../crds/schema/fields.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import { Zone } from "../schedule/zone.ts";
import { stamp } from "../time.ts";
import { type Meter, metered, registerMeter, withMeter } from "./cost.ts";
import { DATE_VARIABLES, type DateVariables, registerDateHelpers } from "./dates.ts";
import { hintFor } from "./habits.ts";
import { templateError } from "./syntax.ts";

export interface Scope extends DateVariables {
  /** Not a variable: the zone in which the date helpers work. */
  zone: Zone;
  /** Nor this: what the expressions of one pass have cost so far. */
  meter?: Meter;
  params: unknown;
  tasks: unknown;
  run: unknown;
  interval: { start: Date; end: Date };
  item?: unknown;
  event?: unknown;
  outputs?: unknown;
}

const VARIABLES = {
  params: "map<string, dyn>",
  tasks: "map<string, dyn>",
  run: "map<string, dyn>",
  interval: "map<string, google.protobuf.Timestamp>",
  item: "dyn",
  event: "map<string, dyn>",
  outputs: "map<string, dyn>",
  ...Object.fromEntries(DATE_VARIABLES.map((name) => [name, "string"])),
};

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
};

/** A long chain of `+` is a deep tree, and those who walk it recurse. */
const MAX_NODES = 2000;

function createEnvironment(zone: Zone): Environment {
  const created = new Environment({
    homogeneousAggregateLiterals: false,
    enableOptionalTypes: true,
    limits: { maxAstNodes: MAX_NODES },
  });
  registerMeter(created);
  for (const [name, type] of Object.entries(VARIABLES)) created.registerVariable(name, type);
  // JSON does not tell 2 from 2.0, so CEL's refusal to mix int and double would depend on the day's data.
  for (const [operator, apply] of Object.entries(ARITHMETIC)) {
    const mixed = (a: bigint | number, b: bigint | number): number => apply(Number(a), Number(b));
    created
      .registerOperator(`int ${operator} double: double`, mixed)
      .registerOperator(`double ${operator} int: double`, mixed);
  }
  registerDateHelpers(created, zone);
  return created.registerFunction("string.replace(string, string): string", (text: string, old: string, by: string) =>
    text.replaceAll(old, () => by),
  );
}

const environments = new Map<string, Environment>();

/** CEL's messages go on to draw the source with a caret, which a status has no room for. */
function firstLine(error: unknown): string {
  return (error as Error).message.split("\n")[0] ?? "";
}

function explained(source: string, error: unknown): string {
  const fault = firstLine(error);
  const unknown = /^Unknown variable: (\w+)/.exec(fault)?.[1];
  const hint = hintFor(source) ?? (unknown && suggest(unknown, Object.keys(VARIABLES)));
  return hint ? `${fault}; ${hint}` : fault;
}

export function parseExpression(source: string, zone = new Zone()): ParseResult {
  const environment = environments.get(zone.name) ?? createEnvironment(zone);
  environments.set(zone.name, environment);
  try {
    return environment.parse(source);
  } catch (error) {
    throw templateError(`{{ ${source} }} is not valid CEL: ${explained(source, error)}`);
  }
}

/** A fault is worded for the source as it was written. */
function parseMetered(source: string, zone = new Zone()): ParseResult {
  parseExpression(source, zone);
  return parseExpression(metered(source), zone);
}

/** Throws unless the expression is well typed, and gives its type. */
export function checkExpression(source: string): string {
  const { valid, type = "dyn", error } = parseMetered(source).check();
  if (!valid) throw templateError(`{{ ${source} }}: ${explained(source, error)}`);
  return type;
}

export function toCel(value: Json): unknown {
  if (Number.isSafeInteger(value)) return BigInt(value as number);
  if (Array.isArray(value)) return value.map(toCel);
  if (typeof value !== "object" || value === null) return value;
  return new Map(Object.entries(value).map(([key, inner]) => [key, toCel(inner)]));
}

function fromCel(value: unknown): Json {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === "number" && !Number.isFinite(value))
    throw new Error(`it gives ${value}, which JSON cannot hold`);
  if (typeof value !== "object" || value === null) return value as Json;
  if (Array.isArray(value)) return value.map(fromCel);
  if (value instanceof Date) return stamp(value.getTime());
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, inner]) => [String(key), fromCel(inner)]));
  if ([Object.prototype, null].includes(Object.getPrototypeOf(value))) return fromCel(new Map(Object.entries(value)));
  throw new Error(
    "it gives a value that JSON cannot hold; convert it with string(), or end an optional with .orValue()",
  );
}

export interface Evaluated {
  value: Json;
  /** It was a timestamp, which JSON holds as text. */
  isMoment: boolean;
}

export function evaluate(source: string, scope: Scope): Evaluated {
  const expression = parseMetered(source, scope.zone);
  try {
    const result = withMeter(scope.meter ?? { steps: 0 }, () => expression(scope));
    return { value: fromCel(result), isMoment: result instanceof Date };
  } catch (error) {
    throw templateError(`{{ ${source} }}: ${firstLine(error)}`);
  }
}
