import { setTimeout as sleep } from "node:timers/promises";
import { pauseAfter, type Result, type RunnerWork } from "../../crds/schema/assignment.ts";
import { mayPass } from "../connections/network.ts";
import { type TaskContext, TaskError } from "../context.ts";

type SensorWork = RunnerWork & { kind: "sensor" };
type Probes = Required<Omit<SensorWork["probe"], "connection">>;
type Checks = {
  [Name in keyof Probes]: (probe: Probes[Name], context: TaskContext, connection?: string) => Promise<Partial<Result>>;
};

/** Each probe is imported when it is used. */
const CHECKS: Checks = {
  path: async (path, context, connection) => (await import("./path.ts")).checkPath(path, context, connection),
  http: async (probe, context) => (await import("./http.ts")).checkHttp(probe, context),
  sql: async (probe, context) => (await import("./sql.ts")).checkSql(probe, context),
  object: async (probe, context) => (await import("./object.ts")).checkObject(probe, context),
  shell: async (script, context) => (await import("./script.ts")).checkScript("shell", script, context),
  python: async (script, context) => (await import("./script.ts")).checkScript("python", script, context),
  node: async (script, context) => (await import("./script.ts")).checkScript("node", script, context),
};

/** A longer wait overflows Node's timers, which then fire at once. */
const LONGEST_SLEEP_MS = 2 ** 31 - 1;

const checkOne = <Name extends keyof Probes>(name: Name, probes: Probes, context: TaskContext, connection?: string) =>
  CHECKS[name](probes[name], context, connection);

async function check({ probe }: SensorWork, context: TaskContext): Promise<Partial<Result>> {
  const name = (Object.keys(CHECKS) as (keyof Probes)[]).find((one) => probe[one] !== undefined);
  if (!name)
    throw new TaskError("RunnerTooOld", "this runner has no such probe; update its image", {
      errorClass: "Permanent",
    });
  try {
    return await checkOne(name, probe as Probes, context, probe.connection);
  } catch (error) {
    // A system that is down or busy is one of the things that a sensor waits out.
    if (!mayPass(error)) throw error;
    return { outcome: "NotYet", message: error.message, retryAfterSeconds: error.retryAfterSeconds };
  }
}

/** The planner keeps the sensor's deadline, and stops the Pod when it has passed. */
export async function runSensor(work: SensorWork, context: TaskContext): Promise<Partial<Result>> {
  let said: string | undefined;
  for (let checks = 1; ; checks++) {
    const seen = await check(work, context);
    if (seen.outcome !== "NotYet" || !work.pauses) return seen;
    if (seen.message && seen.message !== said) context.log(seen.message);
    said = seen.message;
    const pause = Math.max(pauseAfter(checks, work.pauses), (seen.retryAfterSeconds ?? 0) * 1000);
    await sleep(Math.min(pause, LONGEST_SLEEP_MS), undefined, { signal: context.signal });
  }
}
