// A Connection's rate limit. The times of its latest requests are kept in the workspace, so that the limit holds
// across attempts, tasks and runs.
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { RateLimit } from "../../crds/schema/connections/http.ts";
import { parseDuration } from "../../crds/schema/duration.ts";
import { type TaskContext, TaskError } from "../context.ts";
import { lockIfFree } from "../files/lock.ts";
import type { OpenConnection } from "./connection.ts";
import type { Pace } from "./http.ts";

const LOCK_POLL_MS = 10;
const WORTH_TELLING_MS = 5000;

/** Gets the times that still count, oldest first, and edits them. */
type Change<T> = (times: number[], now: number) => T;

/** Without `waits`, a spent limit fails as RateLimited. */
export function paceOf(
  { requests, per }: RateLimit,
  { name, label }: OpenConnection,
  { signal, log }: Pick<TaskContext, "signal" | "log">,
  waits: boolean,
): Pace {
  const file = resolve(".leat/rate-limits", name);
  const span = parseDuration(per);

  async function editUnderLock<T>(change: Change<T>): Promise<T> {
    await mkdir(dirname(file), { recursive: true });
    // A Connection's name has no underscore.
    let lock = await lockIfFree(`${file}_lock`);
    while (!lock) lock = await sleep(LOCK_POLL_MS, undefined, { signal }).then(() => lockIfFree(`${file}_lock`));
    try {
      const text = await readFile(file, "utf8").catch((error) =>
        error.code === "ENOENT" ? "" : Promise.reject(error),
      );
      const now = Date.now();
      // A time ahead of this clock would hold requests back for longer than the span.
      const all = text.split("\n").map((line) => Math.min(Number(line), now));
      const times = all.filter((time) => time >= now - span).sort((one, other) => one - other);
      const result = change(times, now);
      await writeFile(`${file}_next`, times.join("\n"));
      await rename(`${file}_next`, file);
      return result;
    } finally {
      await lock.release();
    }
  }

  const edit = <T>(change: Change<T>): Promise<T> =>
    editUnderLock(change).catch((cause: Error) => {
      if (signal.aborted) throw cause;
      const message = `the count for the rateLimit of ${label} cannot be kept in the workspace: ${cause.message}`;
      throw new TaskError("UnusableState", message, { cause });
    });

  const takeTurn = (times: number[], now: number): { now: number; wait: number } => {
    const blocking = times.at(-requests);
    if (blocking === undefined) times.push(now);
    return { now, wait: blocking === undefined ? 0 : blocking + span + 1 - now };
  };

  /** The server counts a request when it arrives, which is at some time before its answer. */
  const answered = (sent: number): Promise<void> =>
    edit((times, now) => {
      if (times.includes(sent)) times.splice(times.indexOf(sent), 1);
      times.push(now);
    });

  return async () => {
    for (;;) {
      const { now, wait } = await edit(takeTurn);
      if (wait === 0) return () => answered(now);
      const seconds = Math.ceil(wait / 1000);
      const spent = `${label} has had its ${requests} requests per ${per}`;
      if (!waits) throw new TaskError("RateLimited", spent, { errorClass: "RateLimited", retryAfterSeconds: seconds });
      if (wait >= WORTH_TELLING_MS) log(`${spent}; waiting ${seconds}s`);
      await sleep(wait, undefined, { signal });
    }
  };
}
