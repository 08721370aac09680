import { setTimeout as sleep } from "node:timers/promises";
import type { Endpoint } from "../../connections/http.ts";
import { mayPass } from "../../connections/network.ts";
import type { TaskContext } from "../../context.ts";

const RETRIES = 3;
const LONGEST_PAUSE_SECONDS = 60;
/** A longer `Retry-After` is passed on to the task's retry, which waits without a Pod. */
const LONGEST_WAIT_SECONDS = 900;

/** Repeats one page or batch while it fails for a reason that may pass. */
export async function persistently<T>(
  { retries = RETRIES }: Endpoint,
  { signal, log }: TaskContext,
  work: () => Promise<T>,
): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      return await work();
    } catch (error) {
      if (!mayPass(error) || failures >= retries) throw error;
      const seconds = error.retryAfterSeconds ?? Math.min(2 ** failures, LONGEST_PAUSE_SECONDS);
      if (seconds > LONGEST_WAIT_SECONDS) throw error;
      log(`${error.message}; trying again in ${seconds}s`);
      await sleep(seconds * 1000, undefined, { signal });
    }
  }
}
