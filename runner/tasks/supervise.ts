// Runs a user's program: streams its output without secrets, passes on signals, and leaves none of its children behind.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { hasSecrets, hiderOf } from "../connections/secrets.ts";
import { type TaskContext, TaskError } from "../context.ts";
import { STOP_GRACE_SECONDS } from "../contract.ts";
import { hidingLines } from "../masking.ts";
import { Descendants } from "./descendants.ts";

export interface Command {
  program: string;
  args: string[];
  env?: Record<string, string>;
}

const TAIL_BYTES = 16 * 1024;
/** Short of the Pod's own grace period, so that there is time left to write the result. */
const KILL_AFTER_MS = (STOP_GRACE_SECONDS - 5) * 1000;
/** A daemon that left the session can hold the pipes open for ever. */
const DRAIN_MS = 2000;

export async function supervise(
  { program, args, env }: Command,
  { signal: stop, connections }: Pick<TaskContext, "signal" | "connections">,
): Promise<{ exitCode: number; log: string }> {
  const hide = hasSecrets(connections) ? await hiderOf(connections) : undefined;
  stop.throwIfAborted();
  const child = spawn(program, args, {
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  const leader = child.pid;
  if (leader === undefined) {
    const [cause] = await once(child, "error");
    throw new TaskError("StartError", `could not start ${program} (${cause.code}); install it, or put it on the PATH`, {
      cause,
    });
  }

  let tail = Buffer.alloc(0);
  const remember = (chunk: Buffer): void => {
    tail = Buffer.concat([tail, chunk]).subarray(-TAIL_BYTES);
  };
  const outputs = (["stdout", "stderr"] as const).map((name) => {
    const output = hide
      ? Readable.from(hidingLines(hide)(child[name].setEncoding("utf8")), { objectMode: false })
      : child[name];
    output.on("data", remember).pipe(process[name], { end: false });
    return once(output, "close");
  });

  const descendants = new Descendants(leader);
  const passOn = (): void => {
    descendants.signal(stop.reason);
    setTimeout(() => descendants.signal("SIGKILL"), KILL_AFTER_MS).unref();
  };
  stop.addEventListener("abort", passOn);
  const closed = Promise.allSettled(outputs);
  const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  // On a stop, a shell dies at once while the program that it started is still cleaning up.
  if (stop.aborted) await Promise.race([closed, sleep(KILL_AFTER_MS, undefined, { ref: false })]);
  stop.removeEventListener("abort", passOn);
  descendants.signal("SIGKILL");
  await Promise.race([closed, sleep(DRAIN_MS, undefined, { ref: false })]);
  return { exitCode: code ?? 128 + constants.signals[signal], log: tail.toString() };
}
