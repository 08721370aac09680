import { expect, test } from "vitest";
import { clipped } from "./tables.ts";

test.each([
  ["it has 4", 8, "it has 4"],
  ["it has 40", 8, "it has …"],
  ["\x1b[31mFailed\x1b[39m: why", 4, "\x1b[31mFai…\x1b[39m"],
  ["in a pipe", undefined, "in a pipe"],
])("%j in %s columns is %j", (line, columns, shown) => {
  expect(clipped(line, columns)).toBe(shown);
});
