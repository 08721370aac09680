// The `leat` command as a user gets it: installed outside the checkout, on the oldest Node that it supports.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { output } from "../support/command.ts";

const root = mkdtempSync(join(tmpdir(), "leat-package-"));
const source = join(root, "source");
const PATH = [
  join(root, "node/node_modules/.bin"),
  ...process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules")),
].join(delimiter);
const run = (cwd, program, ...args) => output(program, args, { cwd, env: { ...process.env, PATH } });

async function installed(name, specifier) {
  const folder = join(root, name);
  mkdirSync(folder);
  await run(folder, "npm", "init", "--yes");
  await run(folder, "npm", "install", "--prefer-offline", specifier);
  return folder;
}

beforeAll(async () => {
  await installed("node", "node@20");
  // The work tree rather than HEAD, so that this tests what is about to be committed.
  const files = (await output("git", ["ls-files", "--cached", "--others", "--exclude-standard", "-z"])).split("\0");
  for (const file of files.filter(existsSync)) cpSync(file, join(source, file));
  await run(source, "git", "init", "--quiet");
  await run(source, "git", "add", ".");
  await run(
    source,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@test.invalid",
    "commit",
    "--quiet",
    "--message=test",
  );
});

afterAll(() => rmSync(root, { recursive: true, force: true }));

async function tarball() {
  // Packing the checkout itself would rebuild dist/ under the feet of other tests.
  symlinkSync(resolve("node_modules"), join(source, "node_modules"));
  const [{ filename }] = JSON.parse(await run(source, "npm", "pack", "--json", `--pack-destination=${root}`));
  return join(root, filename);
}

test.each([
  ["tarball", tarball],
  ["git", () => `git+file://${source}`],
])("installed from a %s, it runs the example on Node 20", async (name, specifier) => {
  const folder = await installed(name, await specifier());
  expect(await run(folder, "node", "--version")).toMatch(/^v20\./);
  const example = join(folder, "flights");
  cpSync(join(folder, "node_modules/leat/examples/flights"), example, { recursive: true });
  expect(existsSync(join(example, "out"))).toBe(false);
  const { status } = JSON.parse(
    await run(example, join(folder, "node_modules/.bin/leat"), "run", "pipeline.yaml", "-o", "json"),
  );
  expect(status.phase).toBe("Succeeded");
  const lines = (file) => readFileSync(join(example, file), "utf8").trim().split("\n");
  expect(lines("out/delays.csv")).toHaveLength(lines("expected-delays.csv").length);

  expect(
    await run(folder, join(folder, "node_modules/.bin/leat"), "test", "node_modules/leat/examples/sales"),
  ).toContain("3 of 3 cases passed");

  expect(await run(folder, join(folder, "node_modules/.bin/leat"), "init", "shop")).toContain("leat.schema.json");
  // It gets this far only if the Kubernetes client loads.
  await expect(
    run(folder, join(folder, "node_modules/.bin/kubectl-leat"), "status", "--kubeconfig=absent"),
  ).rejects.toThrow("cannot read the kubeconfig");

  await run(folder, join(folder, "node_modules/.bin/leat"), "run", resolve("test/fixtures/formats/pipeline.yaml"));
  expect(readFileSync(join(folder, "people.ndjson"), "utf8")).toBe('{"id":1,"name":"Zoë"}\n');
});
