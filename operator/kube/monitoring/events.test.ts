import { expect, test } from "vitest";
import { RUNS } from "../client/kinds.ts";
import { EventRecorder } from "./events.ts";

test("Normal Events are thinned out in a burst, and Warnings are not", async () => {
  let [now, sent] = [1e12, 0];
  const events = new EventRecorder({ create: async () => sent++ }, {}, () => now);
  async function sentOf(count, type) {
    sent = 0;
    for (let at = 0; at < count; at++) {
      events.record(RUNS, { metadata: { namespace: "data", name: "a" } }, type, "Reason", "");
      await events.flush();
    }
    return sent;
  }
  expect([await sentOf(300, "Normal"), await sentOf(300, "Warning")]).toEqual([100, 300]);
  now += 10_000;
  expect(await sentOf(300, "Normal")).toBe(20);
  now += 3_600_000;
  expect(await sentOf(300, "Normal")).toBe(100);
});

test("a burst of Normal Events at a slow server leaves room for a Warning", () => {
  const sent: string[] = [];
  const events = new EventRecorder({ create: (_, { type }) => new Promise(() => sent.push(type)) }, {}, () => 1e12);
  for (const type of [...Array(300).fill("Normal"), "Warning"])
    events.record(RUNS, { metadata: { namespace: "data", name: "a" } }, type, "Reason", "");
  expect(sent.at(-1)).toBe("Warning");
});
