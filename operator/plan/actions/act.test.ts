import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TriggerRule } from "../../../crds/schema/task.ts";
import { Driver, shell } from "../testing/driver.ts";
import { Namespace } from "../testing/namespace.ts";

// a -> b -> c, and side by itself
const tasks = [shell("a"), shell("b", { dependsOn: ["a"] }), shell("c", { dependsOn: ["b"] }), shell("side")];
const failedAtB = (more) => new Driver({ tasks, ...more }).succeed("a").succeed("side").fail("b");
const failed = { clear: { failed: true } };

/** Lets everything succeed, and gives the units that ran. */
function rest(driver) {
  const ran = [];
  for (let [unit] = driver.units(); unit; [unit] = driver.succeed(unit).units()) ran.push(unit);
  return ran.join(" ");
}

describe("clear", () => {
  test.each([
    [{ failed: true }, "b c", "Succeeded"],
    [{ tasks: ["b"], downstream: false }, "b c", "Succeeded"],
    [{ tasks: ["a"] }, "a b c", "Succeeded"],
    [{ tasks: ["a"], downstream: false }, "a", "Failed"],
    [{ tasks: ["side"] }, "side", "Failed"],
  ])("reruns only the chosen part of a failed run: %j runs %s", (clear, ran, phase) => {
    const driver = failedAtB().act({ clear });
    expect([rest(driver), driver.status.phase]).toEqual([ran, phase]);
  });

  test("keeps the history, gives the retries back, and happens once", () => {
    const driver = new Driver({ tasks: [shell("a", { retry: { limit: 1, delay: "0s" } })] });
    driver.fail("a").fail("a").act(failed).fail("a").fail("a").wait("1h");
    expect(driver.task("a").attempts.map(({ number, cleared }) => `${number}${cleared ? "c" : ""}`)).toEqual([
      "1c",
      "2c",
      "3",
      "4",
    ]);
    expect([driver.status.phase, new Set(driver.launches.map(({ job }) => job)).size]).toEqual(["Failed", 4]);
  });

  test("stops what is running before it starts again, and leaves the rest alone", () => {
    const driver = new Driver({ tasks })
      .succeed("a")
      .start("b")
      .act({ clear: { tasks: ["a"] } });
    expect([driver.units(), driver.task("b").attempts[0].stopping.reason]).toEqual([["side", "b"], "Cleared"]);
    expect(rest(driver.see("b", { state: "gone" }))).toBe("side a b c");
  });

  test("runs finally again, and lets one under way finish first", () => {
    const driver = failedAtB({ finally: [shell("tidy")] }).act(failed);
    expect([rest(driver), driver.status.phase]).toEqual(["tidy b c tidy", "Succeeded"]);
  });

  test("takes up what a run's timeout cut short, with the timeout counted anew", () => {
    const driver = new Driver({ tasks, timeout: "1h" }).succeed("a").succeed("side").wait("1h");
    driver.see("b", { state: "gone" }).wait("1d").act(failed);
    expect([driver.wakeAt - driver.now, rest(driver), driver.status.phase]).toEqual([3_600_000, "b c", "Succeeded"]);
  });

  test("lets a branch choose again", () => {
    const pick = { name: "pick", dependsOn: ["a"], branch: "{{ tasks.a.outputs.way }}" };
    const ways = ["left", "right"].map((name) => shell(name, { dependsOn: ["pick"] }));
    const driver = new Driver({ tasks: [shell("a"), pick, ...ways] }).succeed("a", { way: "left" }).succeed("left");
    driver.act({ clear: { tasks: ["a"] } }).succeed("a", { way: "right" });
    expect(driver.phases()).toMatchObject({ left: "Skipped", right: "Running" });
  });

  test.each([
    [{ failed: true }, "a[1] b[1] end"],
    [{ tasks: ["a"], items: [0, 1] }, "a[0] a[1] b[0] b[1] end"],
    [{ tasks: ["g"] }, "a[0] a[1] a[2] b[0] b[1] b[2] end"],
  ])("one failed item can be rerun alone: %j runs %s", (clear, ran) => {
    const driver = new Driver({
      groups: [{ name: "g", forEach: [0, 1, 2] }],
      tasks: [
        shell("a", { group: "g" }),
        shell("b", { group: "g", dependsOn: ["a"] }),
        shell("end", { dependsOn: ["g"] }),
      ],
    });
    rest(driver.fail("a[1]"));
    expect([rest(driver.act({ clear })), driver.status.phase]).toEqual([ran, "Succeeded"]);
    expect(new Set(driver.launches.map(({ job }) => job)).size).toBe(driver.launches.length);
  });

  test.each([
    [false, "true", "b c"],
    [true, "mended", "b new c"],
  ])("with latestDefinition: %s it says which version of the spec it uses", (latestDefinition, script, ran) => {
    const space = new Namespace().pipeline({ schedule: { manual: true }, tasks });
    const run = space.trigger().succeed("a").succeed("side").fail("b");
    const { revision } = run.status;
    space.edit("Pipeline", "demo", {
      tasks: [...tasks.with(1, { ...tasks[1], shell: "mended" }), shell("new", { dependsOn: ["a"] })],
    });
    run.act({ clear: { failed: true, latestDefinition } });
    expect(run.status.actions[0].message).toBe(`cleared b, c; revision ${run.status.revision}`);
    expect([run.status.revision !== revision, run.launch("b").work.script, rest(run)]).toEqual([
      latestDefinition,
      script,
      ran,
    ]);
  });

  test.each([
    [undefined, "a"],
    [["x", "y"], "a[0] a[1]"],
  ])("with latest, a task whose forEach is now %j starts afresh", (forEach, ran) => {
    const space = new Namespace().pipeline({ schedule: { manual: true }, tasks: [shell("a", { forEach: [1, 2] })] });
    const run = space.trigger().succeed("a[0]").fail("a[1]");
    space.edit("Pipeline", "demo", { tasks: [shell("a", { forEach })] });
    expect([rest(run.act({ clear: { failed: true, latestDefinition: true } })), run.status.phase]).toEqual([
      ran,
      "Succeeded",
    ]);
  });

  test("with latest, a run goes on past a failed task that has been removed", () => {
    const space = new Namespace().pipeline({ schedule: { manual: true }, tasks });
    const run = space.trigger().succeed("a").succeed("side").fail("b");
    space.edit("Pipeline", "demo", { tasks: [shell("a"), shell("c", { dependsOn: ["a"] })] });
    expect([rest(run.act({ clear: { failed: true, latestDefinition: true } })), run.status.phase]).toEqual([
      "c",
      "Succeeded",
    ]);
  });

  test("of every failure leaves a random graph as if nothing had failed", async () => {
    const task = fc.record({
      edges: fc.nat(63),
      triggerRule: fc.constantFrom(...TriggerRule.options),
      fails: fc.boolean(),
    });
    await fc.assert(
      fc.property(fc.array(task, { minLength: 2, maxLength: 7 }), (drawn) => {
        const names = drawn.map((_, index) => `t${index}`);
        const spec = {
          tasks: drawn.map(({ edges, triggerRule }, index) =>
            shell(names[index], { triggerRule, dependsOn: names.filter((_, at) => at < index && edges & (1 << at)) }),
          ),
        };
        const [lucky, mended] = [new Driver(spec), new Driver(spec)];
        for (let [unit] = mended.units(); unit; [unit] = mended.units())
          mended[drawn[names.indexOf(unit)].fails ? "fail" : "succeed"](unit);
        rest(lucky);
        rest(mended.act(failed));
        expect([mended.status.phase, mended.phases()]).toEqual([lucky.status.phase, lucky.phases()]);
      }),
      { seed: 5, numRuns: 150 },
    );
  });
});

