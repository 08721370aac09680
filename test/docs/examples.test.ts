import { globSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const tests = globSync("test/**/*.test.ts", { exclude: ["test/docs/**"] }).map((file) => readFileSync(file, "utf8"));
const examples = readdirSync("examples", { withFileTypes: true }).flatMap((entry) =>
  entry.isDirectory() ? entry.name : [],
);

test.each(examples)("a test takes up examples/%s", (name) => {
  const use = new RegExp(`examples/${name}["/]|\\b(copyExample|runExample)\\((place, )?"${name}"`);
  expect(tests.some((source) => use.test(source))).toBe(true);
});
