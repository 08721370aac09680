import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";

const faults = parse(readFileSync("test/docs/known-faults.yaml", "utf8"));

test("all 38 are listed", () => expect(faults).toHaveLength(38));

test.each(faults)("the tests exist for: $behaviour", ({ tests }) => {
  const isWritten = ({ file, title }) => {
    const source = readFileSync(file, "utf8").replaceAll(/\(\s+/g, "(");
    return ['"', "`"].some((quote) => source.includes(`(${quote}${title}${quote},`));
  };
  expect(tests).not.toHaveLength(0);
  expect(tests.filter((one) => !isWritten(one))).toEqual([]);
});
