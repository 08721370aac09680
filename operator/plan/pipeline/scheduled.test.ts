import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { shell } from "../testing/driver.ts";
import { fails, Namespace, succeeds } from "../testing/namespace.ts";

// Every namespace here begins on 1 March at 12:30.
const now = "2026-03-01T12:30:00Z";
const specOf = (schedule, more) => ({ schedule, tasks: [shell("a")], ...more });
const scheduled = (schedule, more, options) =>
  new Namespace({ now, does: succeeds, ...options }).pipeline(specOf(schedule, more));
const edit = (space, fields) => space.edit("Pipeline", "demo", fields);
const intervals = (space) => space.started().map(({ spec }) => spec.interval);
const hours = (space) => intervals(space).map(({ start }) => Number(start.slice(11, 13)));
const hourly = { cron: "@hourly" };

test("a run covers the interval between two ticks, starts at its end and is named after it", () => {
  const space = scheduled({ cron: "0 6 * * *", timeZone: "Europe/Berlin" });
  expect(space.status().nextRunAt).toBe("2026-03-02T05:00:00Z");
  expect(space.wait("1d").started()).toMatchObject([
    {
      metadata: { name: "demo-20260301t0500", creationTimestamp: "2026-03-02T05:00:00Z" },
      spec: { interval: { start: "2026-03-01T05:00:00Z", end: "2026-03-02T05:00:00Z" } },
    },
  ]);
});

test("a scheduled Pipeline is Ready once accepted, and a failed run shows only in its status", () => {
  const space = scheduled(hourly, {}, { does: fails });
  const ready = [{ type: "Ready", status: "True" }];
  expect(space.status().conditions).toMatchObject(ready);
  expect(space.wait("1h").status()).toMatchObject({ phase: "Failed", conditions: ready });
});

test.each([
  [{ manual: true }, []],
  [{ every: "2h" }, [12, 14]],
  [{ ...hourly, start: "2026-03-01T13:30" }, [14, 15]],
  [{ ...hourly, end: "2026-03-01T13:00" }, [12, 13]],
  [{ ...hourly, start: "2026-03-01T02:00", end: "2026-03-01T03:00", catchup: "All" }, [2, 3]],
  [{ cron: "@once" }, [12]],
  [{ cron: "@once", start: "2026-03-01T15:00" }, [15]],
])("in four hours, %j runs %j", (schedule, expected) => {
  expect(hours(scheduled(schedule).wait("4h"))).toEqual(expected);
});

test("@once stays once across edits, pauses and the deletion of its run", () => {
  const space = scheduled({ cron: "@once" }).wait("1m");
  space.delete("PipelineRun", space.latest().name);
  for (const fields of [{ tasks: [shell("b")] }, { paused: true }, { paused: false }]) edit(space, fields).outage("1d");
  expect(space.started()).toHaveLength(1);
});

describe.each([
  ["None", [], [], [15]],
  ["Latest", [11], [15], [15]],
  ["All", [9, 10, 11], [12, 13, 14, 15], [12, 13, 14, 15]],
])("catchup %s", (catchup, onApply, onResume, afterOutage) => {
  test(`runs ${JSON.stringify(onApply)} of the intervals before the apply`, () => {
    expect(hours(scheduled({ ...hourly, catchup, start: "2026-03-01T09:00" }).wait("1m"))).toEqual(onApply);
  });

  test(`runs ${JSON.stringify(onResume)} on unpausing, even if it never ran before`, () => {
    const space = edit(scheduled({ ...hourly, catchup }).wait("1m"), { paused: true }).wait("4h");
    space.created = [];
    expect(space.status()).toMatchObject({ conditions: [{ reason: "Paused" }] });
    expect(hours(edit(space, { paused: false }).wait("1m"))).toEqual(onResume);
  });

  test(`runs ${JSON.stringify(afterOutage)} after an outage`, () => {
    const space = scheduled({ ...hourly, catchup }).wait("1m");
    space.created = [];
    expect(hours(space.outage("4h").wait("1m"))).toEqual(afterOutage);
  });
});

test("a short restart loses no interval, whatever the catchup", () => {
  expect(scheduled({ every: "1m" }).outage("4m").wait("10s").started()).toHaveLength(4);
});

test.each([
  ["another cron", [{ cron: "15 * * * *" }]],
  ["another zone", [{ ...hourly, timeZone: "Asia/Kathmandu" }]],
  ["an earlier start", [{ ...hourly, start: "2026-01-01" }]],
  ["manual and back", [{ manual: true }, hourly]],
])("with catchup off, editing a schedule starts no run at once: %s", (_, schedules) => {
  const space = scheduled(hourly).wait("1h");
  for (const schedule of schedules) {
    const before = space.wait("3h").started().length;
    expect(edit(space, { schedule }).wait("1m").started()).toHaveLength(before);
  }
});

test("an edit of the schedule leaves no gap and no overlap", () => {
  const space = edit(scheduled(hourly).wait("1h"), { schedule: { cron: "@daily" } }).wait("12h");
  expect(intervals(space).at(-1)).toEqual({ start: "2026-03-01T13:00:00Z", end: "2026-03-02T00:00:00Z" });
});

