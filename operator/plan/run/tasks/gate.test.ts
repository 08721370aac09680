import { expect, test } from "vitest";
import { Driver, shell } from "../../testing/driver.ts";

const join = (triggerRule, more) =>
  new Driver({ tasks: [shell("a"), shell("b"), shell("join", { dependsOn: ["a", "b"], triggerRule, ...more })] });

test.each([
  ["AllSuccess", "Failed", "UpstreamFailed"],
  ["AllSuccess", "Skipped", "Pending"],
  ["AllSuccess", "Succeeded", "Pending"],
  ["AllDone", "Failed", "Pending"],
  ["AllFailed", "Succeeded", "Skipped"],
  ["OneSuccess", "Succeeded", "Running"],
  ["OneSuccess", "Failed", "Pending"],
  ["OneFailed", "Failed", "Running"],
  ["OneDone", "Failed", "Running"],
  ["NoneSkipped", "Skipped", "Skipped"],
])("%s, with one upstream %s and the other running, is %s", (rule, outcome, phase) => {
  expect(join(rule).end("a", { outcome }).task("join").phase).toBe(phase);
});

test("Always does not wait for its upstream tasks", () => {
  expect(join("Always").task("join").phase).toBe("Running");
});

test("a task that opens early still waits for the tasks that it reads", () => {
  const driver = join("OneSuccess", { env: [{ name: "N", value: "{{ tasks.b.outputs.n }}" }] }).succeed("a");
  expect(driver.task("join").phase).toBe("Pending");
  expect(driver.succeed("b", { n: 7 }).env("join").N).toBe("7");
});

test("empty tasks and branches are decided in one pass, with no attempt", () => {
  const driver = new Driver({
    tasks: [{ name: "a" }, { name: "b", dependsOn: ["a"], branch: ["c"] }, { name: "c", dependsOn: ["b"] }],
  });
  expect(driver.status.phase).toBe("Succeeded");
  expect(driver.launches).toEqual([]);
});

const branching = (choice) =>
  new Driver({
    tasks: [
      shell("count"),
      { name: "choose", dependsOn: ["count"], branch: choice },
      shell("big", { dependsOn: ["choose"] }),
      shell("small", { dependsOn: ["choose"], triggerRule: "Always" }),
    ],
  });

test("a branch follows what its template gives, and outranks the rule of the others", () => {
  const driver = branching("{{ tasks.count.outputs.rows > 100 ? 'big' : 'small' }}");
  expect(driver.task("small").phase).toBe("Pending");
  driver.succeed("count", { rows: 101 });
  expect(driver.task("big").phase).toBe("Running");
  expect(driver.task("small")).toMatchObject({
    phase: "Skipped",
    reason: "BranchNotTaken",
    message: "choose follows big",
  });
});

test("a branch that names no dependant fails, and says which it meant", () => {
  const driver = branching("{{ tasks.count.outputs.next }}").succeed("count", { next: "bigg" });
  expect(driver.task("choose")).toMatchObject({
    phase: "Failed",
    reason: "InvalidBranch",
    message: expect.stringContaining('did you mean "big"'),
  });
});

test("when skips the task and what follows it", () => {
  const driver = new Driver({
    params: [{ name: "env", default: "dev" }],
    tasks: [shell("a", { when: "{{ params.env == 'prod' }}" }), shell("b", { dependsOn: ["a"] })],
  });
  expect(driver.phases()).toEqual({ a: "Skipped", b: "Skipped" });
  expect(driver.status.phase).toBe("Succeeded");
});

test("a when that gives text fails rather than counting as true", () => {
  const driver = new Driver({
    params: [{ name: "go", default: "false" }],
    tasks: [shell("a", { when: "{{ params.go }}" })],
  });
  expect(driver.task("a")).toMatchObject({
    phase: "Failed",
    reason: "TemplateError",
    message: expect.stringContaining('not "false"'),
  });
});

test("reading a skipped task's output fails with the remedy, or gives the stated default", () => {
  const reader = (name, value) =>
    shell(name, { dependsOn: ["a"], triggerRule: "AllDone", env: [{ name: "N", value }] });
  const driver = new Driver({
    tasks: [
      shell("a"),
      reader("bare", "{{ tasks.a.outputs.n }}"),
      reader("safe", "{{ tasks.a.outputs.?n.orValue(0) }}"),
    ],
  });
  driver.end("a", { outcome: "Skipped" });
  expect(driver.task("bare").message).toMatch(/a is Skipped with no outputs.*orValue/);
  expect(driver.env("safe").N).toBe("0");
});
