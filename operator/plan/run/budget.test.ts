import { expect, test, vi } from "vitest";
import { Driver, shell } from "../testing/driver.ts";

// These plan tens of thousands of attempts, which is slow on a busy machine.
vi.setConfig({ testTimeout: 300_000 });

const range = (length) => Array.from({ length }, (_, index) => index);
const noisy = { outcome: "Failed", reason: "Error", exitCode: 1, message: `exit code 1\n${"x".repeat(5000)}` };
const fed = (count, tasks, more) =>
  new Driver({ tasks: [shell("list"), ...tasks], ...more }).succeed("list", { items: range(count) });
const overList = { dependsOn: ["list"], forEach: "{{ tasks.list.outputs.items }}" };

/** Ends every Pod until the run has ended, and gives the size of the largest status on the way. */
function largestStatus(driver, resultOf) {
  let largest = 0;
  while (!driver.status.finishedAt) {
    const live = driver.live();
    expect(live.length).toBeLessThanOrEqual(200);
    for (const { job, attempt } of live) {
      const indexes = [attempt.index, ...(attempt.next ?? []).map(({ assignment }) => assignment.index)];
      const items = Object.fromEntries(indexes.map((index) => [index, resultOf(index)]));
      driver.observations.set(job, { state: "ended", result: { outcome: "Succeeded", items } });
    }
    if (live.length > 0) driver.plan();
    else driver.wake();
    largest = Math.max(largest, JSON.stringify(driver.status).length);
  }
  return largest;
}

test.each([
  [1, 10_000],
  [100, 100],
])("a loop over 10,000 items, %i to a Pod, starts in windows, each once, and keeps a small status", (perPod, pods) => {
  const driver = fed(10_000, [shell("each", { ...overList, mapping: { perPod } })]);
  expect(largestStatus(driver, (index) => (index % 2 ? { outcome: "Succeeded" } : noisy))).toBeLessThan(500_000);
  expect([driver.launches.length, new Set(driver.launches.map(({ job }) => job)).size]).toEqual([1 + pods, 1 + pods]);
  expect(driver.task("each").message).toMatch(/^5000 of 10000 items failed/);
});

test.each([
  ["500 items fail twice", 500, 1, 1],
  ["60 items fail 21 times", 60, 1, 20],
  ["60 items fail in each of 30 tasks", 60, 30, 0],
])("the status never grows too big for etcd, and still says why the run failed, when %s", (_, count, tasks, limit) => {
  const driver = fed(
    count,
    range(tasks).map((at) => shell(`t${at}`, { ...overList, retry: { limit } })),
  );
  expect(largestStatus(driver, () => noisy)).toBeLessThan(500_000);
  expect(driver.launches).toHaveLength(1 + count * tasks * (limit + 1));
  expect(driver.status.message).toMatch(/^task t0 failed: .* items failed; item 0 \(0\): exit code 1/);
});

test("lists that the status has no room for are refused, with the remedy", () => {
  const driver = fed(
    10_000,
    range(14).map((at) => shell(`t${at}`, overList)),
    { maxActiveTasks: 1 },
  );
  expect(driver.task("t13")).toMatchObject({ reason: "TooManyItems", message: expect.stringContaining("batch") });
  expect(JSON.stringify(driver.status).length).toBeLessThan(700_000);
});
