import { expect, test } from "vitest";
import { Store } from "../controller/store.ts";
import { confirmAbsences } from "./absences.ts";

test("a run that the cache lacks is read before it is taken for deleted", async () => {
  const named = (name) => ({ metadata: { namespace: "data", name, resourceVersion: "7" } });
  const [runs, asked] = [new Store({ onChange() {} }), []];
  runs.update(named("known"));
  const get = async (_, { name }) => (asked.push(name) && name === "late" ? named(name) : undefined);
  await confirmAbsences("data", ["known", "late", "deleted"], { api: { get }, resources: { runs } });
  expect([asked, runs.all().map(({ metadata }) => metadata.name)]).toEqual([
    ["late", "deleted"],
    ["known", "late"],
  ]);
});
