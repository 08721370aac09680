import { globSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { API_VERSION } from "../../crds/schema/resource.ts";
import { readManifests } from "../../operator/cli/files/manifests.ts";
import { readYaml } from "../../operator/cli/files/yaml.ts";
import { MISSING_BASE } from "../../operator/plan/definition/other-pipelines.ts";
import { stream } from "../support/manifests.ts";
import { placed } from "./fragments.ts";
import { faultsForOtherTools } from "./other-tools.ts";
import { blocksOf, PAGES } from "./pages.ts";

const folder = mkdtempSync(join(tmpdir(), "leat-docs-"));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(text) {
  writeFileSync(join(folder, "block.yaml"), text);
  return join(folder, "block.yaml");
}

/** Warnings count, but for that of an instance whose base is in another block. */
function faultsIn(text) {
  const { documents, faults: inSyntax } = readYaml(saved(text));
  const faults = [...inSyntax, ...documents.flatMap((document) => document.changedValues())].map(
    ({ message }) => message,
  );
  const ours = [];
  for (const { value } of documents) {
    const whole = value.apiVersion === API_VERSION ? value : placed(value);
    if (whole) ours.push(whole);
    else faults.push(...(faultsForOtherTools(value) ?? ["fragments.ts and other-tools.ts cannot tell what this is"]));
  }
  const { problems } = readManifests([saved(stream(ours))], false);
  return [...faults, ...problems.map(({ message }) => message).filter((message) => !message.includes(MISSING_BASE))];
}

const unindented = (text) => text.replaceAll(/^ +/gm, "");

/** Patches and Helm templates mean nothing by themselves. Those in this folder have a test that builds them. */
const built = globSync("examples/gitops/**/*.yaml").map((file) => unindented(readFileSync(file, "utf8")));
const blocks = PAGES.flatMap(blocksOf).filter(({ text }) => !built.some((file) => file.includes(unindented(text))));

test.each(blocks.filter(({ language }) => /^ya?ml$/.test(language)))("the YAML at $where is valid", ({ text }) => {
  expect(faultsIn(text)).toEqual([]);
});

test("every block names its language, or holds no YAML", () => {
  const unnamed = blocks.filter(
    ({ language, text }) => language === "" && /^(- )?(apiVersion|spec|name|tasks):/m.test(text),
  );
  expect(unnamed).toEqual([]);
});

test.each([
  ["- {name: a, dependsOn: [b], when: '{{ tasks.c.phase }}'}", /tasks has no "c"/],
  ["- cast: [{column: a, type: WHOLE}]", /must be one of/],
  ["from: {path: a.csv, delimeter: ','}", /did you mean "delimiter"/],
  ["schedule: {cron: '61 * * * *'}", /schedule.cron/],
  ["spec: {type: s3, url: 'gs://a'}", /must start with s3/],
  ["env: [{name: A, value: 3.10}]", /YAML reads 3.10/],
  ["replicas: many", /replicas must be integer/],
  ["- {verbs: [get], resource: [jobs]}", /resource is no field/],
  ["{apiVersion: v1, kind: Secret, stringdata: {}}", /stringdata is no field/],
  ["colour: blue", /cannot tell what this is/],
])("a mistake in a piece such as %s is found", (text, fault) => {
  expect(faultsIn(text)).toEqual([expect.stringMatching(fault)]);
});

const examples = Object.groupBy(globSync("examples/**/*.yaml", { exclude: ["examples/gitops/**"] }), dirname);

test.each(Object.entries(examples))("%s is valid with no warning", (_, files) => {
  expect(readManifests(files).problems).toEqual([]);
});
