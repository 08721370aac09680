import { describe, expect, test } from "vitest";
import { shell } from "../testing/driver.ts";
import { fails, Namespace, succeeds } from "../testing/namespace.ts";

const events = (space) => space.created.flatMap(({ spec }) => spec.trigger?.event ?? []);
const told = (space) => events(space).map(({ type, subject }) => `${type} ${subject}`);
const types = (space) =>
  events(space)
    .map(({ type }) => type)
    .join(" ");

/** The handler succeeds by itself. The tasks are ended by hand. */
function watched(handler, more, options) {
  const does = ({ attempt }) => attempt.event && succeeds();
  const spec = { schedule: { manual: true }, tasks: [shell("a")], handlers: [shell("tell", handler)], ...more };
  return new Namespace({ does, ...options }).pipeline(spec);
}

/** One run every ten minutes: `x` fails, and any other letter succeeds. */
function play(space, outcomes) {
  for (const outcome of outcomes)
    space
      .wait("10m")
      .trigger()
      .end("a", outcome === "x" ? fails() : succeeds());
  return space;
}

describe("a handler", () => {
  test.each([
    [{}, ["Failure pipeline/demo"]],
    [{ events: ["Success", "Failure", "Retry"] }, ["Retry task/a", "Failure pipeline/demo"]],
    [
      { events: ["Success", "Failure", "Retry"], tasks: ["a", "b"] },
      ["Success task/b", "Retry task/a", "Failure task/a"],
    ],
    [{ events: ["Success"] }, []],
  ])("with %j is told %j", (handler, expected) => {
    const space = watched(handler, { tasks: [shell("a", { retry: { limit: 1 } }), shell("b")] });
    const run = space.trigger().succeed("b").fail("a");
    space.wait("10s");
    run.fail("a");
    expect(told(space.wait("1h"))).toEqual(expected);
  });

  test("knows what failed and why, and has the run's params and interval", () => {
    const value = "{{ event.task }} {{ event.severity }} {{ event.message }} {{ params.env }} {{ ds }}";
    const space = watched({ env: [{ name: "V", value }] }, { params: [{ name: "env", default: "dev" }] });
    const interval = { start: "2026-01-05T00:00:00Z", end: "2026-01-06T00:00:00Z" };
    space.trigger("demo", { params: { env: "prod" }, interval }).fail("a", "exit code 1\n{{ ds }}");
    expect(space.launches.at(-1).env[0].value).toBe("a Error exit code 1\n{{ ds }} prod 2026-01-05");
  });

  test("is told of a run that could not start", () => {
    const space = watched({}, { params: [{ name: "n", type: "integer" }] });
    space.trigger("demo", { params: { n: "x" } });
    expect(space.launches).toMatchObject([{ attempt: { event: { type: "Failure", reason: "InvalidParams" } } }]);
  });

  test("gets no value that the run was refused", () => {
    const params = [{ name: "tag", enum: ["1", "2"], default: "1" }];
    const space = watched({ image: "tools:{{ params.tag }}" }, { params });
    space.trigger("demo", { params: { tag: "mine" } });
    expect(space.launches).toMatchObject([{ attempt: { task: "tell" }, pod: { image: "tools:1" } }]);
  });

  test("is held up by neither the Pipeline's Pool nor its limit on active runs, and takes no room from them", () => {
    const space = watched({}, { defaults: { pool: "db" }, maxActiveRuns: 1 }).apply("Pool", "db", { slots: 1 });
    const [first] = [1, 2].map(() => space.wait("1s").trigger());
    first.fail("a");
    expect(space.launches.map(({ attempt }) => attempt.task).sort()).toEqual(["a", "a", "tell"]);
  });

  test("can be any task, and its own failure starts no handler", () => {
    const space = play(watched({ shell: undefined, pipeline: { name: "page" } }), "x");
    space
      .pipeline({ schedule: { manual: true }, tasks: [shell("a")] }, "page")
      .latest("page")
      .fail("a");
    expect([types(space.wait("1h")), space.status().latestRun]).toEqual(["Failure", space.latest().name]);
  });

  test("is told nothing of cancelled runs, backfills, or what came before it was added", () => {
    const space = play(watched({}, { handlers: undefined, schedule: { cron: "@yearly" } }), "x").wait("1s");
    space.edit("Pipeline", "demo", { handlers: [shell("tell")] });
    space.trigger().cancel().see("a", { state: "gone" });
    space.apply("Backfill", "fill", { pipeline: "demo", start: "2025-01-01", end: "2025-01-01" }).latest().fail("a");
    expect(told(space)).toEqual([]);
  });

  test("is told of each event once, across restarts, lost requests and pruning", () => {
    let requests = 0;
    const space = watched(
      { events: ["Success", "Failure"] },
      { historyLimit: 1 },
      { loses: () => ++requests % 3 === 0 },
    );
    for (const outcome of "xooxxo") play(space, outcome).outage("1s");
    expect(types(space.wait("1h"))).toBe("Failure Success Success Failure Failure Success");
    expect([space.all("PipelineRun").length, Object.keys(space.status().handled).length]).toEqual([2, 1]);
  });

  test("works off a storm a few at a time, and no run is pruned untold", () => {
    const space = watched({}, { historyLimit: 1 }, { loses: ({ kind }) => kind === "createRun" });
    for (let count = 0; count < 30; count++) space.wait("1s").trigger().fail("a");
    expect(space.status().starting).toHaveLength(20);
    space.loses = () => false;
    expect(new Set(events(space.wait("1m")).map(({ run }) => run)).size).toBe(30);
  });

  test("is told again when a cleared run fails again, and of its recovery", () => {
    const space = watched();
    const run = space.trigger().fail("a");
    for (const end of ["fail", "succeed"])
      space
        .wait("1m")
        .run(run.name)
        .act({ clear: { failed: true } })
        [end]("a");
    expect(types(space)).toBe("Failure Failure Recovery");
  });
});

