import { expect, onTestFinished, test, vi } from "vitest";
import { newRun } from "../../plan/testing/driver.ts";
import { Clock } from "../../plan/time.ts";
import { ownedBy, RUNS } from "../client/kinds.ts";
import { ApiError } from "../client/transport.ts";
import { Launcher } from "./launcher.ts";
import { Workloads } from "./workloads.ts";

const run = newRun();
const job = { metadata: { namespace: "data", name: "a-1", ownerReferences: [ownedBy(RUNS, run.metadata)] } };

/** The first request fails with `error`, and a watch from before it then tells `history`. */
async function retried(error, history) {
  const requests = [];
  const api = {
    create: async () => (requests.push("create") === 1 ? Promise.reject(error) : job),
    async watch(_, { fieldSelector }, { resourceVersion }) {
      requests.push(`watch ${fieldSelector} from ${resourceVersion}`);
      return history.map((type) => ({ type }));
    },
  };
  const { jobs } = new Workloads(() => {});
  const launcher = new Launcher(api, jobs);
  launcher.add("a-1", job);
  const clocks = [new Clock(0), new Clock(Date.now() + 60_000)];
  for (const [pass, clock] of clocks.entries()) {
    jobs.resourceVersion = String(pass + 1);
    await launcher.create(run, new Map([["a-1", {}]]), clock);
  }
  return { requests, seen: launcher.observe("a-1"), plansAgain: clocks[1].wakeAt === clocks[1].now };
}

const timeout = new Error("timed out");
const asked = "watch metadata.name=a-1 from 1";

test.each([
  ["is repeated if the Job never came to exist", timeout, ["BOOKMARK"], ["create", asked, "create"]],
  ["is not repeated if the Job has come and gone", timeout, ["ADDED", "DELETED"], ["create", asked]],
  ["is not repeated if the server no longer knows", timeout, ["ERROR"], ["create", asked]],
  ["is simply repeated if it was forbidden", new ApiError(403, "exceeded quota"), [], ["create", "create"]],
])("a creation that failed %s, and the run is then planned again", async (_, error, history, requests) => {
  expect(await retried(error, history)).toEqual({ requests, seen: undefined, plansAgain: true });
});

test.each([
  ["is adopted if it is the run's", { metadata: { ...job.metadata, resourceVersion: "1" } }, undefined],
  ["fails the attempt if it is another's", { metadata: { ...job.metadata, ownerReferences: [] } }, "InvalidJob"],
])("a Job that already exists %s", async (_, existing, reason) => {
  const api = { create: () => Promise.reject(new ApiError(409, "already exists")), get: async () => existing };
  const { jobs } = new Workloads(() => {});
  const launcher = new Launcher(api, jobs);
  launcher.add("a-1", job);
  await launcher.create(run, new Map([["a-1", {}]]), new Clock(0));
  expect([launcher.observe("a-1")?.result.reason, jobs.get("data/a-1") !== undefined]).toEqual([reason, !reason]);
});

test("a full quota sets off no flood: the other Jobs wait with the first few, and each pause is longer", async () => {
  vi.useFakeTimers({ now: 0, toFake: ["Date"] });
  onTestFinished(() => vi.useRealTimers());
  const create = vi.fn(() => Promise.reject(new ApiError(403, "exceeded quota: full")));
  const launcher = new Launcher({ create }, new Workloads(() => {}).jobs);
  const live = new Map(Array.from({ length: 200 }, (_, at) => [`a-${at}`, {}]));
  for (const name of live.keys()) launcher.add(name, job);
  // A pass every 100 ms, for a minute.
  for (let now = 0; now < 60_000; now += 100) {
    vi.setSystemTime(now);
    await launcher.create(run, live, new Clock(now));
  }
  expect(launcher.observe("a-199").obstacle.reason).toBe("QuotaExceeded");
  expect(create.mock.calls.length).toBeLessThan(live.size);
});