test("an interval that someone has run by hand is not run again", () => {
  const space = scheduled(hourly);
  space.trigger("demo", { interval: { start: "2026-03-01T13:00:00+01:00", end: "2026-03-01T13:00:00Z" } });
  expect(space.wait("1h").started()).toHaveLength(1);
});

test("an interval gets exactly one run across edits, pauses, outages, lost requests and pruned history", async () => {
  const ticks = fc.constantFrom(hourly, { every: "45m" }, { cron: "10 */2 * * *", timeZone: "Asia/Kolkata" });
  const minutes = fc.integer({ min: 1, max: 200 }).map((count) => `${count}m`);
  const step = fc.oneof(
    minutes.map((time) => ["wait", time]),
    minutes.map((time) => ["outage", time]),
    ticks.map((schedule) => ["edit", "Pipeline", "demo", { schedule: { ...schedule, catchup: "All" } }]),
    fc.boolean().map((paused) => ["edit", "Pipeline", "demo", { paused }]),
    fc.integer({ min: 1, max: 3 }).map((maxActiveRuns) => ["edit", "Pipeline", "demo", { maxActiveRuns }]),
  );
  await fc.assert(
    fc.property(fc.array(step, { minLength: 4, maxLength: 12 }), fc.nat(9), (steps, salt) => {
      let draws = salt;
      const options = {
        takes: "10m",
        does: () => (++draws % 4 ? succeeds() : fails()),
        loses: () => ++draws % 5 === 0,
      };
      const space = scheduled({ ...hourly, catchup: "All" }, { historyLimit: 1 }, options).wait("1h");
      for (const [method, ...given] of steps) space[method](...given);
      edit(space, { paused: false, maxActiveRuns: 20 }).wait("2h");
      const all = intervals(space).sort((a, b) => a.start.localeCompare(b.start));
      expect(all.map(({ start }) => start)).toEqual([
        "2026-03-01T12:00:00Z",
        ...all.slice(0, -1).map(({ end }) => end),
      ]);
      expect(space.now - Date.parse(all.at(-1).end)).toBeLessThanOrEqual(2 * 3_600_000);
      expect(space.launches).toHaveLength(all.length);
    }),
    { seed: 5, numRuns: 40 },
  );
});

describe("a limit on active runs", () => {
  const stuck = (more, schedule) => scheduled({ ...hourly, ...schedule }, more, { does: () => undefined }).wait("3h");

  test.each([
    [{}, [12], [12, 13]],
    [{ maxActiveRuns: 2 }, [12, 13], [12, 13, 14]],
    [{ overlap: "Skip" }, [12], [12]],
  ])("%j has started %j, and %j once a run has ended", (more, before, after) => {
    const space = stuck(more);
    expect(hours(space)).toEqual(before);
    space.latest().succeed("a");
    expect([hours(space), space.status().schedule.skipped]).toEqual([after, more.overlap && 2]);
  });

  test("Replace cancels the active run, and starts the newest interval once that has stopped", () => {
    const space = scheduled(hourly, { overlap: "Replace" }, { does: () => undefined }).wait("90m");
    const first = space.latest();
    expect([first.status.reason, hours(space)]).toEqual(["Stopping", [12]]);
    first.see("a", { state: "gone" });
    expect([first.status.phase, hours(space)]).toEqual(["Cancelled", [12, 13]]);
  });

  test("Replace does not throw a catch-up away", () => {
    const space = stuck({ overlap: "Replace" }, { catchup: "All", start: "2026-03-01T09:00" });
    space.latest().succeed("a");
    expect(hours(space)).toEqual([9, 10]);
  });

  test("runs made by hand wait their turn, oldest first, and say why", () => {
    const space = stuck({ overlap: "Skip" });
    const first = space.latest();
    const [second, third] = [1, 2].map(() => space.wait("1s").trigger());
    expect(second.status).toMatchObject({ phase: "Pending", reason: "MaxActiveRunsReached" });
    first.succeed("a");
    expect([second.status.phase, third.status.phase]).toEqual(["Running", "Pending"]);
  });

  test("a long catch-up is one span in the status, and its pruned runs another", () => {
    const space = scheduled({ every: "1m", start: "2020-01-01", catchup: "All" }, { historyLimit: 1 }).wait("50s");
    expect(space.status()).toMatchObject({
      schedule: { queued: [{ start: "2020-01-01T00:51:00Z", end: now }] },
      history: [{ start: "2020-01-01T00:00:00Z", end: "2020-01-01T00:49:00Z", phase: "Succeeded" }],
    });
  });
});

test.each([
  [{ cron: "0 0 30 2 *" }, "ever fires"],
  [{ cron: "0 0 * * * *" }, "five fields"],
  [{ cron: "@fortnightly" }, "no such preset"],
  [{ ...hourly, timeZone: "Europe/Berln" }, 'did you mean "Europe/Berlin"'],
  [{ ...hourly, start: "2026-02-30" }, "the calendar has no 2026-02-30"],
  [{ ...hourly, start: "2026-02-02", end: "2026-02-01" }, "swap them"],
  [{ every: "10ms" }, "at least 1s"],
  [{ manual: true, catchup: "All" }, "needs intervals"],
])("refuses %j", (schedule, message) => {
  expect(scheduled(schedule).status()).toMatchObject({ phase: "Invalid", message: expect.stringContaining(message) });
});
