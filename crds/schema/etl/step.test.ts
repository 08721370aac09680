import { expect, test } from "vitest";
import { Step } from "./step.ts";

const column = "a";

test.each<[unknown, string]>([
  [{ cast: [{ column, type: "DECIMAL" }] }, "DECIMAL(18,2)"],
  [{ cast: [{ column, type: "DECIMAL(39,2)" }] }, "at most 38 digits"],
  [{ cast: [{ column, type: "BIGINT", format: "%Y" }] }, "format needs the type"],
  [{ mask: [{ column, keepLast: 4, hash: { saltEnv: "SALT" } }] }, "at most one of keepLast, hash"],
  [{ mask: [{ column, hash: { saltEnv: "my secret" } }] }, "name of a variable"],
  [{ flatten: { prefix: "" } }, "need a column"],
  [{ flatten: { column, paths: [{ name: "b", path: "b" }] } }, "must start with $"],
  [{ bin: { column } }, "exactly one of width, edges"],
  [{ bin: { column, edges: [2, 2] } }, "rising order"],
  [{ bin: { column, edges: [1, 2], labels: ["x", "y"] } }, "one label more"],
  [{ dedupe: { latestBy: column } }, "latestBy needs by"],
  [{ join: { with: "b" } }, "set using or condition"],
  [{ join: { with: "b", type: "Cross", using: [column] } }, "takes neither"],
  [{ join: { with: "b", type: "AsOf", using: [column] } }, "AsOf needs a condition"],
  [{ script: { node: "x", python: "x" } }, "exactly one of node, python"],
])("%j is refused", (step, message) => {
  expect(Step.safeParse(step).error?.issues.map((issue) => issue.message)).toEqual([expect.stringContaining(message)]);
});
