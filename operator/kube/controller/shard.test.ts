import { PassThrough } from "node:stream";
import { setImmediate as turn } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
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
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => {
    stop.abort();
    vi.useRealTimers();
  });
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
  /** Labels b for this shard, and lets the hand-over's time pass. */
  async function claimB() {
    await send("Namespace", "ADDED", object(undefined, "b", 7));
    vi.advanceTimersByTime(HAND_OVER_MS);
  }
  return { shard, send, held, claimB, change: () => shard.change([watch]) };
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
  vi.setSystemTime(wakeAt);
  await change();
  expect([held(), shard.due(wakeAt)]).toEqual([["y"], { joining: [], leaving: [] }]);
});

test("an object that is deleted while its namespace is being read does not come back", async () => {
  const answer = Promise.withResolvers();
  const { send, held, claimB, change } = await started(() => answer.promise);
  await claimB();
  const joined = change();
  await send("Job", "DELETED", object("b", "y", 6));
  answer.resolve(page(object("b", "y", 3)));
  await joined.then(turn);
  expect(held()).toEqual(["x"]);
});

test("a namespace that cannot be read does not join, and one that leaves still does", async () => {
  const { shard, send, held, claimB, change } = await started(() => Promise.reject(new Error("unavailable")));
  await claimB();
  await send("Namespace", "DELETED", object(undefined, "a", 8));
  await expect(change()).rejects.toThrow("unavailable");
  expect([held(), shard.serves("a"), shard.serves("b")]).toEqual([[], false, false]);
});

test("a namespace that is relabelled while another is being read has left before passes begin again", async () => {
  const answer = Promise.withResolvers();
  const { send, held, claimB, change } = await started(() => answer.promise);
  await claimB();
  const joined = change();
  await send("Namespace", "DELETED", object(undefined, "a", 8));
  answer.resolve(page(object("b", "y", 3)));
  await joined;
  expect(held()).toEqual(["y"]);
});

test("a namespace that was away and is back waits for its hand-over like any other", async () => {
  const { shard, send, change } = await started(() => page());
  await send("Namespace", "DELETED", object(undefined, "a", 8));
  await send("Namespace", "ADDED", object(undefined, "a", 9));
  await change();
  expect([shard.serves("a"), shard.due(Date.now()).wakeAt]).toEqual([false, Date.now() + HAND_OVER_MS]);
});
