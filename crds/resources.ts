// The kinds of resource. Every one is listed here.
import type * as z from "zod";
import { AssetSpec, AssetStatus } from "./schema/asset.ts";
import { BackfillSpec, BackfillStatus } from "./schema/backfill.ts";
import { ConnectionSpec, ConnectionStatus } from "./schema/connections/connection.ts";
import { PipelineSpec } from "./schema/pipeline.ts";
import { PipelineStatus } from "./schema/pipeline-status.ts";
import { PoolSpec, PoolStatus } from "./schema/pool.ts";
import { RunSpec } from "./schema/run.ts";
import { RunStatus } from "./schema/run-status.ts";

interface Column {
  name: string;
  jsonPath: string;
  type: "string" | "integer" | "date";
}

export interface Resource {
  kind: string;
  shortName?: string;
  description: string;
  spec: z.ZodType;
  status: z.ZodType;
  columns: Column[];
}

const column = (name: string, jsonPath: string, type: Column["type"] = "string"): Column => ({ name, jsonPath, type });
const AGE = column("Age", ".metadata.creationTimestamp", "date");
const MESSAGE = column("Message", ".status.message");
const PIPELINE = column("Pipeline", ".spec.pipeline");
const SUMMARY = ["Phase", "Progress", "Duration"].map((name) => column(name, `.status.${name.toLowerCase()}`));

export const RESOURCES: readonly Resource[] = [
  {
    kind: "Pipeline",
    shortName: "lp",
    description: "The lasting definition of a data pipeline.",
    spec: PipelineSpec,
    status: PipelineStatus,
    columns: [...SUMMARY, column("Next", ".status.nextRunAt"), AGE, MESSAGE],
  },
  {
    kind: "PipelineRun",
    shortName: "lpr",
    description: "One execution of a Pipeline.",
    spec: RunSpec,
    status: RunStatus,
    columns: [PIPELINE, ...SUMMARY, AGE, MESSAGE],
  },
  {
    kind: "Backfill",
    description: "Runs a Pipeline for each interval of a range.",
    spec: BackfillSpec,
    status: BackfillStatus,
    columns: [PIPELINE, ...SUMMARY, AGE, MESSAGE],
  },
  {
    kind: "Connection",
    description: "An outside system that tasks use.",
    spec: ConnectionSpec,
    status: ConnectionStatus,
    columns: [column("Type", ".spec.type"), column("Breaker", ".status.state"), AGE, MESSAGE],
  },
  {
    kind: "Pool",
    description: "A limit on attempts at once, shared by the Pipelines of a namespace.",
    spec: PoolSpec,
    status: PoolStatus,
    columns: [
      column("Slots", ".spec.slots", "integer"),
      column("Used", ".status.used", "integer"),
      column("Waiting", ".status.waiting", "integer"),
      AGE,
    ],
  },
  {
    kind: "Asset",
    description: "The numbered updates of a dataset. It is made on first use.",
    spec: AssetSpec,
    status: AssetStatus,
    columns: [column("Updates", ".status.lastEvent", "integer"), column("Updated", ".status.updatedAt", "date"), AGE],
  },
];
