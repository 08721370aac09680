import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ANNOTATIONS } from "../../../crds/schema/resource.ts";
import { Server } from "../../../test/simulation/cluster/server.ts";
import { RUNS } from "../../kube/client/kinds.ts";
import { KINDS } from "./backup.ts";
import { restore } from "./restore.ts";

const backup = JSON.parse(readFileSync("test/fixtures/compatibility/v1/backup.json", "utf8"));
const isHeld = ({ metadata }) => ANNOTATIONS.restoring in (metadata.annotations ?? {});
const everything = (server) => KINDS.flatMap((kind) => server.all(kind));

/** It goes down after so many writes. */
function apiOf(server, writes = Number.POSITIVE_INFINITY) {
  const write =
    (method) =>
    async (kind, object, ...more) => {
      if (writes-- <= 0) throw new Error("the connection was lost");
      return server[method](kind, method === "patch" ? server.get(kind, object.metadata) : object, ...more);
    };
  const list = async (...given) => server.list(...given);
  return { list, create: write("create"), replaceStatus: write("replaceStatus"), patch: write("patch") };
}

test("wherever a restore is cut short, nothing is let go early, and running it again finishes it", async () => {
  for (let writes = 0, isWhole = false; !isWhole; writes++) {
    const server = new Server({ now: Date.parse("2030-01-01") });
    isWhole = await restore(apiOf(server, writes), "fresh", backup).then(Boolean, () => false);
    const remembering = () => everything(server).filter(({ kind }) => !/Pool|Connection|ConfigMap/.test(kind));
    if (!remembering().every(isHeld)) {
      expect(everything(server)).toHaveLength(backup.items.length);
      expect(remembering().filter(({ status }) => status.observedGeneration !== 0)).toEqual([]);
    }
    await restore(apiOf(server), "fresh", backup);
    const uids = everything(server).map(({ metadata }) => metadata.uid);
    const owners = everything(server).flatMap(({ metadata }) => metadata.ownerReferences ?? []);
    expect([uids.length, everything(server).filter(isHeld)]).toEqual([backup.items.length, []]);
    expect(owners.filter(({ uid }) => uids.includes(uid))).toHaveLength(server.all(RUNS).length + 1);
  }
});

test("a backup of a later format is refused before anything is written", async () => {
  const [first, ...others] = backup.items;
  for (const later of [{ formatVersion: 2 }, { items: [...others, { ...first, status: { formatVersion: 2 } }] }])
    await expect(restore({}, "fresh", { ...backup, ...later })).rejects.toThrow("has format 2");
});

test("a finished restore does not pass for another when something has been deleted since", async () => {
  const server = new Server({ now: Date.parse("2030-01-01") });
  await restore(apiOf(server), "fresh", backup);
  const api = apiOf(server);
  const list = async (kind, ...more) => ({ ...(await api.list(kind, ...more)), ...(kind === RUNS && { items: [] }) });
  await expect(restore({ ...api, list }, "fresh", backup)).rejects.toThrow("has been restored");
});
