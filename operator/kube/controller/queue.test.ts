import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { WorkQueue } from "./queue.ts";

beforeEach(() => vi.useFakeTimers({ now: 0 }));
afterEach(() => vi.useRealTimers());

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function started(work, workers = 2) {
  const passes = [];
  const reconcile = (key) => {
    passes.push([key, Date.now()]);
    return work(key);
  };
  const queue = new WorkQueue({ workers, reconcile });
  queue.start();
  return { queue, passes, keys: () => passes.map(([key]) => key).join("") };
}

test("duplicates merge, and a key added during its pass gets one more, afterwards", async () => {
  const { queue, keys } = started(() => pause(100));
  for (const key of "aaa") queue.add(key);
  await vi.advanceTimersByTimeAsync(50);
  for (const key of "aab") queue.add(key);
  await vi.advanceTimersByTimeAsync(10);
  expect(keys()).toBe("ab");
  await vi.runAllTimersAsync();
  expect(keys()).toBe("aba");
});

test("a failing key backs off, and holds up no other", async () => {
  const { queue, passes } = started(async (key) => {
    if (key === "a") throw new Error("no");
  }, 1);
  for (const key of "ab") queue.add(key);
  await vi.advanceTimersByTimeAsync(600_000);
  expect(passes[1][0]).toBe("b");
  const times = passes.filter(([key]) => key === "a").map(([, at]) => at);
  const gaps = times.slice(1).map((at, index) => at - times[index]);
  expect(gaps[0]).toBeLessThan(60);
  expect(gaps.at(-1)).toBeGreaterThan(20_000);
  expect(gaps.at(-1)).toBeLessThan(30_010);
});

test("a key is woken at its deadline only, even one beyond the longest timer", async () => {
  const deadline = 30 * 86_400_000;
  const { queue, passes } = started(async () => (Date.now() < deadline ? deadline : undefined));
  queue.add("a");
  await vi.runAllTimersAsync();
  expect(passes).toHaveLength(3);
  expect(passes[2][1] - deadline).toBeLessThan(5);
});

test("draining waits for the pass under way and begins no other", async () => {
  const { queue, keys } = started(() => pause(100), 1);
  for (const key of "ab") queue.add(key);
  await vi.advanceTimersByTimeAsync(10);
  const drained = queue.drain().then(() => Date.now());
  await vi.runAllTimersAsync();
  expect([await drained, keys()]).toEqual([100, "a"]);
});

test("a nudge wakes a key, but does not cut its backoff short", async () => {
  const { queue, passes } = started(async (key) => {
    setImmediate(() => passes.length < 100 && queue.nudge(key));
    throw new Error("no");
  });
  queue.nudge("a");
  await vi.advanceTimersByTimeAsync(10_000);
  expect(passes.length).toBeGreaterThan(5);
  expect(passes.length).toBeLessThan(12);
});

test("a nudge during the retry of a failed key is not lost", async () => {
  const { queue, passes, keys } = started(() => (passes.length === 1 ? Promise.reject(new Error("no")) : pause(500)));
  queue.add("a");
  await vi.advanceTimersByTimeAsync(200);
  queue.nudge("a");
  await vi.runAllTimersAsync();
  expect(keys()).toBe("aaa");
});

test("a key is worked on as soon as it is added, with no fixed delay", async () => {
  const { queue, passes } = started(async () => {});
  queue.add("a");
  await vi.runAllTimersAsync();
  expect(passes).toEqual([["a", 0]]);
});
