import { expect, test } from "vitest";
import { shell } from "../../testing/driver.ts";
import { Namespace } from "../../testing/namespace.ts";

const child = { schedule: { manual: true }, params: [{ name: "table", default: "none" }], tasks: [shell("load")] };

function calling(call, more, options) {
  const tasks = [{ name: "call", pipeline: { name: "child", ...call }, ...more }];
  const space = new Namespace(options).pipeline(child, "child").pipeline({ tasks });
  return [space.latest(), space];
}

test("a pipeline task starts one run with its params and interval, and hands on its outputs by task", () => {
  const [parent, space] = calling({ params: { table: "t-{{ ds }}" } });
  const started = space.outage("1h").latest("child");
  expect(started.status).toMatchObject({ params: { table: "t-2026-03-01" }, interval: parent.status.interval });
  started.succeed("load", { rows: 3 });
  expect(parent.task("call")).toMatchObject({ phase: "Succeeded", run: started.name, outputs: { load: { rows: 3 } } });
  expect(space.started("child")).toHaveLength(1);
});

test("a run that has taken its run's name is not followed", () => {
  const [parent, space] = calling({}, {}, { loses: ({ spec }) => spec?.pipeline === "child" });
  space.apply("PipelineRun", parent.task("call").run, { pipeline: "child", markSucceeded: true });
  expect(parent.task("call")).toMatchObject({
    phase: "Failed",
    message: expect.stringContaining("is not this task's"),
  });
});

test("without wait it succeeds once the run exists", () => {
  const [parent, space] = calling({ wait: false }, {}, { loses: ({ spec }) => spec?.pipeline === "child" });
  expect(parent.status.phase).toBe("Running");
  space.loses = () => false;
  expect([space.wait("1s").latest("child").status.phase, parent.status.phase]).toEqual(["Running", "Succeeded"]);
});

test.each([
  ["fails", (run) => run.fail("load"), "ChildFailed"],
  ["is cancelled", (run) => run.cancel().see("load", { state: "gone" }), "ChildFailed"],
  ["is deleted", (run) => run.namespace.delete("PipelineRun", run.name), "RunDeleted"],
  ["outlasts the timeout", (run) => run.namespace.wait("1h").run(run.name).see("load", { state: "gone" }), "TimedOut"],
])("it fails when the run %s, and a clear starts a new one", (_, end, reason) => {
  const [parent, space] = calling({}, { timeout: "1h" });
  end(space.latest("child"));
  expect(parent.status).toMatchObject({ phase: "Failed", reason });
  parent.act({ clear: { failed: true } });
  expect(space.started("child")).toHaveLength(2);
});

test("a cancel reaches the run, and waits for it to stop", () => {
  const [parent, space] = calling();
  expect(parent.cancel().status.reason).toBe("Stopping");
  space.latest("child").see("load", { state: "gone" });
  expect(parent.status.phase).toBe("Cancelled");
});

test("a cancel does not miss a run that was just being created", () => {
  const underWay = [];
  const loses = (request) => request.spec?.pipeline === "child" && underWay.push(request);
  const [parent, space] = calling({}, {}, { loses });
  const [late] = underWay;
  parent.cancel();
  space.apply("PipelineRun", late.name, late.spec);
  expect(space.run(late.name).run.spec.cancel).toBe(true);
});

test("clearing one item leaves the runs of the others alone", () => {
  const [parent, space] = calling({ params: { table: "{{ item }}" } }, { forEach: ["a", "b"] });
  space.latest("child").fail("load");
  parent.act({ clear: { failed: true } });
  expect(parent.task("call").items.details).toMatchObject([{ phase: "Running" }, { phase: "Running" }]);
  expect(space.started("child").map(({ spec }) => spec.params.table)).toEqual(["a", "b", "b"]);
});

test("the history limit spares the runs of a caller that is still active", () => {
  const [parent, space] = calling({}, { forEach: [1, 2, 3] });
  space.edit("Pipeline", "child", { historyLimit: 1 });
  for (const { metadata } of space.started("child")) {
    expect(space.all("PipelineRun")).toHaveLength(4);
    space.run(metadata.name).succeed("load");
  }
  expect([parent.status.phase, space.all("PipelineRun").length]).toEqual(["Succeeded", 2]);
});

test("it waits for a Pipeline that is applied later", () => {
  const [parent, space] = calling({ name: "later" });
  expect(parent.status.reason).toBe("PipelineNotFound");
  expect(space.pipeline(child, "later").started("later")).toHaveLength(1);
});
