// One JSON Schema for any file that holds Leat's resources. It is draft 7, which every editor reads.
import type { Schema } from "../../crds/definitions.ts";
import { API_VERSION, GROUP, resourceName } from "../../crds/schema/resource.ts";
import { jsonSchemaOf, type Kind } from "./kinds.ts";

/** A shorter schema is not worth a reference. */
const SHARED_FROM = 150;

function mapInner(schema: Schema, change: (inner: Schema, name: string) => Schema, name: string): Schema {
  const { properties, items, additionalProperties } = schema;
  const fields = Object.entries(properties ?? {}).map(([field, inner]) => [field, change(inner, field)]);
  return {
    ...schema,
    ...(properties && { properties: Object.fromEntries(fields) }),
    ...(items && { items: change(items, `${name}-entry`) }),
    ...(typeof additionalProperties === "object" && { additionalProperties: change(additionalProperties, name) }),
  };
}

function withoutExtensions(schema: Schema): Schema {
  const standard = Object.entries(schema).filter(([keyword]) => !/^x-|^propertyNames$/.test(keyword));
  return mapInner(Object.fromEntries(standard), withoutExtensions, "");
}

/** The given definitions, and one more for each schema that occurs in them twice, named after its first field. */
function withSharedParts(roots: Record<string, Schema>): Record<string, Schema> {
  const uses = new Map<string, number>();
  const count = ({ description: _, ...body }: Schema): Schema => {
    const key = JSON.stringify(body);
    uses.set(key, (uses.get(key) ?? 0) + 1);
    return uses.get(key) === 1 ? mapInner(body, count, "") : body;
  };
  for (const root of Object.values(roots)) count(root);

  const defined: Record<string, Schema> = { ...roots };
  const names = new Map<string, string>();
  const share = (schema: Schema, field: string): Schema => {
    const { description, ...body } = schema;
    const key = JSON.stringify(body);
    if (uses.get(key) === 1 || key.length < SHARED_FROM) return mapInner(schema, share, field);
    if (!names.has(key)) {
      let name = field;
      for (let number = 2; name in defined; number++) name = `${field}-${number}`;
      names.set(key, name);
      // The name is taken before the fields inside can ask for it.
      defined[name] = body;
      defined[name] = mapInner(body, share, field);
    }
    return { description, $ref: `#/$defs/${names.get(key)}` };
  };
  for (const [name, root] of Object.entries(roots)) defined[name] = mapInner(root, share, name);
  return defined;
}

const when = (properties: Record<string, Schema>, then: Schema): Schema => ({
  if: { type: "object", properties, required: Object.keys(properties) },
  then,
});

export function editorSchema(kinds: readonly Kind[]): Schema {
  const names = kinds.map(({ kind }) => kind);
  const strings = { type: "object", additionalProperties: { type: "string" } };
  const resource: Schema = {
    required: ["kind", "metadata", "spec"],
    additionalProperties: false,
    properties: {
      apiVersion: { const: API_VERSION },
      kind: { enum: names },
      metadata: {
        type: "object",
        properties: {
          name: jsonSchemaOf(resourceName),
          namespace: { type: "string" },
          labels: strings,
          annotations: strings,
        },
      },
      spec: { type: "object" },
      status: { description: "Written by the operator." },
    },
    allOf: kinds.map(({ kind, description }) =>
      when({ kind: { const: kind } }, { properties: { kind: { description }, spec: { $ref: `#/$defs/${kind}` } } }),
    ),
  };
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    $comment: "Generated from crds/schema by `make generate`. Do not edit.",
    title: "Leat",
    // Examples are offered for completion, and hold nothing against another tool's document.
    properties: { apiVersion: { examples: [API_VERSION] }, kind: { examples: names } },
    allOf: [
      when({ apiVersion: { type: "string", pattern: `^${GROUP.replace(".", "\\.")}(/|$)` } }, resource),
      when({ kind: { const: "List" } }, { properties: { items: { items: { $ref: "#" } } } }),
    ],
    $defs: withSharedParts(Object.fromEntries(kinds.map(({ kind, spec }) => [kind, withoutExtensions(spec)]))),
  };
}
