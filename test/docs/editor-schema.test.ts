import { globSync, readFileSync } from "node:fs";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { expect, test } from "vitest";
import { readYaml } from "../../operator/cli/files/yaml.ts";
import { pipeline, resource } from "../support/manifests.ts";

// Ajv's strict mode refuses a keyword that it does not know, so one left over from the CRDs would fail here.
const ajv = addFormats(new Ajv({ allErrors: true, strictTypes: false, inlineRefs: false }));
const check = ajv.compile(JSON.parse(readFileSync("crds/editor/leat.schema.json", "utf8")));

function faults(document) {
  check(document);
  const errors = (check.errors ?? []).filter(({ keyword }) => keyword !== "if");
  return errors.map(({ instancePath, keyword }) => `${instancePath} ${keyword}`);
}

test.each(globSync("examples/**/*.yaml", { exclude: ["examples/gitops"] }))("%s has no fault", (file) => {
  expect(readYaml(file).documents.flatMap(({ value }) => faults(value))).toEqual([]);
});

const withTask = (task, section = "tasks") => pipeline({ tasks: [{ name: "a" }], [section]: [{ name: "b", ...task }] });

test.each([
  [withTask({ dependson: [] }), "/spec/tasks/0 additionalProperties"],
  [withTask({ triggerRule: "all_done" }), "/spec/tasks/0/triggerRule enum"],
  [withTask({ timeout: "5 minutes" }), "/spec/tasks/0/timeout pattern"],
  [withTask({ retry: { limit: "3" } }, "handlers"), "/spec/handlers/0/retry/limit type"],
  [withTask({ etl: { to: [{ path: "a.csv" }] } }, "finally"), "/spec/finally/0/etl required"],
  [
    withTask({ etl: { from: { path: "a" }, steps: [{ limit: 1, sort: ["a"] }] } }),
    "/spec/tasks/0/etl/steps/0 maxProperties",
  ],
  [resource("Pool", "p", {}), "/spec required"],
  [resource("Connection", "c", { type: "postgresql" }), "/spec/type enum"],
  [resource("Backfill", "b", { pipeline: "p", start: "soon", end: "2026-01-01" }), "/spec/start pattern"],
  [resource("PipelineRun", "r", { pipeline: "p", param: {} }), "/spec additionalProperties"],
  [resource("Asset", "Orders", {}), "/metadata/name pattern"],
  [resource("PipelineTest", "t", { pipeline: "p", cases: [] }), "/spec/cases minItems"],
  [resource("Pipline", "p", {}), "/kind enum"],
  [{ ...resource("Pool", "p", { slots: 1 }), apiVersion: "leat.dev/v1" }, "/apiVersion const"],
  [{ apiVersion: "v1", kind: "List", items: [resource("Pool", "p", {})] }, "/items/0/spec required"],
])("mistake %# is marked, and nothing else", (document, fault) => {
  expect(faults(document)).toEqual([fault]);
});

test.each([
  { apiVersion: "tekton.dev/v1", kind: "Pipeline", metadata: { name: "ci" }, spec: { tasks: [{ runAfter: [] }] } },
  { apiVersion: "v1", kind: "Secret", metadata: { name: "s" }, stringData: { a: "b" } },
  { resources: ["pipeline.yaml"] },
  null,
])("another tool's document is left alone (%#)", (document) => {
  expect(faults(document)).toEqual([]);
});

test("kubectl apply -f crds/ finds only CRDs", () => {
  const kinds = globSync("crds/*.{json,yaml,yml}").flatMap((file) =>
    readYaml(file).documents.map(({ value }) => value.kind),
  );
  expect(new Set(kinds)).toEqual(new Set(["CustomResourceDefinition"]));
});
