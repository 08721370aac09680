// Turns the zod schemas into CustomResourceDefinitions. `make generate` writes them beside this file.
import * as z from "zod";
import { RESOURCES, type Resource } from "./resources.ts";
import { MARKS } from "./schema/fields.ts";
import { PipelineSpec } from "./schema/pipeline.ts";
import { GROUP, VERSION } from "./schema/resource.ts";
import { RunnerKinds } from "./schema/runner-kinds.ts";
import { Listening } from "./schema/task.ts";

export interface Schema {
  [keyword: string]: unknown;
  type?: string;
  description?: string;
  required?: string[];
  properties?: Record<string, Schema>;
  items?: Schema;
  additionalProperties?: Schema | boolean;
  anyOf?: Schema[];
}

const OPEN = { "x-kubernetes-preserve-unknown-fields": true };
const isAnything = (schema: Schema | boolean | undefined): boolean =>
  typeof schema === "object" && !schema.type && !schema.anyOf;

/** Rewrites JSON Schema into the structural subset that the API server takes. */
function structural({ [MARKS]: _, properties, items, additionalProperties, anyOf, ...rest }: Schema): Schema {
  if (rest.minimum === Number.MIN_SAFE_INTEGER) delete rest.minimum;
  if (rest.maximum === Number.MAX_SAFE_INTEGER) delete rest.maximum;
  if (rest.format === "date-time") delete rest.pattern;
  // On an object it only says which fields are required.
  if (anyOf && rest.type === "object") Object.assign(rest, { anyOf });
  else if (anyOf) {
    if (anyOf.map(({ type }) => type).join() !== "integer,string") {
      throw new Error(`a CRD's only union is of integer and string, not ${JSON.stringify(anyOf)}`);
    }
    return { ...rest, "x-kubernetes-int-or-string": true, pattern: anyOf[1]?.pattern };
  }
  if (!rest.type) return { ...rest, ...OPEN };
  const schema: Schema = rest;
  if (items) schema.items = structural(items);
  if (properties) {
    schema.properties = Object.fromEntries(
      Object.entries(properties).map(([name, field]) => [name, structural(field)]),
    );
  }
  if (isAnything(additionalProperties)) return { ...schema, ...OPEN };
  if (typeof additionalProperties === "object") schema.additionalProperties = structural(additionalProperties);
  return schema;
}

const convert = (schema: z.ZodType): Schema =>
  structural(z.toJSONSchema(schema, { target: "openapi-3.0", io: "input", unrepresentable: "any" }) as Schema);

function definition({ kind, shortName, description, spec, status, columns }: Resource) {
  const singular = kind.toLowerCase();
  const openAPIV3Schema = {
    type: "object",
    description,
    required: ["spec"],
    properties: {
      apiVersion: { type: "string" },
      kind: { type: "string" },
      // Names become label values.
      metadata: { type: "object", properties: { name: { type: "string", maxLength: 63 } } },
      spec: spec === PipelineSpec ? pipelineSpec() : convert(spec),
      // Without a status, kstatus would call a new object healthy before the operator has seen it.
      status: { ...convert(status), default: { observedGeneration: -1 } },
    },
  };
  return {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: { name: `${singular}s.${GROUP}` },
    spec: {
      group: GROUP,
      scope: "Namespaced",
      names: { kind, singular, plural: `${singular}s`, shortNames: shortName && [shortName], categories: ["leat"] },
      versions: [
        {
          name: VERSION,
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: columns,
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}

export type Definition = ReturnType<typeof definition>;

function withoutDescriptions(schema: Schema): Schema {
  return JSON.parse(
    JSON.stringify(schema, (key, value) => (key === "description" && typeof value === "string" ? undefined : value)),
  );
}

/** For room, the operator checks the connectors' options where they only repeat those of `from` and `to`, or nest. */
function openConnectorOptions({ properties: etl = {} }: Schema = {}): void {
  for (const owner of [etl.with?.items, etl.quarantine, etl.from?.properties?.http]) {
    const fields = owner?.properties ?? {};
    for (const [name, { description }] of Object.entries(fields)) {
      if (["http", "kafka", "paging", "since"].includes(name)) fields[name] = { type: "object", description, ...OPEN };
    }
  }
}

/**
 * `finally` and `handlers` repeat the task's schema, and three whole copies would not fit a CRD's 256 KiB. The copies
 * have no descriptions, and leave the inside of the large kinds to the operator.
 */
function pipelineSpec(): Schema {
  const spec = convert(PipelineSpec);
  openConnectorOptions(spec.properties?.tasks?.items?.properties?.etl);
  for (const list of [spec.properties?.finally, spec.properties?.handlers]) {
    const fields = list?.items?.properties ?? {};
    for (const [name, field] of Object.entries(fields)) {
      if (name in RunnerKinds.shape) fields[name] = { type: "object", ...OPEN };
      else if (!(name in Listening.shape)) fields[name] = withoutDescriptions(field);
    }
  }
  return spec;
}

export const definitions = (): Definition[] => RESOURCES.map(definition);
