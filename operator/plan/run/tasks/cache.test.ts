import { expect, test } from "vitest";
import { shell } from "../../testing/driver.ts";
import { fails, Namespace } from "../../testing/namespace.ts";

const specOf = (more) => ({
  schedule: { manual: true },
  historyLimit: 1,
  params: [
    { name: "key", default: "a" },
    { name: "list", type: "list", default: [1, 2] },
  ],
  tasks: [shell("a", { cache: { key: "{{ params.key }}", maxAge: "1d" }, ...more })],
});

/** Each attempt hands on how many came before it. */
function primed(more) {
  const space = new Namespace({ does: () => ({ outcome: "Succeeded", outputs: { n: space.launches.length } }) });
  space.pipeline(specOf(more)).trigger();
  return space.wait("1m");
}

function outputsOf(space, params) {
  const run = space.trigger("demo", { params });
  space.wait("1m");
  return run.task("a").outputs;
}

test.each([
  ["nothing", {}, {}, 0],
  ["its retries and resources", { retry: { limit: 1 }, resources: { limits: { cpu: 1 } } }, {}, 0],
  ["its key", {}, { key: "b" }, 1],
  ["its script", { shell: "date" }, {}, 1],
  ["its env", { env: [{ name: "A", value: "1" }] }, {}, 1],
])("after a change of %s (%j, %j), a task has result %i", (_, more, params, n) => {
  expect(outputsOf(primed().pipeline(specOf(more)), params)).toEqual({ n });
});

test("a result outlives its run by being reused, but ages from when it was made", () => {
  const space = primed();
  expect([1, 2, 3].map(() => outputsOf(space.wait("10h")).n)).toEqual([0, 0, 1]);
});

test("a failure is not reused", () => {
  const space = Object.assign(primed(), { does: fails });
  for (const _ of [1, 2]) outputsOf(space, { key: "b" });
  expect(space.launches).toHaveLength(3);
});

test("items are reused by value, wherever they stand in the list", () => {
  const space = primed({ forEach: "{{ params.list }}" });
  expect(outputsOf(space, { list: [3, 2, 1] })).toEqual([{ n: 2 }, { n: 1 }, { n: 0 }]);
});

test("a clear runs the task all the same", () => {
  const run = primed().trigger();
  expect(run.task("a").reason).toBe("Cached");
  expect(run.act({ clear: { tasks: ["a"] } }).units()).toEqual(["a"]);
});