describe("cool-down and recovery", () => {
  test.each([
    [undefined, "oxxoo", "Failure Failure Recovery"],
    ["25m", "xxxxxo", "Failure Failure+2 Recovery+1"],
    ["1d", "xxoxo", "Failure Recovery+1 Failure Recovery"],
  ])("with a cool-down of %s, %s is told as %s", (coolDown, outcomes, expected) => {
    const heard = events(play(watched({ coolDown }), outcomes));
    expect(heard.map(({ type, suppressed }) => (suppressed ? `${type}+${suppressed}` : type)).join(" ")).toBe(expected);
  });

  test("a recovery has the subject and severity of its trouble, so it is routed alike", () => {
    const trouble = { subject: "pipeline/demo", severity: "Critical" };
    expect(events(play(watched({ severity: "Critical" }), "xo"))).toMatchObject([
      trouble,
      { ...trouble, summary: "Pipeline demo has recovered" },
    ]);
  });

  test("the success of an earlier run is no recovery", () => {
    expect(types(play(watched(), "ox").outage("1h"))).toBe("Failure");
  });
});

describe("deadlines", () => {
  const daily = { schedule: { cron: "@daily" }, deadline: "2h" };
  const missed = (space) => events(space).map(({ type, at, run }) => `${type} ${at} ${run}`);

  test.each([
    ["still running", { deadline: "1h" }, "pipeline/demo"],
    [
      "blocked by a task before it",
      { tasks: [shell("a"), shell("b", { dependsOn: ["a"], deadline: "1h" })] },
      "task/b",
    ],
    ["waiting for a Pool", { tasks: [shell("a", { pool: "shut", deadline: "1h" })] }, "task/a"],
  ])("a lateness alert comes from the clock, and once, for work that is %s", (_, more, subject) => {
    const space = watched({}, more).apply("Pool", "shut", { slots: 0 });
    const run = space.trigger();
    expect(told(space.wait("59m59s"))).toEqual([]);
    expect(told(space.wait("1s"))).toEqual([`MissedDeadline ${subject}`]);
    expect([events(space.outage("1d")).length, run.status.phase]).toEqual([1, "Running"]);
  });

  test("a deadline fires for an interval whose run has not even been created, and not again when it is", () => {
    const space = watched({ events: ["MissedDeadline"] }, daily).wait("39h");
    expect(space.started()).toHaveLength(1);
    space.latest().succeed("a");
    expect(space.started()).toHaveLength(2);
    expect(missed(space.wait("1h"))).toEqual([
      "MissedDeadline 2026-03-02T02:00:00Z demo-20260301t0000",
      "MissedDeadline 2026-03-03T02:00:00Z demo-20260302t0000",
    ]);
  });

  test("one that passed during an outage fires afterwards, and the late success is a recovery", () => {
    const space = watched({}, daily).outage("15h");
    space.latest().succeed("a");
    expect(types(space)).toBe("MissedDeadline Recovery");
  });

  test("none fires for a run that ends in time, nor for what was due before the Pipeline existed", () => {
    const schedule = { cron: "@daily", start: "2026-02-20", catchup: "All" };
    expect(told(watched({}, { ...daily, schedule }, { does: succeeds }).wait("3d"))).toEqual([]);
  });

  test("a miss shows in the status even with no handler", () => {
    const space = watched({}, { ...daily, handlers: undefined }).wait("15h");
    expect(space.status().missedDeadlines).toEqual([{ run: "demo-20260301t0000", at: "2026-03-02T02:00:00Z" }]);
  });
});

