// `test` with a fixture, `place`: a Laptop or a Namespace, by the vitest project. Scenarios use only what both offer.
import { test as base, onTestFinished } from "vitest";
import { Laptop } from "./laptop.ts";

export const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
  place: async ({}, use) => {
    const place =
      process.env.LEAT_TARGET === "cluster" ? await (await import("./cluster.ts")).Namespace.create() : new Laptop();
    await use(place);
    await place.close();
  },
}).concurrent;

/** For a test that runs by itself, and only here. It is closed when the test ends. */
export function newLaptop() {
  const laptop = new Laptop();
  onTestFinished(() => laptop.close());
  return laptop;
}
