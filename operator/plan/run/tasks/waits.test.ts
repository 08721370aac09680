import { describe, expect, test } from "vitest";
import { Driver, shell } from "../../testing/driver.ts";
import { fails, Namespace, succeeds } from "../../testing/namespace.ts";

describe("an approval", () => {
  const gated = (more) =>
    new Driver({
      tasks: [
        { name: "sign", approval: { message: "Publish {{ ds }}?" }, ...more },
        shell("go", { dependsOn: ["sign"] }),
      ],
    });

  test("pauses for a person, holds no Pod and records the decision", () => {
    const driver = gated().wait("9d");
    expect([driver.status.message, driver.launches]).toEqual(["task sign is waiting: Publish 2026-03-01?", []]);
    driver.act({ approve: { task: "sign" }, by: "ada", comment: "fine" });
    expect(driver.task("sign")).toMatchObject({ reason: "Approved", outputs: { approved: true, by: "ada" } });
    expect(driver.status.actions).toMatchObject([{ outcome: "Applied", by: "ada", comment: "fine" }]);
    expect(driver.units()).toEqual(["go"]);
  });

  test("fails when rejected, and a second decision is refused", () => {
    const driver = gated()
      .act({ reject: { task: "sign" }, by: "ada", comment: "no" })
      .act({ approve: { task: "sign" } });
    expect(driver.status).toMatchObject({
      message: "task sign failed: rejected by ada: no",
      actions: [{ outcome: "Applied" }, { outcome: "Refused" }],
    });
  });

  test("has a timeout, which a clear starts again", () => {
    const driver = gated({ timeout: "1h" });
    expect([driver.wake(), driver.status.reason]).toEqual([3_600_000, "ApprovalTimedOut"]);
    expect(driver.act({ clear: { failed: true } }).wake()).toBe(3_600_000);
  });

  test("cannot be given before it is asked for", () => {
    const driver = new Driver({ tasks: [shell("a"), { name: "sign", dependsOn: ["a"], approval: {} }] });
    expect(
      driver
        .act({ approve: { task: "sign" } })
        .succeed("a")
        .task("sign").reason,
    ).toBe("WaitingForApproval");
  });

  test("with forEach is decided item by item, or for all that wait", () => {
    const driver = gated({ forEach: [0, 1, 2] }).act({ reject: { task: "sign", items: [1] } });
    expect(driver.task("sign").phase).toBe("Waiting");
    expect(driver.act({ approve: { task: "sign" } }).task("sign").items).toMatchObject({
      succeededIndexes: "0,2",
      failedIndexes: "1",
    });
  });
});

describe("a sensor on another Pipeline", () => {
  function watching(theirs, other, options) {
    const space = new Namespace({
      does: () => ({ outcome: "Succeeded", outputs: { n: 1 } }),
      takes: "10m",
      ...options,
    });
    space.pipeline({ tasks: [shell("a"), shell("b", { dependsOn: ["a"] })], ...theirs }, "other");
    const tasks = [{ name: "wait", sensor: { pipeline: { name: "other", ...other } } }];
    return space.pipeline({ schedule: { cron: "@daily" }, tasks });
  }

  test.each([
    ["@daily", {}, "00:20", { run: "other-20260301t0000" }],
    ["@daily", { task: "a" }, "00:10", { outputs: { n: 1 } }],
    ["@hourly", {}, "00:20", { run: "other-20260301t2300" }],
    ["0 18 * * *", {}, "00:00", { run: "other-20260228t1800" }],
    ["@hourly", { offset: "2h" }, "00:00", { run: "other-20260301t2100" }],
  ])("waits for the matching interval of %s, with %j, until %s", (cron, other, time, outputs) => {
    expect(watching({ schedule: { cron } }, other).wait("13h").latest().task("wait")).toMatchObject({
      finishedAt: `2026-03-02T${time}:00Z`,
      outputs,
    });
  });

  test("knows of a run that was pruned", () => {
    const space = watching({ schedule: { cron: "@hourly" }, historyLimit: 1 }, { offset: "6h" }).wait("12h");
    expect(space.latest().status.phase).toBe("Succeeded");
  });

  test("waits on after a failure, which may be cleared, unless failure is what it waits for", () => {
    const failing = (other) => watching({ schedule: { cron: "@daily" } }, other, { does: fails }).wait("13h");
    expect(failing({ phases: ["Failed"] }).latest().status.phase).toBe("Succeeded");
    const space = failing({});
    expect(space.latest().task("wait").message).toBe("other-20260301t0000 is Failed");
    space.does = succeeds;
    space.latest("other").act({ clear: { failed: true } });
    expect(space.wait("1h").latest().status.phase).toBe("Succeeded");
  });
});
