import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TriggerRule } from "../../../../crds/schema/task.ts";
import { compile } from "../../definition/compile.ts";
import { describeErrors } from "../../problem.ts";
import { Driver, shell } from "../../testing/driver.ts";
import { verdictOf } from "../tasks/rules.ts";
import { ItemTable } from "./item-table.ts";

const member = (name, dependsOn, more) => shell(name, { group: "g", dependsOn, ...more });
const chain = [member("a"), member("b", ["a"])];
const specOf = (group, tasks) => ({ groups: [{ name: "g", forEach: [0, 1, 2], ...group }], tasks });
const mapped = (group, tasks = chain) => new Driver(specOf(group, tasks));
const itemPhase = (driver, task, index) => new ItemTable(driver.task(task)).phase(index);
const limit = (maxActive) => ({ mapping: { maxActive } });

test("nested groups wait for each other as wholes", () => {
  const { workflow } = compile({
    groups: [
      { name: "inner", group: "load", dependsOn: ["stage"] },
      { name: "load", dependsOn: ["extract"], edgeLabels: { extract: "raw files" } },
    ],
    tasks: [
      shell("e1", { group: "extract" }),
      shell("e2", { group: "extract", dependsOn: ["e1"] }),
      shell("stage", { group: "load" }),
      shell("i1", { group: "inner" }),
      shell("i2", { group: "inner" }),
      shell("end", { dependsOn: ["load"] }),
    ],
  });
  expect([...workflow.nodes.values()].map(({ name, dependsOn }) => `${name}<${dependsOn}`).join(" ")).toBe(
    "e1< e2<e1 stage<e2 i1<stage i2<stage end<i1,i2",
  );
});

test("a branch can follow a group", () => {
  const tasks = [{ name: "pick", branch: ["g"] }, ...chain, shell("else", { dependsOn: ["pick"] })];
  const driver = mapped({ dependsOn: ["pick"], forEach: [0] }, tasks);
  expect([driver.units(), driver.task("else").phase]).toEqual([["a[0]"], "Skipped"]);
});

test("each item flows through a mapped group by itself, and reads its own item's outputs", () => {
  const reads = (value) => ({ env: [{ name: "V", value }] });
  const driver = mapped({}, [
    member("a"),
    member("b", ["a"], reads("{{ item }}:{{ tasks.a.outputs.n }}")),
    shell("all", { dependsOn: ["g"], triggerRule: "AllDone", ...reads("{{ tasks.a.outputs }}") }),
  ]);
  expect(driver.succeed("a[2]", { n: 7 }).env("b[2]").V).toBe("2:7");
  driver.fail("a[0]").succeed("a[1]", { n: 5 }).succeed("b[1]").succeed("b[2]");
  expect(driver.task("b")).toMatchObject({
    phase: "UpstreamFailed",
    items: { succeededIndexes: "1-2", upstreamFailedIndexes: "0" },
  });
  expect(driver.env("all").V).toBe('[null,{"n":5},{"n":7}]');
});

test("a branch in a mapped group chooses for each item", () => {
  const pick = { name: "pick", group: "g", branch: "{{ item == 1 ? 'one' : 'rest' }}" };
  const driver = mapped({}, [pick, member("one", ["pick"]), member("rest", ["pick"])]);
  expect(driver.units()).toEqual(["one[1]", "rest[0]", "rest[2]"]);
});

test("a group's tolerated share counts an item that failed anywhere in it", () => {
  const finish = (driver) => driver.fail("a[0]").succeed("a[1]").succeed("a[2]").succeed("b[1]");
  const tolerant = { mapping: { tolerance: "50%" } };
  expect(finish(mapped(tolerant)).succeed("b[2]").status.phase).toBe("Succeeded");
  expect(finish(mapped(tolerant)).fail("b[2]").status.phase).toBe("Failed");
});

describe.each(TriggerRule.options)("trigger rules are not judged before a mapped group expands: %s", (triggerRule) => {
  const ENDINGS = ["Succeeded", "Failed", "Skipped", "UpstreamFailed"];
  const mixes = ENDINGS.flatMap((x) => ENDINGS.map((y) => ({ x, y })));
  const fed = () =>
    mapped({ forEach: "{{ tasks.list.outputs.items }}", dependsOn: ["list"] }, [
      shell("list"),
      ...["x", "y"].flatMap((name) => [member(`pre-${name}`), member(name, [`pre-${name}`])]),
      { name: "join", group: "g", dependsOn: ["x", "y"], triggerRule },
      { name: "after", dependsOn: ["x"], triggerRule },
    ]);
  const expected = (...upstream) => verdictOf(triggerRule, upstream).replace("Run", "Succeeded");

  test("each item is judged by its own mix of upstream states", () => {
    const driver = fed();
    expect(driver.task("join").phase).toBe("Pending");
    driver.succeed("list", { items: mixes });
    const end = (ending) => {
      for (const { job, attempt } of driver.live())
        driver.observations.set(job, { state: "ended", result: { outcome: ending(attempt) } });
      driver.plan();
    };
    end(({ task, index }) => (mixes[index][task.at(-1)] === "UpstreamFailed" ? "Failed" : "Succeeded"));
    end(({ task, index }) => mixes[index][task]);
    expect(mixes.map((_, index) => itemPhase(driver, "join", index))).toEqual(mixes.map(({ x, y }) => expected(x, y)));
    expect(driver.task("after").phase).toBe(expected("Failed"));
  });

  test.each([
    ["is empty", { outcome: "Succeeded", outputs: { items: [] } }, "Skipped"],
    ["was skipped", { outcome: "Skipped" }, "Skipped"],
    ["failed", { outcome: "Failed" }, "UpstreamFailed"],
  ])("when the list %s, no task of the group runs or fails", (_, result, phase) => {
    const driver = fed().end("list", result);
    const verdict = expected(phase);
    expect(driver.phases()).toMatchObject({
      x: phase,
      join: verdict === "Succeeded" ? phase : verdict,
      after: verdict,
    });
  });
});

