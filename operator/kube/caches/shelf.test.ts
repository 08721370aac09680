import { expect, test } from "vitest";
import { partsOf } from "../../plan/run/outputs/pieces.ts";
import { newRun } from "../../plan/testing/driver.ts";
import { ApiError } from "../client/transport.ts";
import { PartRefused, Shelf, writeParts } from "./shelf.ts";

function apiOf(maps = new Map()) {
  const reads = [];
  return {
    reads,
    get: async (_, { name }) => reads.push(name) && maps.get(name),
    async create(_, map) {
      if (maps.has(map.metadata.name)) throw new ApiError(409, "already exists");
      maps.set(map.metadata.name, map);
    },
  };
}

const run = newRun();
const parts = partsOf({ outputs: { rows: 7 } }, run);
const groups = [parts.map(({ name }) => name)];

test("parts may be written twice, and are read once however often they are asked for", async () => {
  const [api, shelf] = [apiOf(), new Shelf()];
  for (const _ of [1, 2]) await writeParts(api, run, parts);
  api.reads.length = 0;
  for (const _ of [1, 2])
    expect(await shelf.lend(api, (pieces) => pieces(run, groups))).toEqual([
      { formatVersion: 1, outputs: { rows: 7 } },
    ]);
  expect(api.reads).toHaveLength(1);
});

test("a ConfigMap that the run does not own is neither read nor taken for written", async () => {
  const api = apiOf();
  await writeParts(api, newRun({}, { uid: "another" }), parts);
  expect(await new Shelf().lend(api, (pieces) => pieces(run, groups))).toEqual([undefined]);
  await expect(writeParts(api, run, parts)).rejects.toThrow(PartRefused);
});
