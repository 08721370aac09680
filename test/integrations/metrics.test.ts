import { expect, test } from "vitest";
import { createMetrics } from "../../operator/kube/monitoring/metrics.ts";
import { subjectOf } from "../../operator/kube/monitoring/subject.ts";
import { shell } from "../../operator/plan/testing/driver.ts";
import { fails, succeeds } from "../../operator/plan/testing/namespace.ts";
import { report, seriesIn, watched } from "./watched.ts";

const manual = (spec) => ({ schedule: { manual: true }, ...spec });
const etl = (name, more) => ({ name, etl: { from: { path: "in.csv" } }, ...more });

/** Without the prefix and the labels that every series of the Pipeline has. */
const read = (text) =>
  seriesIn(
    text
      .replaceAll(/^leat_|namespace="data",(pipeline="demo",?)?/gm, "")
      .replaceAll("{}", "")
      .replaceAll('"', ""),
  );

test("every counter is there at 0 before anything happens, so increase() sees its first step", () => {
  const { space, scrape } = watched();
  space.pipeline(manual({ deadline: "1s", tasks: [etl("load", { retry: { limit: 1, delay: "1s" } })] }));
  const counters = () => Object.entries(read(scrape())).filter(([name]) => /_(total|count|sum|bucket)\b/.test(name));
  const before = counters();
  expect(new Set(before.map(([, value]) => value))).toEqual(new Set([0]));

  const run = space.trigger().fail("load");
  space.wait("2s");
  run.start("load").succeed("load", report(5, 1));
  expect(counters().map(([name]) => name)).toEqual(before.map(([name]) => name));
  expect(Object.fromEntries(counters())).toMatchObject({
    "runs_total{phase=Succeeded}": 1,
    "attempts_total{phase=Failed}": 1,
    "attempts_total{phase=Succeeded}": 1,
    "task_retries_total{task=load}": 1,
    "task_failures_total{task=load}": 0,
    missed_deadlines_total: 1,
    "rows_read_total{task=load}": 5,
    "rows_written_total{task=load}": 4,
    "rows_rejected_total{task=load}": 1,
  });
});

test("time is told apart: a run's wait, a Pool's queue, a Pod's start and the work", () => {
  const { space, scrape } = watched();
  space.apply("Pool", "db", { slots: 0 }).pipeline(manual({ maxActiveRuns: 1, tasks: [shell("a", { pool: "db" })] }));
  const [first] = [space.trigger(), space.trigger()];
  expect(read(scrape())).toMatchObject({
    "active_runs{phase=Running}": 1,
    "active_runs{phase=Pending}": 1,
    "waiting_tasks{reason=WaitingForPool}": 1,
    "pool_waiting_tasks{pool=db}": 1,
  });
  space.wait("40s").edit("Pool", "db", { slots: 1 }).wait("3s");
  first.start("a");
  space.wait("20s");
  first.succeed("a");
  expect(read(scrape())).toMatchObject({
    "task_wait_seconds_total{task=a,stage=limits}": 40,
    "task_wait_seconds_total{task=a,stage=start}": 3,
    "attempt_duration_seconds_sum{task=a}": 20,
    run_wait_seconds_total: 63,
    run_duration_seconds_sum: 63,
    "run_duration_seconds_bucket{le=60}": 0,
    "run_duration_seconds_bucket{le=300}": 1,
    "pool_used_slots{pool=db}": 1,
    "pool_slots{pool=db}": 1,
  });
});

test("every item counts once, even those whose details the status drops, and none gets a label", () => {
  const { space, scrape } = watched({ does: () => ({ outcome: "Succeeded", outputs: report(10, 1) }) });
  space.pipeline({ tasks: [etl("load", { forEach: Array.from({ length: 120 }, (_, at) => at) })] }).wait("1m");
  expect(read(scrape())).toMatchObject({
    "attempts_total{phase=Succeeded}": 120,
    "rows_read_total{task=load}": 1200,
    "check_bad_rows{task=load,check=id_unique}": 120,
  });
  expect(scrape()).not.toMatch(/index=|demo-\d/);
});

test("items that share a Pod add its time once", () => {
  const { space, scrape } = watched();
  space.pipeline(manual({ tasks: [shell("a", { forEach: [1, 2, 3], mapping: { perPod: 3 } })] }));
  const run = space.trigger().start("a[0]");
  space.wait("20s");
  run.fail("a[0]");
  expect(read(scrape())).toMatchObject({
    "attempts_total{phase=Failed}": 3,
    "attempt_duration_seconds_sum{task=a}": 20,
  });
});

