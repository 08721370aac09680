import { globSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { clientPath, installClients } from "../cluster/clients.ts";
import { output, start } from "../support/command.ts";
import { installActionlint } from "../support/tools.ts";

const workflows = globSync(".github/workflows/*.yaml");
const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const env = { ...process.env, PATH: clientPath() };
const release = (...args) => start(process.execPath, ["scripts/release.ts", ...args], { env }).ended;

test("actionlint finds no fault in the workflows", { timeout: 600_000 }, async () => {
  expect(workflows).toHaveLength(2);
  expect(await start(await installActionlint(), workflows).ended).toEqual({ code: 0, stdout: "", stderr: "" });
});

test("the workflows call only targets that the Makefile has", () => {
  const text = workflows.map((file) => readFileSync(file, "utf8")).join("");
  const called = [...text.matchAll(/(?:make |target: \[)([a-z, -]+)/g)].flatMap(([, names]) => names.split(", "));
  const targets = readFileSync("Makefile", "utf8").match(/^[a-z-]+(?=:)/gm);
  expect(called).toContain("test");
  expect(targets).toEqual(expect.arrayContaining(called));
});

test("a tag must give the version of the package and the chart", async () => {
  expect(await release("check", `v${version}`)).toMatchObject({ code: 0 });
  const { code, stderr } = await release("check", "v99.0.0");
  expect([code, stderr.match(/set it to 99.0.0/g).length]).toEqual([2, 3]);
  expect(await release("check", version)).toMatchObject({ code: 2, stderr: expect.stringContaining("such as v1.2.3") });
});

test("the packed chart runs the published image", async ({ onTestFinished }) => {
  await installClients();
  const folder = mkdtempSync(join(tmpdir(), "leat-release-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  expect(await release("chart", "/", folder)).toMatchObject({ code: 2, stderr: expect.stringContaining("REPOSITORY") });
  expect(await release("chart", "example.com/team", folder)).toMatchObject({ code: 0 });
  const chart = join(folder, `leat-${version}.tgz`);
  const manifests = await output("helm", ["template", chart, "--kube-version=1.31.0", "--set=crds.enabled=false"], {
    env,
  });
  expect(manifests).toMatch(new RegExp(`image: "?example.com/team/leat:${version}"?\n`));
});

test("each native package that the image has for amd64 is locked for arm64 too", () => {
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  const native = Object.keys(packages).filter((name) => name.includes("linux-x64"));
  expect(native).toContain("node_modules/@duckdb/node-bindings-linux-x64");
  expect(native.filter((name) => !packages[name].dev && !packages[name.replace("x64", "arm64")])).toEqual([]);
});
