// Cases for `leat test`. They are files beside a Pipeline, and no resource of a cluster.
import * as z from "zod";
import { tableOptions } from "./etl/csv-reading.ts";
import { dnsLabel, json, jsonObject, namedList } from "./fields.ts";
import { resourceName } from "./resource.ts";

const rows = z.array(jsonObject);

const Given = z.strictObject({
  rows: rows.describe("In place of the task's from."),
  columns: tableOptions.shape.columns.describe("Types for some columns of rows. Default: those that from declares."),
  with: z.record(z.string(), rows).describe("In place of each source in with, by name.").optional(),
  params: jsonObject.describe("Values for the Pipeline's params.").optional(),
  date: z.iso.date("must be a day such as 2026-01-31").describe("The run's day.").optional(),
  item: json.describe("The item, for a task with forEach.").optional(),
  outputs: z
    .record(z.string(), json)
    .describe("The outputs of the upstream tasks that the steps read, by task.")
    .optional(),
  env: z.record(z.string(), z.string()).describe("In place of the task's variables of the same names.").optional(),
});

const Expect = z
  .strictObject({
    rows: rows.describe("What leaves the last step. A column that is null may be left out.").optional(),
    ordered: z
      .boolean()
      .describe("Whether the order of rows counts. Default: if the steps leave them sorted.")
      .optional(),
    outputs: jsonObject.describe("Some of the task's outputs, such as rowsRejected.").optional(),
    failure: z.string().describe("The reason that the task must fail with, such as CheckFailed.").optional(),
  })
  .refine(({ rows, outputs, failure }) => rows ?? outputs ?? failure, "set at least one of rows, outputs, failure")
  .refine(({ rows, failure }) => !(rows && failure), "a task that fails gives no rows; remove rows or failure")
  .refine(({ rows, ordered }) => rows ?? ordered === undefined, "ordered applies only to rows; remove it");

const TestCase = z.strictObject({
  name: z.string().min(1).describe("What the case shows."),
  task: dnsLabel.describe("The etl task whose steps to run."),
  given: Given.describe("What the steps get."),
  expect: Expect.describe("What must come of it."),
});
export type TestCase = z.infer<typeof TestCase>;

export const PipelineTestSpec = z.strictObject({
  pipeline: resourceName.describe("The Pipeline, which must be among the files too."),
  cases: namedList(TestCase, 1000).min(1).describe("Each runs the steps of one task on rows of its own."),
});
export type PipelineTestSpec = z.infer<typeof PipelineTestSpec>;
