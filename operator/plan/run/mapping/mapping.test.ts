import { expect, test } from "vitest";
import { Driver, shell } from "../../testing/driver.ts";

const gather = shell("gather", { dependsOn: ["each"], env: [{ name: "ALL", value: "{{ tasks.each.outputs }}" }] });
const mapped = (forEach, more, rest = [gather]) =>
  new Driver({ tasks: [shell("each", { forEach, ...more }), ...rest] });
const range = (length) => Array.from({ length }, (_, index) => index);
const items = (driver) => driver.live().map(({ env }) => env.find(({ name }) => name === "LEAT_ITEM").value);

test("maps over a literal list, a param or an upstream output", () => {
  expect(items(mapped(["a", 2, { z: 1, b: "{{ ds }}" }]))).toEqual(["a", "2", '{"b":"2026-03-01","z":1}']);
  const params = [{ name: "list", type: "list", default: ["x", "y"] }];
  expect(items(new Driver({ params, tasks: [shell("each", { forEach: "{{ params.list }}" })] }))).toEqual(["x", "y"]);
  const fed = mapped("{{ tasks.find.outputs.files }}", { dependsOn: ["find"] }, [shell("find")]);
  expect(items(fed.succeed("find", { files: ["{{ ds }}"] }))).toEqual(["{{ ds }}"]);
});

test("outputs are in item order, whatever the order of finishing", () => {
  const driver = mapped([0, 1, 2]).succeed("each[2]", { n: 2 }).end("each[0]", { outcome: "Skipped" });
  expect(driver.task("gather").phase).toBe("Pending");
  expect(driver.succeed("each[1]").env("gather").ALL).toBe('[null,{},{"n":2}]');
});

test("each item retries alone, and one that fails for good fails the task once the others end", () => {
  const driver = mapped(["a", "b"], { retry: { limit: 1 } });
  driver.fail("each[1]").wake();
  driver.fail("each[1]", "exit code 1\nno b");
  expect(driver.task("each").phase).toBe("Running");
  driver.succeed("each[0]");
  expect(driver.launches).toHaveLength(3);
  expect(driver.phases()).toEqual({ each: "Failed", gather: "UpstreamFailed" });
  expect(driver.status.message).toBe('task each failed: 1 of 2 items failed; item 1 ("b"): exit code 1: no b');
});

test("an empty list skips the task", () => {
  expect(mapped([]).task("each")).toMatchObject({ phase: "Skipped", reason: "NoItems" });
});

test("when is asked of each item if it reads item", () => {
  expect(items(mapped([1, 2, 3, 4], { when: "{{ item % 2 == 0 }}" }))).toEqual(["2", "4"]);
  expect(mapped([1], { when: "{{ item > 1 }}" }).task("each").phase).toBe("Skipped");
});

test("a template that fails for one item fails only that item", () => {
  const driver = mapped([{ id: 1 }, {}], { env: [{ name: "ID", value: "{{ item.id }}" }] });
  expect(driver.task("each").items).toMatchObject({ failedIndexes: "1" });
  expect(driver.env("each[0]").ID).toBe("1");
});

test.each([
  ["text", "TemplateError"],
  [Array.from({ length: 10_001 }, () => 0), "TooManyItems"],
])("what cannot be mapped over fails the task (%#)", (list, reason) => {
  const driver = mapped("{{ tasks.find.outputs.list }}", { dependsOn: ["find"] }, [shell("find")]).succeed("find", {
    list,
  });
  expect(driver.task("each")).toMatchObject({ phase: "Failed", reason });
});

test("a task held back by the limit on attempts starts when a slot frees", () => {
  const driver = new Driver({ tasks: Array.from({ length: 201 }, (_, index) => shell(`t${index}`)) });
  expect(driver.task("t200")).toMatchObject({ phase: "Waiting", reason: "MaxActiveTasksReached" });
  expect(driver.succeed("t7").task("t200").phase).toBe("Running");
});

test("a reader of rows gets the items that succeeded", () => {
  const driver = new Driver({
    tasks: [
      { name: "each", forEach: [0, 1, 2], etl: { from: { path: "in.csv" } } },
      { name: "all", dependsOn: ["each"], etl: { from: { task: "each" } } },
    ],
  });
  expect(driver.launch("each[0]").attempt.rows.keep).toBe(true);
  driver.succeed("each[0]").end("each[1]", { outcome: "Skipped" }).succeed("each[2]");
  expect(driver.launch("all").attempt.rows).toEqual({ keep: false, upstream: { each: "0,2" } });
});

test("a map of lists gives every combination, in the order of the keys' names", () => {
  expect(
    items(mapped({ size: [1, 2], color: "{{ ['r', 'g'] }}" })).map((item) => Object.values(JSON.parse(item)).join("")),
  ).toEqual(["r1", "r2", "g1", "g2"]);
  expect(mapped({ size: [1, 2], color: [] }).task("each").reason).toBe("NoItems");
  expect(mapped({ a: range(101), b: range(100) }).task("each").reason).toBe("TooManyItems");
});

test("maxActive counts an item that waits to retry", () => {
  const driver = mapped(range(4), { mapping: { maxActive: 2 }, retry: { limit: 1 } });
  expect(driver.fail("each[0]").units()).toEqual(["each[1]"]);
  expect(driver.succeed("each[1]").units()).toEqual(["each[2]"]);
});

test.each([
  [3, "Succeeded"],
  [4, "Failed"],
])("with a tolerated share of 0.3, %i failures of 10 end as %s", (count, phase) => {
  const driver = mapped(range(10), { mapping: { tolerance: "30%" } });
  for (const index of range(10)) driver[index < count ? "fail" : "succeed"](`each[${index}]`);
  expect(driver.task("each")).toMatchObject({ phase, message: expect.stringContaining(`${count} of 10 items failed`) });
});

test("several items share a Pod, and each has its own result and retries", () => {
  const driver = mapped([..."abcde"], { mapping: { perPod: 3 }, retry: { limit: 1 } });
  const batches = () =>
    driver
      .live()
      .map(({ attempt: { index, next = [] } }) => [index, ...next.map(({ assignment }) => assignment.index)]);
  expect(batches()).toEqual([
    [0, 1, 2],
    [3, 4],
  ]);
  expect(driver.launch("each[0]").attempt.next[1].env).toMatchObject({ LEAT_ITEM: "c" });
  const done = (n) => ({ outcome: "Succeeded", outputs: { n } });
  driver.end("each[0]", { outcome: "Failed", items: { 0: done(0), 1: { outcome: "Failed" }, 2: done(2) } });
  // The item that the Pod never reached shares its fate.
  driver.end("each[3]", { outcome: "Interrupted", items: { 3: done(3) } }).wake();
  expect(batches()).toEqual([[4], [1]]);
  driver.end("each[4]", done(4)).end("each[1]", done(1));
  expect(JSON.parse(driver.env("gather").ALL)).toEqual(range(5).map((n) => ({ n })));
});

test("items that need different Pods do not share one", () => {
  expect(mapped(["a", "a", "b"], { mapping: { perPod: 3 }, image: "{{ item }}" }).units()).toEqual([
    "each[0]",
    "each[2]",
  ]);
});
