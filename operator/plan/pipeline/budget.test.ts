import * as fc from "fast-check";
import { expect, test } from "vitest";
import { sizeOf } from "../../../crds/schema/size.ts";
import { Handled } from "../alerts/handled.ts";
import { MAX_OBJECT_BYTES } from "../run/budget.ts";
import { shell } from "../testing/driver.ts";
import { Namespace, succeeds } from "../testing/namespace.ts";
import { stamp } from "../time.ts";

const range = (length) => Array.from({ length }, (_, index) => index);

function watched(kind, options) {
  const sizes = [];
  const saves = (object, status) => object.kind === kind && sizes.push(sizeOf(object.spec) + sizeOf(status));
  return { namespace: new Namespace({ does: succeeds, saves, ...options }), largest: () => Math.max(...sizes) };
}

test("handlers of a run with large params fit the status, and get the params though a request is lost", () => {
  let isDown = true;
  const { namespace, largest } = watched("Pipeline", {
    loses: ({ spec }) => isDown && spec?.trigger.type === "Handler",
  });
  const handlers = range(8).map((at) => shell(`h${at}`, { events: ["Success"] }));
  const params = [{ name: "text", type: "string" }];
  namespace.pipeline({ schedule: { manual: true }, params, tasks: [{ name: "a" }], handlers });
  namespace.trigger("demo", { params: { text: "x".repeat(200_000) } });
  isDown = false;
  namespace.wait("1s");
  expect(namespace.created.map(({ spec }) => spec.params.text.length)).toEqual(Array(9).fill(200_000));
  expect(largest()).toBeLessThan(MAX_OBJECT_BYTES / 10);
});

test("a storm of alerts is worked off a few at a time, and each is told once", () => {
  const starting = [];
  const saves = (_, status) => starting.push(status.starting?.length ?? 0);
  const alerts = range(50).map((at) => ({ name: `quiet-${at}`, noSuccessFor: "1h" }));
  const handlers = [shell("told", { events: ["Alert"] })];
  const namespace = new Namespace({ saves }).pipeline({
    schedule: { manual: true },
    tasks: [{ name: "a" }],
    alerts,
    handlers,
  });
  const told = namespace.wait("2h").created.map(({ spec }) => spec.trigger.event.alert);
  expect([told.sort(), Math.max(...starting)]).toEqual([alerts.map(({ name }) => name).sort(), 20]);
});

test("however many events runs have had, their record stays small and knows just which were dealt with", () => {
  const counts = fc.record({
    runs: fc.constantFrom(1, 3, 400),
    done: fc.integer({ min: 10_500, max: 12_000 }),
    isOver: fc.boolean(),
  });
  fc.assert(
    fc.property(counts, ({ runs, done, isOver }) => {
      const run = { status: { phase: isOver ? "Failed" : "Running" } };
      const all = range(12_000).map((at) => ({
        id: `e${at}`,
        run,
        event: { run: `r${at % runs}`, at: stamp(1e12 + (at >> 4)) },
      }));
      const first = new Handled();
      for (const [at, one] of all.entries()) first[at < done ? "add" : "leave"](one);
      const next = new Handled(first.record);
      expect(all.map((one) => next.has(one))).toEqual(all.map((_, at) => at < done));
      expect(Object.values(first.record).flat().length).toBeLessThanOrEqual(10_000 + runs);
    }),
    { seed: 18, numRuns: 4 },
  );
});

test("a Backfill's status does not grow with its range, nor with what is wrong with it", () => {
  const { namespace, largest } = watched("Backfill");
  namespace.pipeline({ schedule: { every: "1h" }, tasks: [shell("a")] });
  const year = { pipeline: "demo", start: "2025-01-01", end: "2025-12-31" };
  namespace.apply("Backfill", "dry", { ...year, dryRun: true });
  expect([namespace.status("dry", "Backfill").total, largest() < 10_000]).toEqual([8760, true]);
  namespace.apply("Backfill", "wrong", { ...year, params: { ["x".repeat(200_000)]: 1 } });
  expect(namespace.status("wrong", "Backfill").reason).toBe("InvalidSpec");
  expect(sizeOf(namespace.status("wrong", "Backfill"))).toBeLessThan(20_000);
});
