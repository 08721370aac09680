import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { liveJobsOf } from "../phases.ts";
import { shell } from "../testing/driver.ts";
import { fails, Namespace, succeeds } from "../testing/namespace.ts";

const range = (length) => Array.from({ length }, (_, index) => index);
const pooled = (name, more) => shell(name, { pool: "db", ...more });
const withPool = (slots, options) => new Namespace(options).apply("Pool", "db", { slots });
const runOf = (space, name, ...tasks) => space.pipeline({ tasks }, name).latest(name);
const order = (space, field) => space.launches.map(({ attempt }) => attempt[field]).join(" ");

describe("a Pool", () => {
  test("holds back what does not fit, which says what it waits for", () => {
    const space = withPool(3);
    const run = runOf(space, "demo", pooled("a", { poolSlots: 2 }), pooled("b", { poolSlots: 2 }));
    expect(run.task("b")).toMatchObject({
      phase: "Waiting",
      message: 'waiting for 2 slots of the Pool "db", which has 3',
    });
    expect(space.board.poolStatus(space.get("Pool", "db"))).toMatchObject({ used: 2, waiting: 1 });
    expect(run.succeed("a").units()).toEqual(["b"]);
  });

  test.each([
    ["deleted", (run) => run.namespace.delete("PipelineRun", run.name)],
    ["cancelled", (run) => run.cancel().see("a", { state: "gone" })],
    ["waiting to retry", (run) => run.fail("a")],
  ])("is counted from live attempts, so a run that is %s frees its slot and no other", (_, free) => {
    const space = withPool(1);
    const [first, ...others] = ["x", "y", "z"].map((name) => runOf(space, name, pooled("a", { retry: { limit: 1 } })));
    free(first);
    space.outage("1s");
    expect(others.flatMap((run) => run.units())).toEqual(["a"]);
  });

  test("a cleared task passes the same gate", () => {
    const space = withPool(1);
    const first = runOf(space, "x", pooled("a")).fail("a");
    runOf(space, "y", pooled("a"));
    expect(first.act({ clear: { failed: true } }).task("a").reason).toBe("WaitingForPool");
  });

  test("higher priority goes first, also among tasks that become ready together", () => {
    const space = withPool(1, { does: succeeds });
    runOf(space, "x", pooled("low", { priority: -1 }), pooled("plain"), pooled("high", { priority: 5 }));
    runOf(space, "y", pooled("urgent", { priority: 9 }));
    expect(order(space.wait("1m"), "task")).toBe("high urgent plain low");
  });

  test.each([
    ["items", [pooled("a", { forEach: range(6) })]],
    ["tasks", range(6).map((index) => pooled(`t${index}`))],
  ])("Pipelines take turns, however many %s the first has queued", (_, tasks) => {
    const space = withPool(1, { does: succeeds });
    for (const name of "xyz") runOf(space.wait("10ms"), name, ...tasks);
    expect(order(space.wait("1m"), "pipeline")).toBe(range(6).fill("x y z").join(" "));
  });

  test("its slots end up evenly shared", () => {
    const space = withPool(6, { does: succeeds });
    const runs = ["x", "y", "z"].map((name) => runOf(space, name, pooled("a", { forEach: range(50) })));
    space.wait("3s");
    expect(runs.map((run) => run.live().length)).toEqual([2, 2, 2]);
  });

  test("a stream of small tasks does not starve a large one", () => {
    const space = withPool(3, { does: succeeds });
    runOf(space, "x", pooled("a", { forEach: range(50) }));
    const large = runOf(space, "y", pooled("a", { poolSlots: 3 }));
    space.wait("2s");
    expect(large.status.phase).toBe("Succeeded");
  });

  test("a long high-priority queue in one Pool does not starve another that has free slots", () => {
    const space = withPool(1, { overall: 3 }).apply("Pool", "api", { slots: 2 });
    runOf(space, "x", pooled("a", { forEach: range(100), priority: 9 }));
    expect(runOf(space, "y", shell("a", { pool: "api", forEach: range(5) })).live()).toHaveLength(2);
  });

  test("with no slots it holds tasks for as long as that lasts", () => {
    const space = withPool(0);
    const run = runOf(space, "demo", pooled("a"));
    space.wait("1d").apply("Pool", "db", { slots: 1 });
    expect(run.units()).toEqual(["a"]);
  });

  test.each([
    [{ pool: "other" }, "PoolNotFound"],
    [{ poolSlots: 2 }, "PoolTooSmall"],
    [{ connections: ["other"] }, "ConnectionNotFound"],
    [{ pool: "other", forEach: range(3) }, "PoolNotFound"],
  ])("%j waits five minutes for a remedy, and then fails", (more, reason) => {
    const space = withPool(1);
    const run = runOf(space, "demo", pooled("a", more));
    space.wait("299s");
    expect(run.task("a")).toMatchObject({ phase: "Waiting", reason });
    space.wait("1s");
    expect(run.status).toMatchObject({ phase: "Failed", reason });
  });

  test("a task that has long waited is told when the Pool goes, and outlasts its being made anew", () => {
    const space = withPool(0);
    const run = runOf(space, "demo", pooled("a"));
    space.wait("1h").delete("Pool", "db").wait("1m");
    expect(run.task("a")).toMatchObject({ phase: "Waiting", reason: "PoolNotFound" });
    space.apply("Pool", "db", { slots: 1 });
    expect(run.units()).toEqual(["a"]);
  });

  test("a slot is taken as soon as it is planned, before the status is saved", () => {
    const space = withPool(0);
    const [first, second] = ["x", "y"].map((name) => runOf(space, name, pooled("a")).run);
    const holding = runOf(withPool(1), "x", pooled("a")).status;
    space.get("Pool", "db").spec.slots = 1;
    space.board.update(first, holding);
    expect(space.board.limitsFor(second, space.now).take("a", { pool: "db" })).toMatchObject({
      reason: "WaitingForPool",
    });
  });
});

