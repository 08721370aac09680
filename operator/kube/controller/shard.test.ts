import { PassThrough } from "node:stream";
import { setImmediate as turn } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { JOBS } from "../client/kinds.ts";
import { Reflector } from "./reflector.ts";
import { HAND_OVER_MS, Shard } from "./shard.ts";
import { Store } from "./store.ts";

const object = (namespace, name, version) => ({ metadata: { namespace, name, resourceVersion: String(version) } });
const page = (...items) => ({ items, metadata: { resourceVersion: "5" } });

/** A shard that has the namespace a, and Jobs in a and b. `listOne` answers a request for one namespace. */
async function started(listOne) {
  const streams = { Namespace: new PassThrough({ objectMode: true }), Job: new PassThrough({ objectMode: true }) };
  const all = { Namespace: page(object(undefined, "a", 1)), Job: page(object("a", "x", 2), object("b", "y", 3)) };
  const api = {
    list: async ({ kind }, { namespace }) => (namespace ? listOne() : all[kind]),
    watch: async ({ kind }) => streams[kind],
  };
  const [around, jobs, stop] = [{ api, onFailure() {} }, new Store({ onChange() {} }), new AbortController()];
  onTestFinished(() => stop.abort());
  const shard = new Shard("shard=one", around, () => {});
  const watch = new Reflector(JOBS, {}, jobs, { ...around, serves: shard.serves });
  void shard.watch.run(stop.signal);
  await shard.watch.synced;
  shard.serveAllMatching();
  void watch.run(stop.signal);
  await watch.synced;
  async function send(kind, type, changed) {
    streams[kind].write({ type, object: changed });
    await turn();
  }
  const held = () => jobs.all().map(({ metadata }) => metadata.name);
  return { shard, send, held, change: (joining, leaving) => shard.change(joining, leaving, [watch]) };
}

test("a namespace leaves at once, and joins after its last operator has had time to stop", async () => {
  const { shard, send, held, change } = await started(() => page(object("b", "y", 3)));
  await send("Job", "ADDED", object("b", "z", 6));
  expect(held()).toEqual(["x"]);
  const before = Date.now();
  await send("Namespace", "ADDED", object(undefined, "b", 7));
  await send("Namespace", "DELETED", object(undefined, "a", 8));
  const { wakeAt, ...atOnce } = shard.due(before);
  expect(atOnce).toEqual({ joining: [], leaving: ["a"] });
  expect(wakeAt).toBeGreaterThanOrEqual(before + HAND_OVER_MS);
  expect(shard.due(wakeAt)).toEqual({ joining: ["b"], leaving: ["a"] });
  await change(["b"], ["a"]);
  expect([held(), shard.due(wakeAt)]).toEqual([["y"], { joining: [], leaving: [] }]);
});

test("an object that is deleted while its namespace is being read does not come back", async () => {
  const answer = Promise.withResolvers();
  const { send, held, change } = await started(() => answer.promise);
  const joined = change(["b"], []);
  await send("Job", "DELETED", object("b", "y", 6));
  answer.resolve(page(object("b", "y", 3)));
  await joined.then(turn);
  expect(held()).toEqual(["x"]);
});

test("a namespace that cannot be read does not join, and one that leaves still does", async () => {
  const { shard, held, change } = await started(() => Promise.reject(new Error("unavailable")));
  await expect(change(["b"], ["a"])).rejects.toThrow("unavailable");
  expect([held(), shard.serves("a"), shard.serves("b")]).toEqual([[], false, false]);
});
