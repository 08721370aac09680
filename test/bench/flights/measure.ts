// What a whole command takes, with every process that it starts. Linux tells it in /proc.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { type Command, lastLines } from "../../cluster/machine/commands.ts";
import type { Sample } from "../report/race.ts";

const POLL_MS = 50;
/** The kernel adds what a process has read to its parent's account when it ends. */
const ACCOUNTING = '"$@" && grep rchar /proc/$$/io >&2';

export interface Measured extends Sample {
  readBytes: number;
  output: string;
}

/** The sum of the most that each living process has had resident. Pages that they share count for each. */
function peakOfTree(pid: string): number {
  try {
    const [, kibibytes = 0] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8")) ?? [];
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, "utf8").match(/\d+/g) ?? [],
    );
    return children.reduce((sum, child) => sum + peakOfTree(child), Number(kibibytes) * 1024);
  } catch {
    // It, or one of its threads, has just ended.
    return 0;
  }
}

export async function measure(command: Command, cwd: string): Promise<Measured> {
  const began = performance.now();
  const child = spawn("sh", ["-c", ACCOUNTING, "sh", ...command], { cwd, stdio: ["ignore", "pipe", "pipe"] });
  let peakBytes = 0;
  const polling = setInterval(() => {
    peakBytes = Math.max(peakBytes, peakOfTree(String(child.pid)));
  }, POLL_MS);
  const [[code], output, log] = await Promise.all([once(child, "close"), text(child.stdout), text(child.stderr)]);
  const seconds = (performance.now() - began) / 1000;
  clearInterval(polling);
  if (code !== 0) throw new Error(`${command.join(" ")} exited with code ${code}:\n${lastLines(log, 40)}`);
  if (peakBytes === 0) throw new Error("this kernel does not list a process's children in /proc");
  return { seconds, peakBytes, output, readBytes: Number(/rchar: (\d+)\s*$/.exec(log)?.[1]) };
}
