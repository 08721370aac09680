import { expect, test } from "vitest";
import { Readers } from "./readers.ts";

test("a change wakes those who read it in their last pass, and no others", () => {
  const woken = [];
  const readers = new Readers((controller, key) => woken.push(`${controller} ${key}`));
  const wakes = (topic) => {
    readers.changed(topic);
    return woken.splice(0);
  };
  for (const controller of ["run", "pipeline"]) readers.begin(controller, "n/a")("asset n/orders");
  expect([wakes("asset n/orders"), wakes("asset n/rates")]).toEqual([["run n/a", "pipeline n/a"], []]);

  readers.begin("run", "n/a")("asset n/rates");
  expect([wakes("asset n/orders"), wakes("asset n/rates")]).toEqual([["pipeline n/a"], ["run n/a"]]);

  readers.begin("run", "n/a");
  expect(wakes("asset n/rates")).toEqual([]);
});