test("a handler's run is no success of the Pipeline, and a cleared run ends a second time", () => {
  const { space, scrape } = watched({
    does: ({ attempt }) => (attempt.task === "a" && attempt.attempt === 1 ? fails() : succeeds()),
  });
  space.pipeline({ tasks: [shell("a")], handlers: [shell("page", { events: ["Failure"] })] }).wait("1h");
  expect(read(scrape())).toMatchObject({
    "runs_total{phase=Failed}": 1,
    "runs_total{phase=Succeeded}": 0,
    "attempt_duration_seconds_count{task=page}": 1,
    "task_failures_total{task=a}": 1,
    last_run_failed: 1,
  });
  space.latest().act({ clear: { failed: true } });
  space.wait("1m");
  expect(read(scrape())).toMatchObject({
    "runs_total{phase=Succeeded}": 1,
    "task_retries_total{task=a}": 0,
    run_duration_seconds_sum: 2,
    last_run_failed: 0,
  });
});

test("gauges come from the resources, so a new process shows the same", () => {
  const { space, scrape } = watched({
    does: () => ({ outcome: "Succeeded", outputs: { lag: 1.5, file: "a.csv", ok: true } }),
  });
  const spec = { schedule: { every: "1h" }, tasks: [shell("a", { updates: ["orders"] })] };
  space.pipeline(spec).wait("61m");
  const { tallies } = createMetrics();
  tallies.declare(space.get("Pipeline", "demo").metadata, spec);
  const finished = Date.parse("2026-03-01T13:00:01Z") / 1000;
  expect(read(scrape(tallies))).toMatchObject({
    "runs_total{phase=Succeeded}": 0,
    last_success_timestamp_seconds: finished,
    next_run_timestamp_seconds: finished + 3599,
    "asset_updated_timestamp_seconds{asset=orders}": finished,
    "task_output{task=a,output=lag}": 1.5,
  });
  expect(scrape(tallies).match(/^leat_task_output/gm)).toHaveLength(1);

  space.edit("Pipeline", "demo", { paused: true });
  expect(read(scrape())).toHaveProperty(["pipeline_state{state=Paused}"], 1);
  expect(scrape()).not.toMatch(/^leat_next_run/m);
});

test("tasks and outputs beyond the limits add no series", () => {
  const outputs = Object.fromEntries([...Array(70).keys(), "x".repeat(101)].map((name) => [`n${name}`, 1]));
  const { space, scrape } = watched({ maxTasks: 1, does: () => ({ outcome: "Succeeded", outputs }) });
  space.pipeline({ tasks: [{ name: "empty" }, shell("a"), shell("b"), shell("c")] }).wait("1m");
  expect(new Set(scrape().match(/(?<=task=")\w+/g))).toEqual(new Set(["a", "_other"]));
  expect(read(scrape())).toMatchObject({ "attempt_duration_seconds_count{task=_other}": 2, omitted_series: 21 });
  expect(scrape().match(/^leat_task_output/gm)).toHaveLength(50);
});

test("the series of what is deleted go, and a Pipeline that is made again starts at 0", () => {
  const { space, scrape } = watched({ does: () => ({ outcome: "Succeeded", outputs: { n: 1 } }) });
  space.apply("Pool", "db", { slots: 1 }).apply("Connection", "api", { type: "http", url: "https://example.com" });
  space.pipeline({ tasks: [shell("a"), shell("b")] }).wait("1m");
  space.pipeline({ tasks: [shell("a")] }).wait("1m");
  expect(scrape()).not.toContain('task="b"');
  expect(read(scrape())).toMatchObject({
    "attempt_duration_seconds_count{task=a}": 2,
    "connection_state{connection=api,state=Closed}": 1,
  });

  space.delete("Pipeline", "demo").delete("Pool", "db").delete("Connection", "api");
  expect(scrape()).toBe("");
  space.pipeline(manual({ tasks: [shell("a")] }));
  expect(read(scrape())).toMatchObject({ "runs_total{phase=Succeeded}": 0 });
});

test("log lines name the pipeline, run, task and attempt that they are about", () => {
  const { space, lines } = watched();
  space.pipeline(manual({ tasks: [shell("a", { deadline: "1s" })] }));
  const run = space.trigger();
  space.wait("2s");
  run.fail("a");
  const about = { namespace: "data", pipeline: "demo", run: run.name };
  expect(lines).toMatchObject([
    { ...about, msg: "run started" },
    { ...about, task: "a", reason: "MissedDeadline" },
    { ...about, task: "a", attempt: 1, phase: "Failed", msg: "attempt ended" },
    { ...about, task: "a", attempt: 1, msg: "task in trouble: exit code 1" },
    { ...about, phase: "Failed" },
  ]);

  const caches = { runs: new Map([[`data/${run.name}`, run.run]]) };
  expect(subjectOf("run", `data/${run.name}`, caches)).toEqual(about);
  expect(subjectOf("pipeline", "data/demo", caches)).toEqual({ namespace: "data", pipeline: "demo" });
});