describe("a limit on a group's items at once", () => {
  test("lets the next item in when one has left, not when it moves on", () => {
    const driver = mapped(limit(2)).succeed("a[0]");
    expect(driver.units()).toEqual(["a[1]", "b[0]"]);
    expect(driver.succeed("b[0]").units()).toEqual(["a[1]", "a[2]"]);
  });

  test("holds when a rule skips one of its tasks for every item", () => {
    const tasks = [
      { name: "off", when: false },
      member("a"),
      member("b", ["a", "off"], { triggerRule: "NoneSkipped" }),
    ];
    expect(mapped(limit(1), tasks).units()).toEqual(["a[0]"]);
  });

  test("holds when several items are cleared at once", () => {
    const driver = mapped(limit(1));
    for (const index of [0, 1, 2]) driver.succeed(`a[${index}]`).fail(`b[${index}]`);
    expect(driver.act({ clear: { failed: true } }).units()).toEqual(["b[0]"]);
  });

  test("is never exceeded and never stalls, in any graph and order", async () => {
    const task = fc.record({ edges: fc.nat(15), triggerRule: fc.constantFrom(...TriggerRule.options) });
    const choice = fc.tuple(fc.nat(9), fc.constantFrom("Succeeded", "Succeeded", "Failed", "Skipped"));
    const choices = fc.array(choice, { minLength: 25, maxLength: 25 });
    await fc.assert(
      fc.property(fc.array(task, { minLength: 2, maxLength: 5 }), fc.nat(2), choices, (drawn, more, endings) => {
        const before = (index, edges) =>
          [0, 1, 2, 3].filter((at) => at < index && edges & (1 << at)).map((at) => `t${at}`);
        const tasks = drawn.map(({ edges, triggerRule }, at) => member(`t${at}`, before(at, edges), { triggerRule }));
        const driver = mapped({ forEach: [0, 1, 2, 3, 4], ...limit(more + 1) }, tasks);
        for (let units = driver.units(); units.length > 0; units = driver.units()) {
          expect(new Set(driver.live().map(({ attempt }) => attempt.index)).size).toBeLessThanOrEqual(more + 1);
          const [at, outcome] = endings[driver.observations.size];
          driver.end(units[at % units.length], { outcome });
        }
        expect(driver.status.finishedAt).toBeDefined();
      }),
      { seed: 5, numRuns: 100 },
    );
  });
});

const detour = [member("a"), shell("sum", { dependsOn: ["a"] }), member("b", ["sum"])];
const crossed = {
  groups: ["g", "h"].map((name) => ({ name, forEach: [0, 1], ...limit(1) })),
  tasks: [member("a"), member("b", ["c"]), member("c", [], { group: "h" }), member("d", ["a"], { group: "h" })],
};

test.each([
  [
    specOf(limit(1), detour),
    /^groups\[g\].mapping.maxActive: no item could leave .*"sum".*g → sum → g.*split the group/,
  ],
  [crossed, /g → h → g/],
  [specOf({ group: "g" }, chain), /lies inside itself/],
  [specOf({}, [member("a", ["g"])]), /is itself in the group "g"/],
  [specOf({}, [member("a", [], { forEach: [1] })]), /has forEach already/],
  [specOf({}, [shell("a")]), /no task is in the group/],
  [specOf({ forEach: undefined, ...limit(1) }, chain), /mapping: needs forEach/],
  [specOf({ edgeLabels: { a: "x" } }, chain), /"a" is not in dependsOn/],
])("refuses a group that cannot work (%#)", (spec, message) => {
  expect(describeErrors(spec, compile(spec).problems)).toMatch(message);
});

test("without a limit, a group may wait for a task that waits for part of it", () => {
  const driver = mapped({ forEach: [0, 1] }, detour)
    .succeed("a[0]")
    .succeed("a[1]")
    .succeed("sum");
  expect(driver.units()).toEqual(["b[0]", "b[1]"]);
});
