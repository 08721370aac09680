import { expect, test } from "vitest";
import { shell } from "./testing/driver.ts";
import { fails, Namespace, succeeds } from "./testing/namespace.ts";

const dayOf = ({ env }) => env.find(({ name }) => name === "LEAT_DS").value;
const daily = (more, options) =>
  new Namespace({ does: succeeds, ...options }).pipeline({
    schedule: { cron: "@daily" },
    tasks: [shell("a")],
    ...more,
  });
const fill = (space, spec, name = "fill") =>
  space.apply("Backfill", name, { pipeline: "demo", start: "2026-01-01", end: "2026-01-03", ...spec });
const statusOf = (space, name = "fill") => space.status(name, "Backfill");
const days = (space) => space.launches.map((launch) => Number(dayOf(launch).slice(8)));

test.each([
  { cron: "@daily" },
  { cron: "0 6 * * *", timeZone: "Pacific/Auckland" },
  { cron: "30 23 * * *", timeZone: "America/Los_Angeles", start: "2026-02-15" },
  { every: "1d" },
])("January of a daily pipeline is 31 runs, even across restarts and lost requests: %j", (schedule) => {
  let requests = 0;
  const space = fill(daily({ schedule }, { loses: () => ++requests % 7 === 0 }), { end: "2026-01-31" });
  expect(statusOf(space.wait("3s").outage("1m")).progress).toMatch(/^[1-9]\/31$/);
  expect(days(space.wait("5m"))).toEqual(Array.from({ length: 31 }, (_, index) => index + 1));
  expect(statusOf(space)).toMatchObject({ phase: "Succeeded", progress: "31/31", succeeded: 31 });
});

test.each([
  [{}, [1], [1, 2, 3]],
  [{ maxActiveRuns: 2 }, [1, 2], [1, 2, 3]],
  [{ order: "NewestFirst" }, [3], [3, 2, 1]],
  [{ start: "2026-02-27", end: "2026-12-31" }, [27], [27, 28]],
])("a backfill has its own concurrency and order, and stops at the present: %j", (spec, atOnce, inAll) => {
  const space = fill(daily(), spec);
  expect(days(space)).toEqual(atOnce);
  expect(days(space.wait("1m"))).toEqual(inAll);
});

test.each([
  ["None", [3]],
  ["Failed", [2, 3]],
  ["All", [1, 2, 3]],
])("rerun %s runs %j, whether the earlier runs are kept or pruned", (rerun, expected) => {
  for (const kept of [100, 1]) {
    const space = daily({}, { does: (launch) => (dayOf(launch) === "2026-01-02" ? fails() : succeeds()) });
    fill(space, { start: "2025-12-31", end: "2026-01-02", order: "NewestFirst", historyLimit: kept }, "first").wait(
      "1m",
    );
    expect(statusOf(space, "first")).toMatchObject({ phase: "Failed", failures: [{ start: "2026-01-02T00:00:00Z" }] });
    expect(space.all("PipelineRun")).toHaveLength(Math.min(kept, 3));
    Object.assign(space, { launches: [], does: succeeds });
    expect(days(fill(space, { rerun }).wait("1m"))).toEqual(expected);
    expect(statusOf(space)).toMatchObject({ phase: "Succeeded", skipped: 3 - expected.length });
  }
});

test("two backfills of one range, and the schedule's catch-up, give each interval one run", () => {
  const space = daily({ schedule: { cron: "@daily", start: "2026-01-01", end: "2026-01-03", catchup: "All" } });
  fill(fill(space, { order: "NewestFirst" }), { maxActiveRuns: 3 }, "other").wait("1m");
  expect(days(space).sort()).toEqual([1, 2, 3]);
});

test("a run of an earlier schedule does not pass for that of another interval with its start", () => {
  const space = fill(daily({ schedule: { every: "12h" } }), { end: "2026-01-01" }, "first").wait("1m");
  fill(space.edit("Pipeline", "demo", { schedule: { cron: "@daily" } }), { end: "2026-01-01" }).wait("1m");
  expect(space.latest().status.interval).toEqual({ start: "2026-01-01T00:00:00Z", end: "2026-01-02T00:00:00Z" });
});

