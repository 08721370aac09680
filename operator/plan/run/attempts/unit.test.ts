import { describe, expect, test } from "vitest";
import { Driver, START, shell } from "../../testing/driver.ts";

const single = (more, metadata) => new Driver({ tasks: [shell("a", more)] }, {}, metadata);
const waits = (driver, count) => Array.from({ length: count }, () => driver.fail("a").wake() / 1000);
const evicted = { outcome: "Interrupted", reason: "Evicted", message: "drained" };

describe("retries", () => {
  test("30s with factor 2 waits 30s, 1m, 2m and 4m, and keeps every attempt", () => {
    const driver = single({ retry: { limit: 4, delay: "30s", factor: 2 } });
    expect(waits(driver, 4)).toEqual([30, 60, 120, 240]);
    driver.fail("a", "exit code 1\nboom");
    expect(driver.task("a").attempts.map(({ number, phase, exitCode }) => [number, phase, exitCode])).toEqual(
      [1, 2, 3, 4, 5].map((n) => [n, "Failed", 1]),
    );
    expect(driver.status).toMatchObject({ phase: "Failed", message: "task a failed: exit code 1: boom" });
  });

  test("no attempt starts before its delay is over", () => {
    const driver = single({ retry: { limit: 1, delay: "30s" } })
      .fail("a")
      .wait("29s");
    expect(driver.task("a").phase).toBe("Retrying");
    expect(driver.live()).toEqual([]);
  });

  test("maxDelay caps the wait", () => {
    expect(waits(single({ retry: { limit: 4, delay: "30s", factor: 2, maxDelay: "90s" } }), 4)).toEqual([
      30, 60, 90, 90,
    ]);
  });

  test("jitter shortens the wait by at most its share, differently in each run and alike in each pass", () => {
    const waitOf = (uid) => waits(single({ retry: { limit: 1, delay: "100s", jitter: "20%" } }, { uid }), 1)[0];
    const all = Array.from({ length: 20 }, (_, index) => waitOf(`uid-${index}`));
    expect(all.filter((wait) => wait < 80 || wait > 100)).toEqual([]);
    expect(new Set(all).size).toBe(20);
    expect(waitOf("uid-0")).toBe(all[0]);
  });

  test("attempts share an idempotency key and never a Job name", () => {
    const driver = single({ retry: { limit: 1 } });
    waits(driver, 1);
    const [first, second] = driver.launches;
    expect(second.attempt.idempotencyKey).toBe(first.attempt.idempotencyKey);
    expect(second.job).not.toBe(first.job);
    expect(single({}, { uid: "other" }).launches[0].attempt.idempotencyKey).not.toBe(first.attempt.idempotencyKey);
  });

  test("a task's retry is laid over the defaults field by field", () => {
    const driver = new Driver({
      defaults: { retry: { limit: 1, delay: "7s" } },
      tasks: [shell("a", { retry: { limit: 2 } })],
    });
    expect(waits(driver, 2)).toEqual([7, 7]);
  });

  test("evictions have their own bounded budget and spend no retry", () => {
    const driver = single({ retry: { limit: 1 } });
    for (let count = 0; count < 5; count++) driver.end("a", evicted);
    expect(driver.fail("a").task("a").phase).toBe("Retrying");
    driver.wake();
    expect(driver.end("a", evicted).task("a")).toMatchObject({ phase: "Failed", reason: "Evicted" });
  });

  const failure = (errorClass, exitCode) => ({ outcome: "Failed", errorClass, exitCode });
  const rules = [
    { exitCodes: [2], limit: 0 },
    { classes: ["RateLimited"], limit: 3, delay: "1m" },
    { classes: ["BadData"], exitCodes: [3] },
    { classes: ["Infrastructure"], limit: 1 },
  ];
  test.each([
    [undefined, failure(), [10, 10]],
    [undefined, failure("RateLimited"), [10, 10]],
    [undefined, { ...failure("RateLimited"), retryAfterSeconds: 90 }, [90, 90]],
    [undefined, failure("Permanent"), []],
    [undefined, failure("BadData"), []],
    [rules, failure("Transient", 1), [10, 10]],
    [rules, failure("Transient", 2), []],
    [rules, failure("RateLimited"), [60, 60, 60]],
    [rules, failure("BadData", 3), [10, 10]],
    [rules, failure("BadData", 4), []],
    [rules, evicted, [0]],
  ])("the policy depends on the class and the exit code (%#)", (rules, result, expected) => {
    const driver = single({ retry: { limit: 2, rules } });
    const seconds = [];
    while (!driver.end("a", result).status.finishedAt) seconds.push(driver.live()[0] ? 0 : driver.wake() / 1000);
    expect(seconds).toEqual(expected);
  });

  test("each rule has a count of its own", () => {
    const driver = single({ retry: { limit: 1, rules } });
    for (let count = 0; count < 3; count++) driver.end("a", failure("RateLimited")).wake();
    expect(driver.fail("a").task("a").message).toMatch(/^retry 1 of 1/);
  });

  test("a retry gets more memory after an out-of-memory kill and no other failure, up to a cap", () => {
    const resources = { requests: { memory: "512Mi", cpu: 1 }, limits: { memory: "1Gi" } };
    const driver = single({ resources, retry: { limit: 3, memory: { max: "3Gi" } } });
    for (const reason of ["OutOfMemory", "Error", "OutOfMemory"]) driver.end("a", { outcome: "Failed", reason }).wake();
    expect(driver.launches.map(({ pod }) => pod.resources.limits.memory)).toEqual(["1Gi", "2048Mi", "2048Mi", "3Gi"]);
    expect(driver.launch("a").pod.resources.requests).toEqual({ memory: "2048Mi", cpu: 1 });
  });

  test("a Job that the API server refuses is not tried again", () => {
    expect(single({ retry: { limit: 3 } }).end("a", { outcome: "Failed", reason: "InvalidJob" }).status.phase).toBe(
      "Failed",
    );
  });
});

