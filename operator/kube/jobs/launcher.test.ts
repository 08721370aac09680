import { expect, test } from "vitest";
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
