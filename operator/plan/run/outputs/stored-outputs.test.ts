import { randomBytes } from "node:crypto";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { sizeOf } from "../../../../crds/schema/size.ts";
import { Driver, shell } from "../../testing/driver.ts";
import { Namespace } from "../../testing/namespace.ts";
import { withWholeOutputs } from "./stored-outputs.ts";

const range = (length) => Array.from({ length }, (_, index) => index);
const LARGE = { rows: 7, text: "x".repeat(1_000_000) };
const reading = (name, from, expression, more) =>
  shell(name, { dependsOn: [from], env: [{ name: "SEEN", value: `{{ ${expression} }}` }], ...more });
const seenBy = (launch) => launch.env.find(({ name }) => name === "SEEN").value;
const wholeOf = ({ run, world }, task) => withWholeOutputs(run, world).status.tasks.find(({ name }) => name === task);
const readBack = () =>
  new Driver({ tasks: [shell("a"), reading("b", "a", "size(tasks.a.outputs.text)", { retry: { limit: 1 } })] });

function endAll(driver, outputsOf) {
  for (let live = driver.live(); live.some(({ attempt }) => attempt.task === "each"); live = driver.live()) {
    for (const { job, attempt } of live.slice(0, 10)) {
      const indexes = [attempt.index, ...(attempt.next ?? []).map(({ assignment }) => assignment.index)];
      const items = Object.fromEntries(indexes.map((at) => [at, { outcome: "Succeeded", outputs: outputsOf(at) }]));
      driver.observations.set(job, { state: "ended", result: { outcome: "Succeeded", items } });
    }
    expect(sizeOf(driver.plan().status)).toBeLessThan(400_000);
  }
  return driver;
}

test("a megabyte of outputs leaves its numbers in the status, and a retry downstream still reads all of it", () => {
  const driver = readBack().succeed("a", LARGE).fail("b").wait("10s");
  expect(driver.task("a")).toMatchObject({ outputs: { rows: 7 }, storedOutputs: { bytes: sizeOf(LARGE) } });
  expect([driver.env("b").SEEN, sizeOf(driver.status) < 3000]).toEqual(["1000000", true]);
});

test("a large value is still refused as one variable", () => {
  const driver = new Driver({ tasks: [shell("a"), reading("b", "a", "tasks.a.outputs.text")] }).succeed("a", LARGE);
  expect(driver.task("b")).toMatchObject({ reason: "InputTooLarge", message: expect.stringContaining("SEEN is over") });
});

test("10,000 items from a stored list each hand on a report, which is written once, and a clear replaces one", () => {
  const files = range(10_000).map((index) => `exports/2026/03/01/${"part-".repeat(10)}${index}.csv`);
  const report = (index) => ({ rowsRead: index, rowsWritten: 1, checks: {}, steps: [{ step: "x".repeat(200) }] });
  const driver = new Driver({
    tasks: [
      shell("list"),
      shell("each", { dependsOn: ["list"], forEach: "{{ tasks.list.outputs.files }}", mapping: { perPod: 100 } }),
      reading("last", "each", "tasks.each.outputs.filter(o, o.rowsRead >= 9999).map(o, o.rowsRead)"),
    ],
  }).succeed("list", { files });
  endAll(driver, report);
  const { outputs, storedOutputs } = driver.task("each");
  expect([driver.env("last").SEEN, outputs]).toEqual(["[9999]", { rowsRead: 49_995_000, rowsWritten: 10_000 }]);
  expect(driver.parts.size).toBe(1 + storedOutputs.parts.length);

  driver.succeed("last").act({ clear: { tasks: ["each"], items: [5] } });
  expect(driver.env("each[5]").LEAT_ITEM).toBe(files[5]);
  endAll(driver, () => report(20_000));
  expect(driver.env("last").SEEN).toBe("[20000,9999]");
  expect(wholeOf(driver, "each").outputs).toEqual(range(10_000).map((index) => report(index === 5 ? 20_000 : index)));
});

test("many middling outputs leave the status too, and those past the run's limit fail their own task", () => {
  const names = range(60).map((at) => `t${at}`);
  const driver = new Driver({ tasks: names.map((name) => shell(name, { retry: { limit: 1 } })) });
  for (const [at, name] of names.entries()) driver.succeed(name, at < 26 ? { text: "y".repeat(60_000) } : LARGE);
  expect(sizeOf(driver.status)).toBeLessThan(250_000);
  expect(driver.status.tasks.flatMap(({ name, reason }) => (reason ? `${name} ${reason}` : []))).toEqual(
    ["t57", "t58", "t59"].map((name) => `${name} OutputsTooLarge`),
  );
});