describe("lost work", () => {
  test("an attempt whose Job is gone is recorded as lost and tried again", () => {
    expect(single().see("a", { state: "gone" }).task("a").attempts).toMatchObject([
      { phase: "Interrupted", reason: "Lost" },
      { phase: "Pending" },
    ]);
  });

  test("a success whose Pod is gone stands, unless its outputs are needed", () => {
    expect(single().see("a", { state: "unread" }).status.phase).toBe("Succeeded");
    const needed = new Driver({
      tasks: [shell("a"), shell("b", { dependsOn: ["a"], when: "{{ tasks.a.outputs.go }}" })],
    });
    expect(needed.see("a", { state: "unread" }).task("a").attempts).toHaveLength(2);
  });

  test("a run that another has called hands on all outputs, so it needs them", () => {
    const called = new Driver({ tasks: [shell("a")] }, { trigger: { type: "Pipeline", name: "caller" } });
    expect(called.see("a", { state: "unread" }).task("a").attempts).toHaveLength(2);
  });

  test("a container's exit with 0 is no success once its Pod is gone, since it may have been stopped", () => {
    const driver = new Driver({ tasks: [{ name: "a", container: { image: "worker" } }] });
    expect(driver.see("a", { state: "unread" }).task("a").attempts).toHaveLength(2);
  });

  test("a final state is never overwritten", () => {
    const driver = new Driver({ tasks: [shell("a"), shell("b")] }).succeed("a");
    driver.observations.set(driver.launches[0].job, { state: "gone" });
    expect(driver.plan().task("a")).toMatchObject({ phase: "Succeeded", attempts: [{ phase: "Succeeded" }] });
  });
});

