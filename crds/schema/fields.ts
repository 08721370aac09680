// Building blocks of the API's schemas. None has a zod default: the API server would store it, and it would then
// override `spec.defaults`. State a default in the field's description and apply it where the field is read.
import * as z from "zod";
import { DURATION } from "./duration.ts";

export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/**
 * How the planner treats `{{ }}` in a field. A template in a field with no mark is refused.
 * - `text`: the result is text.
 * - `value`: a field that is one template keeps the value's type, at any depth.
 * - `integer`: the result must be a whole number.
 * - `url`: results are percent-encoded, unless the field is one template.
 * - `sql`: results become bound values.
 * - `script`: never rendered.
 */
export type TemplateKind = "text" | "value" | "integer" | "url" | "sql" | "script";

export interface Marks {
  template?: TemplateKind;
  /** The field names an upstream task, whose rows this task reads. */
  rowsOf?: true;
  /** The field names a Connection, which the attempt is given. */
  connection?: true;
  /** The field names a file, which needs the workspace if it is relative: always, or unless a `connection` is beside it. */
  file?: "always" | "unlessConnection";
}

/** Marks live in zod's metadata under this key, which the CRD generator drops. */
export const MARKS = "x-leat";

export function marksOf(schema: z.ZodType): Marks {
  return (schema.meta()?.[MARKS] as Marks | undefined) ?? {};
}

const marked = <T extends z.ZodType>(schema: T, marks: Marks): T => schema.meta({ [MARKS]: marks });

/** Any JSON value, kept as it is by the API server. */
export const json = z.custom<Json>((value) => value !== undefined, "is required");
export const jsonObject = z.record(z.string(), json);

export const text = marked(z.string(), { template: "text" });
export const localFilePath = marked(z.string().min(1), { template: "text", file: "always" });
export const filePath = marked(z.string().min(1), { template: "text", file: "unlessConnection" });
export const value = marked(json, { template: "value" });
export const url = marked(z.string().min(1), { template: "url" });
export const script = marked(z.string().min(1).max(100_000), { template: "script" });
export const sql = marked(z.string().min(1).brand<"Sql">(), { template: "sql" });
export const integer = marked(
  z.union([z.int(), z.string().regex(/^\{\{.*\}\}$/, "must be a whole number or a template")]).brand<"Integer">(),
  { template: "integer" },
);

/** SQL cut at its templates: `values[i]` is bound between `parts[i]` and `parts[i + 1]`. */
export interface BoundSql {
  parts: string[];
  values: Json[];
  /** The positions of the values that are timestamps rather than text that looks like one. */
  moments?: number[];
}

/** A part of a task as the runner gets it, with every template rendered. */
export type Rendered<T> =
  T extends z.$brand<"Sql">
    ? BoundSql
    : T extends z.$brand<"Integer">
      ? number
      : [Json] extends [T]
        ? T
        : T extends object
          ? { [K in keyof T]: Json extends T[K] ? T[K] : Rendered<T[K]> }
          : T;

export const dnsLabel = z
  .string()
  .max(63)
  .regex(/^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/, "must be lower-case letters, digits and hyphens, such as load-orders");

export const objectName = z
  .string()
  .max(253)
  .regex(/^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$/, "must be lower-case letters, digits, hyphens and dots");

export const upstreamTask = marked(dnsLabel, { rowsOf: true });
export const connectionName = marked(objectName.max(63), { connection: true });

export const duration = z.string().max(32).regex(DURATION, "must be a duration such as 30s, 10m, 1h30m or 2d");

const PERCENTAGE = "must be a percentage such as 5% or 0.1%";
export const percentage = z.string(PERCENTAGE).regex(/^\d{1,4}(\.\d{1,4})?%$/, PERCENTAGE);
export const share = percentage.refine((given) => !(Number.parseFloat(given) > 100), "must be at most 100%");
export const timestamp = z.iso.datetime({ offset: true });

interface Rule<T> {
  message: string;
  /** The rule for the API server, in CEL. */
  cel: string;
  /** The same rule for `leat validate`, `leat run` and the operator. */
  holds(value: T): boolean;
}