test.each([
  ["missing", undefined, "is missing or damaged; clear a"],
  ["damaged", Buffer.from("junk"), "is missing or damaged; clear a"],
  ["of a later format", gzipSync('{"formatVersion": 2}'), "has format 2, and this Leat reads format 1; upgrade Leat"],
])("stored outputs that are %s fail the task that reads them", (_, data, message) => {
  const driver = readBack().succeed("a", LARGE).fail("b");
  driver.parts.set(driver.task("a").storedOutputs.parts[0], data);
  expect(driver.wait("10s").task("b")).toMatchObject({
    reason: "OutputsLost",
    message: expect.stringContaining(message),
  });
  driver.act({ clear: { tasks: ["a"] } }).succeed("a", { text: "abc" });
  expect([driver.env("b").SEEN, driver.task("a").storedOutputs]).toEqual(["3", undefined]);
});

test("where no ConfigMap can be made, the task says so", () => {
  const driver = Object.assign(readBack(), { storeFault: "exceeded quota" }).succeed("a", LARGE);
  expect(driver.task("a")).toMatchObject({ reason: "OutputsNotStored", message: expect.stringContaining("quota") });
  expect(driver.parts.size).toBe(0);
});

test("the cache, a pipeline task, a sensor, a handler and an alert all see stored outputs", () => {
  const noise = () => ({ text: randomBytes(750_000).toString("base64") });
  const does = ({ attempt }) => ({ outcome: "Succeeded", outputs: ["a", "b"].includes(attempt.task) ? noise() : {} });
  const namespace = new Namespace({ does }).pipeline(
    {
      schedule: { manual: true },
      historyLimit: 1,
      tasks: [shell("a", { cache: { key: "k" } }), shell("b")],
      handlers: [
        shell("told", {
          events: ["Success"],
          tasks: ["a"],
          env: [{ name: "SEEN", value: "{{ size(event.outputs.text) }}" }],
        }),
      ],
      alerts: [{ name: "long", when: "{{ size(tasks.b.outputs.text) > 999999 }}" }],
    },
    "child",
  );
  namespace.trigger("child");
  namespace.wait("1m").pipeline({
    tasks: [
      { name: "call", pipeline: { name: "child" } },
      { name: "wait", dependsOn: ["call"], sensor: { pipeline: { name: "child", task: "b" } } },
      reading("sum", "wait", "size(tasks.call.outputs.a.text) + size(tasks.wait.outputs.outputs.text)"),
    ],
  });
  namespace.wait("1m");
  const launchesOf = (task) => namespace.launches.filter(({ attempt }) => attempt.task === task);
  expect(launchesOf("a")).toHaveLength(1);
  expect([...launchesOf("sum"), ...launchesOf("told")].map(seenBy)).toEqual(["2000000", "1000000", "1000000"]);
  expect(namespace.status("child").alerts).toMatchObject([{ message: expect.stringContaining("holds in") }]);
  expect(namespace.latest().task("call").storedOutputs.parts).toHaveLength(2);
});

test("where no ConfigMap can be made, small outputs do not pile up in the status", () => {
  const driver = Object.assign(new Driver({ tasks: [shell("a", { forEach: range(40) })] }), { storeFault: "quota" });
  for (const index of range(40)) driver.succeed(`a[${index}]`, { text: "x".repeat(40_000) });
  expect(driver.status).toMatchObject({ phase: "Failed", reason: "OutputsNotStored" });
});

test("a mapped task's watermarks are reported although its outputs are stored", () => {
  const does = ({ attempt }) => ({
    outcome: "Succeeded",
    outputs: { watermark: `w${attempt.index}`, pad: "x".repeat(50_000) },
  });
  const etl = { from: { path: "in.csv" }, incremental: { cursor: "id" }, to: [{ path: "out", mode: "Append" }] };
  const namespace = new Namespace({ does }).pipeline({ tasks: [{ name: "a", forEach: [0, 1], etl }] }).wait("1m");
  expect(namespace.get("Pipeline", "demo").status.watermarks.map(({ value }) => value)).toEqual(["w0", "w1"]);
});

test("a list that a pattern picks from 10,000 names is within the limits, and its items begin in few passes", () => {
  const names = range(10_000).map((at) => `landing/orders/${at.toString(16).padStart(32, "0")}.csv`);
  const forEach = '{{ tasks.a.outputs.names.filter(name, name.matches("[0-9a-f]{32}[.]csv$")) }}';
  const driver = new Driver({ tasks: [shell("a"), { name: "b", dependsOn: ["a"], forEach }] }).succeed("a", { names });
  expect(driver.task("b")).toMatchObject({ phase: "Succeeded", items: { total: 10_000 } });
});
