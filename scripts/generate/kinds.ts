// Every kind that a user writes, in whole JSON Schema. The CRDs hold less, to fit the API server's limits.
import * as z from "zod";
import type { Schema } from "../../crds/definitions.ts";
import { RESOURCES } from "../../crds/resources.ts";
import { PipelineTestSpec } from "../../crds/schema/pipeline-test.ts";

export interface Kind {
  kind: string;
  description: string;
  spec: Schema;
  status?: Schema;
}

export function jsonSchemaOf(schema: z.ZodType): Schema {
  const { $schema: _, ...converted } = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override({ jsonSchema }) {
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.format === "date" || jsonSchema.format === "date-time") delete jsonSchema.pattern;
    },
  });
  return converted as Schema;
}

export function kinds(): Kind[] {
  const resources = RESOURCES.map(
    ({ kind, description, spec, status }): Kind => ({
      kind,
      description,
      spec: jsonSchemaOf(spec),
      status: jsonSchemaOf(status),
    }),
  );
  const description = "Cases for `leat test`: a file beside a Pipeline, and no resource of a cluster.";
  return [...resources, { kind: "PipelineTest", description, spec: jsonSchemaOf(PipelineTestSpec) }];
}