test("limits for a run and for the whole operator say what a task waits for", () => {
  const space = new Namespace({ overall: 3 });
  const first = space.pipeline({ maxActiveTasks: 2, tasks: [..."abc"].map((name) => shell(name)) }).latest();
  const second = runOf(space, "other", shell("a"), shell("b"));
  expect([first.task("c").reason, second.task("b").reason]).toEqual(["MaxActiveTasksReached", "OperatorBusy"]);
  second.succeed("a");
  expect(second.units()).toEqual(["b"]);
});

test("no limit is ever exceeded, and every task gets its turn", async () => {
  const task = fc.record({
    pool: fc.constantFrom("db", "api"),
    poolSlots: fc.integer({ min: 1, max: 3 }),
    priority: fc.nat(2),
    forEach: fc.option(fc.integer({ min: 1, max: 5 }).map(range), { nil: undefined, freq: 2 }),
  });
  const pipelines = fc.array(fc.array(task, { minLength: 1, maxLength: 4 }), { minLength: 2, maxLength: 4 });
  await fc.assert(
    fc.property(pipelines, fc.integer({ min: 3, max: 6 }), fc.integer({ min: 1, max: 5 }), (drawn, slots, overall) => {
      const space = withPool(slots, { overall }).apply("Pool", "api", { slots: 3 });
      space.does = ({ attempt }) => {
        const tasks = space.all("PipelineRun").flatMap(({ status }) => status?.tasks ?? []);
        const used = (pool) =>
          tasks.reduce(
            (sum, one) => sum + (one.demand?.pool === pool ? liveJobsOf([one]).size * one.demand.slots : 0),
            0,
          );
        expect([used("db") <= slots, used("api") <= 3, liveJobsOf(tasks).size <= overall]).toEqual([true, true, true]);
        space.takes = `${1 + (space.launches.length % 3)}s`;
        return attempt.attempt === 1 && space.launches.length % 4 === 0 ? fails() : succeeds();
      };
      for (const [index, tasks] of drawn.entries()) {
        const retry = { limit: 1, delay: "1s" };
        runOf(space.wait("1s"), `p${index}`, ...tasks.map((more, at) => shell(`t${at}`, { ...more, retry })));
      }
      const runs = space.wait("3s").outage("2s").wait("10m").all("PipelineRun");
      expect(runs.map(({ status }) => status.phase)).toEqual(drawn.map(() => "Succeeded"));
    }),
    { seed: 5, numRuns: 40 },
  );
});
