import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";

test.each(parse(readFileSync("test/docs/known-faults.yaml", "utf8")))(
  "the tests exist for: $behaviour",
  ({ tests }) => {
    const isWritten = ({ file, title }) => {
      const source = readFileSync(file, "utf8").replaceAll(/\(\s+/g, "(");
      return ['"', "`"].some((quote) => source.includes(`(${quote}${title}${quote},`));
    };
    expect(tests).not.toHaveLength(0);
    expect(tests.filter((one) => !isWritten(one))).toEqual([]);
  },
);