/** Adds a rule that the API server and zod both enforce. A rule's cost is multiplied by every enclosing `max()`. */
export function withRule<T extends z.ZodType>(schema: T, { message, cel, holds }: Rule<z.output<T>>): T {
  return withServerRule(schema.refine(holds, message), cel, message);
}

/** Adds a rule that only the API server can enforce, such as one that compares with `oldSelf`. */
export function withServerRule<T extends z.ZodType>(schema: T, rule: string, message: string): T {
  const earlier = (schema.meta()?.["x-kubernetes-validations"] as unknown[] | undefined) ?? [];
  return schema.meta({ "x-kubernetes-validations": [...earlier, { rule, message }] });
}

function countRule<T extends z.ZodObject>(schema: T, keys: readonly string[], comparison: "<=" | "=="): T {
  return withRule(schema, {
    message: `set ${comparison === "==" ? "exactly" : "at most"} one of ${keys.join(", ")}`,
    cel: `${keys.map((key) => `(has(self.${key}) ? 1 : 0)`).join(" + ")} ${comparison} 1`,
    holds(object) {
      const count = keys.filter((key) => object[key] !== undefined).length;
      return comparison === "==" ? count === 1 : count <= 1;
    },
  });
}

type Keys<T extends z.ZodObject> = readonly (keyof T["shape"] & string)[];

export const atMostOneOf = <T extends z.ZodObject>(schema: T, keys: Keys<T>): T => countRule(schema, keys, "<=");
export const exactlyOneOf = <T extends z.ZodObject>(schema: T, keys: Keys<T>): T => countRule(schema, keys, "==");

/** Fields that an edit may neither set, change nor remove. */
export const unchangeable = <T extends z.ZodObject>(schema: T, keys: Keys<T>): T =>
  keys.reduce(
    (ruled, key) =>
      withServerRule(
        ruled,
        `has(self.${key}) ? has(oldSelf.${key}) && self.${key} == oldSelf.${key} : !has(oldSelf.${key})`,
        `${key} cannot change; create a new resource`,
      ),
    schema,
  );

export const staysSet = <T extends z.ZodObject>(schema: T, key: Keys<T>[number]): T =>
  withServerRule(
    schema,
    `!(has(oldSelf.${key}) && oldSelf.${key}) || (has(self.${key}) && self.${key})`,
    `${key} cannot be taken back; create a new resource`,
  );

/** Refuses `key` beside any of `others`. It is written in OpenAPI, because CEL cannot see a field that has no type. */
export function neverWith<T extends z.ZodObject>(schema: T, key: Keys<T>[number], others: Keys<T>): T {
  const earlier = (schema.meta()?.allOf as unknown[] | undefined) ?? [];
  const clashes = (object: Record<string, unknown>) =>
    others.filter((other) => object[key] !== undefined && object[other] !== undefined);
  return schema
    .superRefine((object, context) => {
      for (const other of clashes(object)) {
        context.addIssue({
          code: "custom",
          path: [key],
          message: `${key} cannot be set together with ${other}; remove one`,
        });
      }
    })
    .meta({ allOf: [...earlier, ...others.map((other) => ({ not: { required: [key, other] } }))] });
}

/** An object with just one of its fields set. Unlike `exactlyOneOf` it costs the API server no CEL. */
export function oneField<T extends z.ZodObject>(schema: T): T {
  const message = `set exactly one of ${Object.keys(schema.shape).join(", ")}`;
  return schema
    .refine((object) => Object.keys(object).length === 1, message)
    .meta({ minProperties: 1, maxProperties: 1 });
}

/** A list whose entries have distinct names. */
export function namedList<T extends z.ZodType<{ name: string }>>(entry: T, max: number): z.ZodArray<T> {
  return z
    .array(entry)
    .max(max)
    .superRefine((entries, context) => {
      const seen = new Set<string>();
      for (const [index, { name }] of entries.entries()) {
        const message = `the name "${name}" is used twice; rename one`;
        if (seen.has(name)) context.addIssue({ code: "custom", path: [index, "name"], message });
        seen.add(name);
      }
    })
    .meta({ "x-kubernetes-list-type": "map", "x-kubernetes-list-map-keys": ["name"] });
}