test("markSucceeded runs no task, and satisfies dependsOnPast", () => {
  const space = fill(daily({ tasks: [shell("a", { dependsOnPast: true })] }), { markSucceeded: true });
  expect([statusOf(space).succeeded, space.launches]).toEqual([3, []]);
  expect(days(fill(space, { end: "2026-01-04" }, "next").wait("1m"))).toEqual([4]);
});

test("a dry run says what would run and starts nothing, until it is removed", () => {
  const space = fill(fill(daily(), { end: "2026-01-01" }, "first").wait("1m"), { dryRun: true }).wait("1m");
  expect(statusOf(space)).toMatchObject({
    message: expect.stringContaining("would start 2 runs and leave 1"),
    preview: [{ start: "2026-01-02T00:00:00Z" }, { start: "2026-01-03T00:00:00Z" }],
  });
  expect(days(space)).toEqual([1]);
  expect(days(fill(space).wait("1m"))).toEqual([1, 2, 3]);
});

test("cancel stops the active runs and starts no more", () => {
  const space = fill(fill(daily({}, { does: () => undefined })), { cancel: true });
  expect(statusOf(space).reason).toBe("Stopping");
  space.latest().see("a", { state: "gone" });
  expect([statusOf(space).phase, space.started().length]).toEqual(["Cancelled", 1]);
});

test("a backfill never starves scheduled runs: they pass its runs in the Pool and in the limit on active runs", () => {
  const space = daily({ tasks: [shell("a", { pool: "db" })] }, { takes: "5h" }).apply("Pool", "db", { slots: 1 });
  fill(space, { end: "2026-01-31", maxActiveRuns: 10 }).wait("21h");
  expect(space.launches.map(dayOf).slice(2)).toEqual(["2026-01-03", "2026-03-01", "2026-01-04"]);
});

test("a backfill never moves a live watermark, nor the Pipeline's latest run", () => {
  const does = (launch) => ({ outcome: "Succeeded", outputs: { watermark: dayOf(launch) } });
  const space = fill(daily({ tasks: [{ name: "a", etl: { from: { path: "in.csv" } } }] }, { does }).wait("1d"));
  expect(space.wait("1m").status()).toMatchObject({
    watermarks: [{ value: "2026-03-01" }],
    latestRun: "demo-20260301t0000",
  });
  expect(space.launches.map(({ attempt }) => attempt.backfill !== undefined)).toEqual([false, true, true, true]);
});

test("its params reach its runs", () => {
  const space = fill(daily({ params: [{ name: "mode", default: "live" }] }), { params: { mode: "redo" } });
  expect(space.latest().status.params).toEqual({ mode: "redo" });
});

test.each([
  [{ schedule: { manual: true } }, {}, "has no intervals"],
  [{}, { start: "2026-01-04" }, "swap them"],
  [{}, { start: "2026-03-01", end: "2026-03-09" }, "has ended yet"],
  [{ schedule: { every: "1m" } }, { end: "2026-01-31" }, "split it in two"],
  [{}, { params: { nope: 1 } }, 'there is no param "nope"'],
  [{ tasks: [shell("a", { dependsOnPast: true })] }, { order: "NewestFirst" }, "must be OldestFirst"],
])("refuses what cannot be meant (%#)", (more, spec, message) => {
  expect(statusOf(fill(daily(more), spec))).toMatchObject({
    phase: "Failed",
    message: expect.stringContaining(message),
  });
});

test("it waits for a Pipeline that is applied after it", () => {
  const space = fill(new Namespace());
  expect(statusOf(space).reason).toBe("PipelineNotFound");
  expect(days(space.pipeline({ schedule: { cron: "@daily" }, tasks: [shell("a")] }))).toEqual([1]);
});

test("another Pipeline's run under an interval's name is not counted, and the interval runs once it has gone", () => {
  const space = daily().pipeline({ schedule: { manual: true }, tasks: [{ name: "a" }] }, "other");
  space.apply("PipelineRun", "demo-20260101t0000", { pipeline: "other" });
  expect(statusOf(fill(space, { end: "2026-01-01" }).wait("1m")).progress).toBe("0/1");
  space.delete("PipelineRun", "demo-20260101t0000").wait("1m");
  expect([statusOf(space).phase, days(space)]).toEqual(["Succeeded", [1]]);
});
