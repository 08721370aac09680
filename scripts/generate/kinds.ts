// Every kind that a user writes, in whole JSON Schema. The CRDs hold less, to fit the API server's limits.
import * as z from "zod";
import { definitions } from "../../crds/definitions.ts";
import { AssetSpec, AssetStatus } from "../../crds/schema/asset.ts";
import { BackfillSpec, BackfillStatus } from "../../crds/schema/backfill.ts";
import { ConnectionSpec, ConnectionStatus } from "../../crds/schema/connections/connection.ts";
import { PipelineSpec } from "../../crds/schema/pipeline.ts";
import { PipelineStatus } from "../../crds/schema/pipeline-status.ts";
import { PipelineTestSpec } from "../../crds/schema/pipeline-test.ts";
import { PoolSpec, PoolStatus } from "../../crds/schema/pool.ts";
import { RunSpec } from "../../crds/schema/run.ts";
import { RunStatus } from "../../crds/schema/run-status.ts";

export interface Schema {
  [keyword: string]: unknown;
  type?: string;
  description?: string;
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  additionalProperties?: Schema | boolean;
  anyOf?: Schema[];
}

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

const RESOURCES: Record<string, [spec: z.ZodType, status: z.ZodType]> = {
  Pipeline: [PipelineSpec, PipelineStatus],
  PipelineRun: [RunSpec, RunStatus],
  Backfill: [BackfillSpec, BackfillStatus],
  Connection: [ConnectionSpec, ConnectionStatus],
  Pool: [PoolSpec, PoolStatus],
  Asset: [AssetSpec, AssetStatus],
};

export function kinds(): Kind[] {
  const resources = definitions().map(({ spec: { names, versions } }): Kind => {
    const [spec, status] = RESOURCES[names.kind]?.map(jsonSchemaOf) ?? [];
    if (!spec) throw new Error(`add ${names.kind} to RESOURCES in ${import.meta.filename}`);
    return { kind: names.kind, description: versions[0]?.schema.openAPIV3Schema.description ?? "", spec, status };
  });
  const description = "Cases for `leat test`: a file beside a Pipeline, and no resource of a cluster.";
  return [...resources, { kind: "PipelineTest", description, spec: jsonSchemaOf(PipelineTestSpec) }];
}
