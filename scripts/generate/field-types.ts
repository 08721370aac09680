// A field's type and limits, in words.
import type { Schema } from "../../crds/definitions.ts";
import { dnsLabel, duration, integer, MARKS, type Marks, objectName } from "../../crds/schema/fields.ts";
import { quantity } from "../../crds/schema/pod.ts";
import { jsonSchemaOf } from "./kinds.ts";

const patternOf = ({ pattern, anyOf }: Schema): unknown => pattern ?? anyOf?.at(-1)?.pattern;

/** The index of the reference explains these. */
const NAMED_PATTERNS = new Map([
  [patternOf(jsonSchemaOf(duration)), "duration"],
  [patternOf(jsonSchemaOf(quantity)), "quantity"],
  [patternOf(jsonSchemaOf(dnsLabel)), "name"],
  [patternOf(jsonSchemaOf(objectName)), "object name"],
  [patternOf(jsonSchemaOf(integer)), "integer"],
]);

const NOUNS: Record<string, string> = { string: "text", "date-time": "timestamp" };

export const code = (value: unknown): string => (String(value).includes("`") ? `\`\`${value}\`\`` : `\`${value}\``);

/** What a list or a map holds. */
export function entryOf({ items, properties, additionalProperties }: Schema): Schema | undefined {
  return items ?? (!properties && typeof additionalProperties === "object" ? additionalProperties : undefined);
}

/** `linkTo` gives the words for an object that has a section of its own. */
export function typeOf(schema: Schema, linkTo: (object: Schema) => string): string {
  const entry = entryOf(schema);
  if (entry) return `${schema.items ? "list" : "map"} of ${typeOf(entry, linkTo)}`;
  if (schema.properties) return linkTo(schema);
  const allowed = "const" in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
  if (allowed) return allowed.map(code).join(", ");
  const named = NAMED_PATTERNS.get(patternOf(schema));
  if (named) return named;
  if (schema.anyOf) return schema.anyOf.map((choice) => typeOf(choice, linkTo)).join(" or ");
  const type = String(schema.format ?? schema.type ?? "any");
  return NOUNS[type] ?? type;
}

function range(min: unknown, max: unknown, unit = ""): string | undefined {
  const [least, most] = [min, max].map((bound) => (bound as number | undefined)?.toLocaleString("en"));
  if (unit && min === 1 && max === undefined) return "not empty";
  if (least && most) return `${least} to ${most}${unit}`;
  return least ? `at least ${least}${unit}` : most && `at most ${most}${unit}`;
}

export function limitsOf(schema: Schema): string {
  const isNamed = NAMED_PATTERNS.has(patternOf(schema));
  const entry = entryOf(schema);
  const ofEntry = entry && limitsOf(entry);
  const limits = [
    range(schema.minimum, schema.maximum),
    "exclusiveMinimum" in schema && `above ${schema.exclusiveMinimum}`,
    "exclusiveMaximum" in schema && `below ${schema.exclusiveMaximum}`,
    !(isNamed && schema.maxLength === 32) && range(schema.minLength, schema.maxLength, " characters"),
    range(schema.minItems, schema.maxItems, " entries"),
    entry && range(schema.minProperties, schema.maxProperties, " entries"),
    schema["x-kubernetes-list-type"] === "map" && `distinct by ${code(schema["x-kubernetes-list-map-keys"])}`,
    !isNamed && schema.pattern && `matches ${code(schema.pattern)}`,
    ofEntry && `each ${ofEntry}`,
  ];
  return limits.filter(Boolean).join("; ");
}

export function takesTemplates(schema: Schema): boolean {
  const { template = "script" } = (schema[MARKS] ?? {}) as Marks;
  const entry = entryOf(schema);
  return template !== "script" || (entry !== undefined && takesTemplates(entry));
}
