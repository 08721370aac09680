import { afterEach, expect, test, vi } from "vitest";
import { JOBS } from "../client/kinds.ts";
import { Reflector } from "./reflector.ts";
import { Store } from "./store.ts";

afterEach(() => vi.useRealTimers());

test("a quiet watch is renewed, then relisted, and is unhealthy once the server says nothing at all", async () => {
  vi.useFakeTimers({ now: 0, toFake: ["Date"] });
  const [stop, seen] = [new AbortController(), { lists: 0, limits: [], health: [] }];
  const minutes = () => Date.now() / 60_000;
  const api = {
    async list() {
      seen.lists++;
      return { items: [], metadata: { resourceVersion: "1" } };
    },
    async watch(_kind, _selection, { seconds }) {
      seen.limits.push(seconds);
      if (seen.health.at(-1)?.[1] !== reflector.isFresh) seen.health.push([minutes(), reflector.isFresh]);
      vi.setSystemTime(Date.now() + 60_000);
      if (minutes() > 100) stop.abort();
      if (minutes() > 90) throw new Error("timed out");
      return [];
    },
  };
  const reflector = new Reflector(JOBS, {}, new Store({ onChange() {} }), { api, onFailure() {} });
  await reflector.run(stop.signal);
  expect(Math.max(...seen.limits)).toBeLessThanOrEqual(120);
  expect(seen).toMatchObject({
    lists: 2,
    health: [
      [0, true],
      [95, false],
    ],
  });
});
