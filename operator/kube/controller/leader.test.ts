import { expect, onTestFinished, test, vi } from "vitest";
import { JOBS } from "../client/kinds.ts";
import { Election } from "./leader.ts";

test("a leader writes only until its Lease is due, even if it has not noticed the loss", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const api = { get: async () => undefined, create: async (_, manifest) => manifest };
  const election = new Election(api, { namespace: "leat", name: "leat" }, "one", {});
  const write = () => election.fenced().create(JOBS, "written");
  await expect(write()).rejects.toThrow("lost the lead");
  await election.acquire(new AbortController().signal);
  vi.advanceTimersByTime(9999);
  expect(await write()).toBe("written");
  vi.advanceTimersByTime(1);
  await expect(write()).rejects.toThrow("lost the lead");
});