describe("clearing the maker of a list without what follows it", () => {
  const remake = { clear: { tasks: ["list"], downstream: false } };
  const halfway = () =>
    new Driver({
      groups: [{ name: "g", dependsOn: ["list"], forEach: "{{ tasks.list.outputs.items }}" }],
      tasks: [shell("list"), shell("a", { group: "g" }), shell("b", { group: "g", dependsOn: ["a"] })],
    })
      .succeed("list", { items: ["old"] })
      .succeed("a[0]")
      .wait("1m");

  test("starts a group that is under way afresh, all on the new list", () => {
    const driver = halfway().act(remake).see("b[0]", { state: "gone" });
    expect(rest(driver.succeed("list", { items: ["x", "y"] }))).toBe("a[0] a[1] b[0] b[1]");
  });

  test("leaves an ended group alone, which can then be cleared only as a whole", () => {
    const driver = halfway()
      .fail("b[0]")
      .act(remake)
      .succeed("list", { items: ["x"] });
    expect(driver.act(failed).status.actions[1].message).toBe(
      "list has run again since it made the list; clear g as a whole",
    );
    expect(driver.act({ clear: { tasks: ["g"] } }).env("a[0]").LEAT_ITEM).toBe("x");
  });
});

describe("markSucceeded", () => {
  test("hands on the given outputs, and the run goes on from there", () => {
    const reader = shell("b", { dependsOn: ["a"], env: [{ name: "N", value: "{{ tasks.a.outputs.n }}" }] });
    const driver = new Driver({ tasks: [shell("a"), reader] }).fail("a");
    expect(driver.act({ markSucceeded: { task: "a", outputs: { n: 4 } }, by: "ada" }).env("b").N).toBe("4");
    expect(driver.task("a")).toMatchObject({ message: "marked as succeeded by ada", attempts: [{ phase: "Failed" }] });
  });

  test("stops a running task first", () => {
    const driver = new Driver({ tasks }).succeed("side").act({ markSucceeded: { task: "a" } });
    expect(driver.task("b").phase).toBe("Pending");
    expect(rest(driver.see("a", { state: "gone" }))).toBe("b c");
  });

  test("of a mapped task keeps what its items have made", () => {
    const driver = new Driver({ tasks: [shell("a", { forEach: [0, 1] })] }).succeed("a[0]", { n: 1 }).fail("a[1]");
    expect(driver.act({ markSucceeded: { task: "a" } }).task("a")).toMatchObject({
      phase: "Succeeded",
      outputs: [{ n: 1 }, {}],
    });
  });
});

