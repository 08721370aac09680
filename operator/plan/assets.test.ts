import * as fc from "fast-check";
import { expect, test } from "vitest";
import { cursorsOf } from "./assets.ts";
import { shell } from "./testing/driver.ts";
import { Namespace, succeeds } from "./testing/namespace.ts";
import { NOWHERE } from "./world.ts";

const manual = { manual: true };
const consumer = (assets, more, options) =>
  new Namespace(options).pipeline({ schedule: { assets }, tasks: [shell("a")], ...more });
const consumed = (space) =>
  space.started().map(({ spec }) => spec.trigger.assets?.map(({ name, first, last }) => `${name} ${first}-${last}`));
const updatesOf = (space) =>
  Object.fromEntries(space.all("Asset").map((it) => [it.metadata.name, it.status.lastEvent]));

function touch(space, ...names) {
  for (const name of names) space.wait("1s").apply("Asset", name, { update: `${space.now}` });
  return space;
}

test.each([
  [{ all: ["x", "y"] }, ["x", "x"], []],
  [{ all: ["x", "y"] }, ["x", "x", "y", "y"], [["x 1-2", "y 1-1"]]],
  [{ any: ["x", "y"] }, ["y", "x"], [["y 1-1"], ["x 1-1"]]],
  [{ all: ["x"], any: ["y", "z"] }, ["y", "z"], []],
  [{ all: ["x"], any: ["y", "z"] }, ["x", "z"], [["x 1-1", "z 1-1"]]],
])("%j, after updates of %j, has consumed %j", (assets, updates, expected) => {
  expect(consumed(touch(consumer(assets, {}, { does: succeeds }), ...updates).wait("1m"))).toEqual(expected);
});

test("the status says which Assets are awaited", () => {
  expect(touch(consumer({ all: ["x", "w"], any: ["y", "z"] }), "w").status().message).toMatch(/of x and y or z$/);
});

test("asset events that arrive during a run start the next, with no further event", () => {
  const space = touch(consumer({ all: ["x"] }), "x", "x", "x");
  space.latest().fail("a");
  expect(consumed(space)).toEqual([["x 1-1"], ["x 2-3"]]);
});

test("events from before the consumer was applied do not start it", () => {
  const space = touch(new Namespace(), "x").wait("1s");
  space.pipeline({ schedule: { assets: { all: ["x"] } }, tasks: [shell("a")] });
  expect(consumed(touch(space, "x"))).toEqual([["x 2-2"]]);
});

test("an Asset that is deleted and made anew counts from 1", () => {
  const space = touch(consumer({ all: ["x"] }, {}, { does: succeeds }), "x").delete("Asset", "x");
  expect(consumed(touch(space, "x").wait("1m"))).toEqual([["x 1-1"], ["x 1-1"]]);
});

test("assets start runs beside a cron, and a run can tell what started it", () => {
  const tasks = [shell("a", { env: [{ name: "WHY", value: "{{ run.trigger.type }} {{ run.assets }}" }] })];
  const space = consumer({}, { schedule: { cron: "@hourly", assets: { any: ["x"] } }, tasks }, { does: succeeds });
  expect(
    touch(space, "x")
      .wait("1h")
      .launches.map(({ env }) => env[0].value),
  ).toEqual(['Assets ["x"]', "Schedule []"]);
});

test.each([
  [{ updates: ["orders"] }, "Succeeded", { orders: 1 }],
  [{ updates: ["orders"] }, "Skipped", {}],
  [{ updates: ["orders"] }, "Failed", {}],
  [{ updates: ["sales-{{ outputs.region }}", "{{ outputs.rows > 0 ? 'x' : '' }}"] }, "Succeeded", { "sales-eu": 1 }],
  [{ updates: ["t-{{ item }}", "all"], forEach: [1, 2] }, "Succeeded", { "t-1": 1, "t-2": 1, all: 1 }],
])("a task with %j that ends as %s updates %j", (more, outcome, expected) => {
  const space = new Namespace({ does: () => ({ outcome, outputs: { region: "eu", rows: 0 } }) });
  expect(updatesOf(space.pipeline({ tasks: [shell("a", more)] }).wait("1m"))).toEqual(expected);
});

test("an approval updates its Assets, and so does a task that is cleared and succeeds again", () => {
  const tasks = [shell("a", { updates: ["x"] }), { name: "sign", approval: {}, updates: ["y"] }];
  const space = new Namespace().pipeline({ tasks });
  const run = space.latest().succeed("a");
  run
    .act({ approve: { task: "sign" } })
    .act({ clear: { tasks: ["a"] } })
    .succeed("a");
  expect(updatesOf(space)).toEqual({ x: 2, y: 1 });
});

test("a computed name that no Asset can have fails the task", () => {
  const run = new Namespace().pipeline({ tasks: [shell("a", { updates: ["{{ outputs.name }}"] })] }).latest();
  expect(run.succeed("a", { name: "Bad Name" }).status).toMatchObject({ phase: "Failed", reason: "InvalidAsset" });
});

test("Pipelines that update each other's Assets do not start each other for ever", () => {
  const relay = (from, to) => ({ schedule: { assets: { all: [from] } }, tasks: [shell("a", { updates: [to] })] });
  const space = new Namespace({ does: succeeds }).pipeline(relay("x", "y")).pipeline(relay("y", "x"), "other");
  expect(touch(space, "x").wait("1h").created).toHaveLength(2);
  expect(touch(space, "x").wait("1h").created).toHaveLength(4);
});

test("a Pipeline's own updates never start it, however many they are", () => {
  const spec = { schedule: { every: "1m", assets: { all: ["x"] } }, tasks: [{ name: "a", updates: ["x"] }] };
  const space = new Namespace().pipeline({ ...spec, historyLimit: 1 }).wait("110m");
  expect([space.created.length, updatesOf(space)]).toEqual([110, { x: 110 }]);
});

test("no asset event is lost or consumed twice, across pauses, outages and lost requests", async () => {
  const step = fc.oneof(
    fc.constantFrom(["trigger", "x"], ["trigger", "y"], ["wait", "2s"], ["wait", "20s"], ["outage", "10m"]),
    fc.boolean().map((paused) => ["edit", "Pipeline", "demo", { paused }]),
  );
  await fc.assert(
    fc.property(fc.array(step, { minLength: 10, maxLength: 30 }), fc.integer({ min: 2, max: 6 }), (steps, every) => {
      let requests = 0;
      const options = { does: succeeds, takes: "5s", loses: () => ++requests % (every * 2 + 1) === 0 };
      const space = consumer({ any: ["x", "y"] }, { historyLimit: 1 }, options);
      for (const name of "xy") space.pipeline({ schedule: manual, tasks: [shell("a", { updates: [name] })] }, name);
      for (const [method, ...given] of steps) space[method](...given);
      space.edit("Pipeline", "demo", { paused: false }).wait("10m");
      const ranges = space.started().flatMap(({ spec }) => spec.trigger.assets);
      for (const asset of "xy") {
        const numbers = ranges
          .filter(({ name }) => name === asset)
          .flatMap(({ first, last }) => Array.from({ length: last - first + 1 }, (_, index) => first + index));
        expect(numbers.sort((a, b) => a - b)).toEqual(space.started(asset).map((_, index) => index + 1));
      }
    }),
    { seed: 5, numRuns: 50 },
  );
});

test("a consumer keeps its place in an Asset that it does not see yet", () => {
  const cursors = [{ name: "orders", uid: "uid-1", consumed: 3 }];
  expect(cursorsOf("report", { any: ["orders"] }, cursors, 0, NOWHERE)).toEqual(cursors);
});
