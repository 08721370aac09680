import { expect, test } from "vitest";
import { newRun } from "../../plan/testing/driver.ts";
import { Resources } from "./resources.ts";

test("a planner sees nothing of another namespace, by any spelling of a name", () => {
  const resources = new Resources(() => {}, 10);
  const metadata = { namespace: "finance", name: "x", uid: "1", resourceVersion: "1" };
  for (const store of ["pipelines", "runs", "backfills", "assets", "connections"])
    resources[store].update({ ...newRun({ pipeline: "x" }), metadata });
  const seenFrom = (namespace, name) => {
    const { pipeline, run, runsOf, backfillsOf, asset, connection } = resources.viewFor(
      "run",
      `${namespace}/run`,
    ).world;
    return [pipeline, run, runsOf, backfillsOf, asset, connection].flatMap((read) => read(name) ?? []);
  };
  expect(seenFrom("finance", "x")).toHaveLength(6);
  expect(["x", "finance/x", "../finance/x", "/finance/x"].flatMap((name) => seenFrom("data", name))).toEqual([]);
});
