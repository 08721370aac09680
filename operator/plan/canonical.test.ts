import * as fc from "fast-check";
import { expect, test } from "vitest";
import { canonicalJson, isSameJson } from "./canonical.ts";

test("two values are the same exactly when their canonical JSON is", async () => {
  const key = fc.constantFrom("a", "0", "length", "constructor");
  const value = fc.anything({ key, values: [fc.constantFrom(undefined, null, 0, "0")], maxDepth: 2, maxKeys: 2 });
  const agree = (a, b) => void expect(isSameJson([a], [b])).toBe(canonicalJson([a]) === canonicalJson([b]));
  await fc.assert(
    fc.property(value, value, (a, b) => {
      agree(a, b);
      agree(a, JSON.parse(canonicalJson([a]))[0]);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