describe("alert rules", () => {
  const alerting = (rule, more) =>
    watched({ events: ["Alert", "Recovery"] }, { alerts: [{ name: "odd", ...rule }], ...more });

  test.each([
    ["xx", ""],
    ["xoxx", "Alert"],
    ["xxxxx", "Alert"],
    ["xxxoo", "Alert Recovery"],
    ["xxoooxx", ""],
  ])("a failure rate above half of four runs, after %s, has told %j", (outcomes, expected) => {
    expect(types(play(alerting({ failureRate: { above: "50%", runs: 4 } }), outcomes))).toBe(expected);
  });

  test("no success for a period fires from the clock, once, and ends with a success", () => {
    const space = play(alerting({ noSuccessFor: "1h", severity: "Critical" }), "ox").wait("1d");
    expect(space.status().alerts).toMatchObject([{ name: "odd", since: "2026-03-01T13:10:00Z" }]);
    expect(events(play(space, "o"))).toMatchObject([
      { type: "Alert", severity: "Critical", alert: "odd" },
      { type: "Recovery", severity: "Critical", alert: "odd" },
    ]);
  });

  test("a paused Pipeline is not expected to succeed", () => {
    expect(told(alerting({ noSuccessFor: "1h" }, { paused: true }).wait("1d"))).toEqual([]);
  });

  test.each([
    [[{ rows: 5 }], ""],
    [[{ rows: 0 }, { rows: 0 }], "Alert"],
    [[{ rows: 0 }, undefined], "Alert"],
    [[{ rows: 0 }, { rows: 5 }], "Alert Recovery"],
    [[{ other: 1 }], "Alert"],
  ])("a condition on outputs, after %j, has told %j", (runs, expected) => {
    const space = alerting({ when: "{{ tasks.a.outputs.rows < 1 }}" }, { historyLimit: 1 });
    for (const outputs of runs) space.wait("1m").trigger()[outputs ? "succeed" : "fail"]("a", outputs);
    expect(types(space)).toBe(expected);
  });
});

test.each([
  [{ tasks: ["aa"] }, {}, 'there is no task "aa"'],
  [{ tasks: ["a"], events: ["Alert"] }, {}, "alerts belong to the Pipeline"],
  [{ events: ["Recovery"] }, {}, "add Failure"],
  [{ when: "{{ tasks.a.phase == 'Failed' }}" }, {}, "read event.outputs"],
  [{}, { alerts: [{ name: "odd", failureRate: { above: "0%", runs: 11 } }] }, "raise spec.historyLimit"],
])("refuses a handler or an alert that could not work (%#)", (handler, more, message) => {
  expect(watched(handler, more).status().message).toContain(message);
});