test.each([
  [{ clear: { tasks: ["sied"] } }, 'did you mean "side"'],
  [{ clear: { tasks: ["b"], items: [0] } }, "b has no item 0"],
  [{ clear: {} }, "set exactly one of tasks, failed"],
  [{ clear: { failed: true, latestDefinition: true } }, "the Pipeline cannot be used as it is now"],
  [{ markSucceeded: { task: "a" } }, "has succeeded already"],
  [{ markSucceeded: { task: "b", outputs: { text: "x".repeat(20_000) } } }, "under 16 KiB"],
  [{ approve: { task: "b" } }, "awaits no approval"],
])("an action that cannot be carried out is refused and changes nothing (%#)", (action, message) => {
  const driver = failedAtB();
  const before = driver.status;
  expect(driver.wait("1m").act(action).status).toEqual({
    ...before,
    actions: [expect.objectContaining({ outcome: "Refused", message: expect.stringContaining(message) })],
  });
});

test("a cancelled run cannot be cleared", () => {
  const { status } = new Driver({ tasks: [{ name: "a", approval: {} }] }).cancel().act(failed);
  expect(status).toMatchObject({
    phase: "Cancelled",
    actions: [{ name: "spec.cancel" }, { message: "the run was cancelled; create a new run" }],
  });
});

test("a run does not go on from what an action has stopped, while that action waits for an Asset", () => {
  const driver = new Driver({
    tasks: [
      shell("a", { updates: ["orders"] }),
      shell("b"),
      shell("c", { dependsOn: ["b"], triggerRule: "OneFailed" }),
    ],
  });
  driver
    .act({ clear: { tasks: ["b"] } })
    .succeed("a")
    .see("b", { state: "gone" });
  expect(driver.phases()).toEqual({ a: "Succeeded", b: "Cancelled", c: "Pending" });
});

test("a cancel is recorded once, though the clock was set back since a clear", () => {
  const driver = new Driver({ tasks: [shell("a")] }).fail("a").act({ clear: { failed: true } });
  driver.now -= 60_000;
  expect(driver.cancel().status.actions.map(({ name }) => name)).toEqual(["action-1", "spec.cancel"]);
});
