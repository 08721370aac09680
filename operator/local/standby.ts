// Starting Node is most of what a short script costs, so runners for the scripts to come start while earlier tasks run.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { STANDBY_FLAG } from "../../runner/contract.ts";
import type { Startable } from "./runs.ts";

/** With one, a chain of short scripts would still wait for each start. */
const MOST = 2;
/** Linux starts no program with a variable beyond 128 KiB. */
const MAX_LINE_BYTES = 100_000;

export const scriptsToCome = (runs: readonly Startable[]): number =>
  runs.flatMap(({ run, workflow }) =>
    (run.status?.tasks ?? []).filter(({ name, phase, attempts }) => {
      const { shell, python, node } = workflow?.nodes.get(name)?.task ?? {};
      return phase === "Pending" && !attempts?.length && (shell ?? python ?? node) !== undefined;
    }),
  ).length;

export class Standby {
  readonly #runner: string;
  /** The oldest first. */
  readonly #waiting = new Set<ChildProcessWithoutNullStreams>();

  constructor(runner: string) {
    this.#runner = runner;
  }

  /** Starts runners or ends them, so that enough wait for this many scripts. */
  expect(scripts: number): void {
    const wanted = Math.min(scripts, MOST);
    for (const child of [...this.#waiting].slice(wanted)) {
      this.#waiting.delete(child);
      child.kill("SIGKILL");
    }
    for (let count = this.#waiting.size; count < wanted; count++) this.#start();
  }

  /** A waiting runner, which gets these variables and goes to work. There may be none. */
  take(variables: Record<string, string>): ChildProcessWithoutNullStreams | undefined {
    const [child] = this.#waiting;
    const line = `${JSON.stringify(variables)}\n`;
    // What the system would refuse is left to a start of its own, which reports it.
    if (!child || line.includes("\\u0000") || Buffer.byteLength(line) > MAX_LINE_BYTES) return undefined;
    this.#waiting.delete(child);
    child.stdin.write(line);
    return child;
  }

  #start(): void {
    const child = spawn(process.execPath, [this.#runner, STANDBY_FLAG], { detached: true });
    const forget = (): void => void this.#waiting.delete(child);
    child.on("error", forget).on("exit", forget);
    if (child.pid === undefined) return;
    child.stdin.on("error", forget);
    this.#waiting.add(child);
  }
}