describe("deadlines", () => {
  test("timeout counts from the container's start, and the retry waits until the old attempt has stopped", () => {
    const driver = single({ timeout: "1m", retry: { limit: 1, delay: "0s" } })
      .wait("10m")
      .start("a");
    expect(driver.wake()).toBe(60_000);
    expect(driver.task("a").attempts).toMatchObject([{ phase: "Running", stopping: { reason: "TimedOut" } }]);
    driver.succeed("a");
    expect(driver.task("a").attempts).toMatchObject([{ phase: "Failed", reason: "TimedOut" }, { phase: "Pending" }]);
  });

  test("a stop lasts for as long as the attempt is seen running", () => {
    const driver = single({ timeout: "1m" }).start("a").wait("1m").wait("1h");
    expect(driver.task("a").attempts).toMatchObject([{ phase: "Running", stopping: { reason: "TimedOut" } }]);
    expect(driver.see("a", { state: "gone" }).status).toMatchObject({ phase: "Failed", reason: "TimedOut" });
  });

  test("a bad image shows at once and fails after a short grace", () => {
    const obstacle = { reason: "ImagePullFailed", message: "no such image", isFault: true };
    const driver = single().see("a", { state: "starting", since: START, obstacle });
    expect(driver.status).toMatchObject({
      phase: "Running",
      reason: "ImagePullFailed",
      message: "task a is waiting: no such image",
    });
    expect(driver.wake()).toBe(30_000);
    expect(driver.see("a", { state: "gone" }).status).toMatchObject({ phase: "Failed", reason: "ImagePullFailed" });
  });

  test("an unschedulable Pod has until startTimeout", () => {
    const driver = single({ startTimeout: "5m" }).see("a", {
      state: "starting",
      since: START,
      obstacle: { reason: "Unschedulable", message: "no GPU" },
    });
    expect(driver.wake()).toBe(300_000);
    expect(driver.see("a", { state: "gone" }).task("a")).toMatchObject({
      reason: "Unschedulable",
      message: "it did not start within 5m: no GPU",
    });
  });

  test("a full quota waits without a deadline, a timer or a retry", () => {
    const driver = single()
      .see("a", { state: "starting", obstacle: { reason: "QuotaExceeded", message: "full" } })
      .wait("9d");
    expect(driver.task("a")).toMatchObject({
      phase: "Waiting",
      reason: "QuotaExceeded",
      attempts: [{ phase: "Pending" }],
    });
    expect(driver.wakeAt).toBeUndefined();
  });
});

