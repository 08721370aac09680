import * as fc from "fast-check";
import { expect, test } from "vitest";
import { Driver } from "../testing/driver.ts";
import { linearPattern } from "./pattern.ts";

const range = (length) => Array.from({ length }, (_, index) => index);

test("a pattern matches what it would in the usual engine, whatever its counts", () => {
  const count = fc.constantFrom("", "", "?", "*", "{2}", "{0,2}", "{2,}", "{1,20}?", "{18}");
  const { sequence } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 1 },
      fc.constantFrom("a", "b", ".", "[a{]", "[^\\]b]", "\\(", "\\x61"),
      fc.tuple(tie("sequence"), tie("sequence")).map(([a, b]) => `(${a}|${b})`),
    ),
    sequence: fc.array(fc.tuple(tie("atom"), count), { minLength: 1, maxLength: 2 }).map((all) => all.flat().join("")),
  }));
  const text = fc.string({ unit: fc.constantFrom("a", "a", "b", "(", "{"), maxLength: 5 });
  fc.assert(
    fc.property(sequence, text, (source, subject) => {
      expect(linearPattern(`^${source}$`).test(subject)).toBe(new RegExp(`^${source}$`).test(subject));
    }),
    { seed: 8, numRuns: 300 },
  );
  expect([31, 32].map((length) => linearPattern("^[0-9a-f]{32}$").test("f".repeat(length)))).toEqual([false, true]);
});

test.each(["a(?=b)", "(?<!a)b", "(a)\\1"])("%s is refused, as in RE2", (source) => {
  expect(() => linearPattern(source)).toThrow("cannot look around or refer back");
});

test("items whose templates together cost more than one pass may spend are begun over several", () => {
  const text = { name: "text", type: "string", default: "x".repeat(200_000) };
  const when = "{{ !params.text.startsWith(string(item)) }}";
  const driver = new Driver({ params: [text], tasks: [{ name: "each", forEach: range(600), when }] });
  expect(driver.task("each")).toMatchObject({ phase: "Succeeded", message: "600 items" });
});
