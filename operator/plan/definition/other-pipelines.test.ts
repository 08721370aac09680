import { expect, test } from "vitest";
import { shell } from "../testing/driver.ts";
import { Namespace, succeeds } from "../testing/namespace.ts";
import { compile } from "./compile.ts";

const base = {
  schedule: { manual: true },
  params: [{ name: "table" }, { name: "batch", type: "integer", default: 10 }],
  defaults: { env: [{ name: "V", value: "{{ params.table }}/{{ params.batch }}" }] },
  tasks: [shell("load")],
};
const instance = (table, more) => ({ instanceOf: "base", params: [{ name: "table", default: table }], ...more });
const calls = (name) => ({ tasks: [{ name: "call", pipeline: { name } }] });
const problems = (specs) => compile(specs.demo, { name: "demo", lookup: (name) => specs[name] }).problems;

test("instances share one definition, each with its own params, schedule and state", () => {
  const space = new Namespace({ does: succeeds }).pipeline(base, "base");
  space.pipeline(instance("orders", { schedule: { cron: "@daily" } }), "orders");
  space.pipeline(instance("users", { schedule: { every: "8h" } }), "users");
  expect(
    space
      .wait("13h")
      .launches.map(({ env, attempt }) => `${env[0].value} ${attempt.stateFolder}`)
      .sort(),
  ).toEqual([
    "orders/10 .leat/state/orders/load",
    "users/10 .leat/state/users/load",
    "users/10 .leat/state/users/load",
  ]);
});

test("an instance waits for its base, and without a schedule runs again when that is edited", () => {
  const space = new Namespace({ does: succeeds }).pipeline(instance("orders"));
  expect(space.status().message).toContain('there is no Pipeline "base"; apply it too');
  space
    .pipeline(base, "base")
    .wait("1m")
    .edit("Pipeline", "base", { tasks: [shell("other")] });
  expect(space.launches.map(({ attempt }) => attempt.task)).toEqual(["load", "other"]);
});

test.each([
  [{ base, demo: { instanceOf: "base", params: [{ name: "tabel" }] } }, 'did you mean "table"'],
  [{ base, demo: { instanceOf: "base", params: [{ name: "batch", default: "x" }] } }, "must be a whole number"],
  [{ base, one: instance("a"), demo: { instanceOf: "one" } }, 'is itself an instance; name "base"'],
  [{ base: { tasks: 1 }, demo: instance("a") }, "mend it first"],
  [{ demo: calls("demo") }, "start each other: demo → demo"],
  [{ demo: calls("b"), b: calls("c"), c: calls("demo") }, "demo → b → c → demo"],
  [{ demo: { instanceOf: "base" }, base: calls("demo") }, "demo → demo"],
  [{ demo: calls("b"), b: { tasks: [shell("a")], handlers: calls("demo").tasks } }, "demo → b → demo"],
])("refuses a bad instance, or a loop between Pipelines (%#)", (specs, message) => {
  expect(problems(specs)).toEqual([{ path: expect.any(Array), message: expect.stringContaining(message) }]);
});

test("two ways to one Pipeline are no loop", () => {
  const tasks = ["b", "c"].map((name) => ({ name, pipeline: { name } }));
  expect(problems({ demo: { tasks }, b: calls("base"), c: calls("base"), base })).toEqual([]);
});

test("a sensor on a task that the other Pipeline lacks gets a warning", () => {
  const demo = { tasks: [{ name: "a", sensor: { pipeline: { name: "base", task: "lod" } } }] };
  expect(problems({ base, demo })).toMatchObject([{ warning: true, message: expect.stringContaining('"load"') }]);
});