describe("sensors", () => {
  const sensing = (sensor, more) => new Driver({ tasks: [{ name: "a", sensor, ...more }] });
  const notYet = { outcome: "NotYet", message: "in.csv is not there yet" };

  test("a sensor has no attempt live between checks, and thousands do not grow its status", () => {
    const driver = sensing({ path: "in.csv", every: "5s" });
    const size = JSON.stringify(driver.status).length;
    for (let check = 0; check < 2000; check++) {
      expect(driver.end("a", notYet).live()).toEqual([]);
      expect(driver.wake()).toBe(5000);
    }
    expect(new Set(driver.launches.map(({ job }) => job)).size).toBe(2001);
    expect(JSON.stringify(driver.status).length).toBeLessThan(size + 300);
    expect(driver.succeed("a", { count: 1 }).task("a")).toMatchObject({
      phase: "Succeeded",
      outputs: { count: 1 },
      attempts: [{ checks: 2001 }],
    });
  });

  test("a sensor's timeout is one deadline that survives retries and restarts, and ends it for good", () => {
    const driver = sensing({ path: "in.csv", every: "1h" }, { timeout: "10m", retry: { limit: 5, delay: "4m" } });
    driver.fail("a").wake();
    expect(driver.end("a", notYet).wake()).toBe(6 * 60_000);
    expect(driver.task("a")).toMatchObject({
      phase: "Failed",
      reason: "SensorTimedOut",
      message: expect.stringContaining("in.csv"),
    });
  });

  test.each([
    ["between checks", { path: "in.csv", every: "1h" }, (driver) => driver.end("a", notYet)],
    ["in a check", { path: "in.csv" }, (driver) => driver.wait("1m").start("a")],
    ["staying in its Pod", { path: "in.csv", stayInPod: true }, (driver) => driver.wait("1m").start("a")],
    ["waiting for a time", { delay: "1h" }, () => {}],
    ["waiting for a run", { pipeline: { name: "other" } }, () => {}],
  ])("a sensor's timeout means the same %s, and may skip", (_, sensor, reach) => {
    for (const [onTimeout, phase] of [
      ["Fail", "Failed"],
      ["Skip", "Skipped"],
    ]) {
      const driver = sensing({ ...sensor, onTimeout }, { timeout: "10m", retry: { limit: 5 } });
      reach(driver);
      driver.wake();
      if (driver.live().length > 0) driver.see("a", { state: "gone" });
      expect(driver.task("a")).toMatchObject({ phase, reason: "SensorTimedOut", finishedAt: "2026-03-01T12:10:00Z" });
    }
  });

  test("a server's Retry-After lengthens the pause before the next check, and never shortens it", () => {
    const driver = sensing({ http: { url: "https://example.com" }, every: "10s" });
    const pauses = [120, 1].map((retryAfterSeconds) => driver.end("a", { ...notYet, retryAfterSeconds }).wake() / 1000);
    expect(pauses).toEqual([120, 10]);
  });

  test("pauses back off up to maxEvery, and one that stays in its Pod is handed them", () => {
    const sensor = { path: "in.csv", every: "10s", factor: 3, maxEvery: "1m" };
    const driver = sensing(sensor);
    expect([1, 2, 3, 4].map(() => driver.end("a", notYet).wake() / 1000)).toEqual([10, 30, 60, 60]);
    expect(sensing({ ...sensor, stayInPod: true }).launch("a").work).toEqual({
      kind: "sensor",
      probe: { path: "in.csv" },
      pauses: { first: 10_000, factor: 3, longest: 60_000 },
    });
  });

  test.each([
    [{ delay: "90s" }, 90],
    [{ until: "2026-03-01T14:00:00+01:00" }, 3600],
    [{ until: "{{ interval.end + duration('6h') }}" }, 6 * 3600],
  ])("%j waits with no attempt", (sensor, seconds) => {
    const driver = sensing(sensor);
    expect(driver.task("a").phase).toBe("Waiting");
    expect(driver.wake()).toBe(seconds * 1000);
    expect([driver.status.phase, driver.launches]).toEqual(["Succeeded", []]);
  });

  test("a wait longer than its timeout fails, even if both passed unseen", () => {
    expect(sensing({ delay: "2m" }, { timeout: "1m" }).wait("1h").status.reason).toBe("SensorTimedOut");
    expect(sensing({ delay: "1m" }, { timeout: "2m" }).wait("1h").status.phase).toBe("Succeeded");
  });
});

test.each([
  ["x".repeat(200_000), "InputTooLarge"],
  ["a\0b", "InvalidInput"],
])("a value that no process could be given fails before any Job (%#)", (value, reason) => {
  const driver = new Driver(
    { params: [{ name: "v" }], tasks: [shell("a", { env: [{ name: "V", value: "{{ params.v }}" }] })] },
    { params: { v: value } },
  );
  expect([driver.task("a").reason, driver.launches]).toEqual([reason, []]);
});

test("Job names are short, valid and distinct, however long the names that they come from", () => {
  const stem = "a".repeat(60);
  const driver = new Driver(
    { tasks: [shell(`${stem}-1`, { forEach: [1, 2] }), shell(`${stem}-2`)] },
    {},
    { name: `${"b.".repeat(31)}b` },
  );
  const names = driver.launches.map(({ job }) => job);
  expect(new Set(names).size).toBe(3);
  for (const name of names) expect(name).toMatch(/^[a-z0-9][-a-z0-9]{0,56}$/);
});
