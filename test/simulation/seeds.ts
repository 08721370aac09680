import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Verdict } from "./simulate.ts";

interface Options {
  threads?: number;
  /** The name of a bug to plant. */
  bug?: string;
  isTraced?: boolean;
}

/** Nearly all that a seed allocates dies with it. */
const resourceLimits = { maxYoungGenerationSizeMb: 192 };

export const range = (first: number, count: number): number[] => Array.from({ length: count }, (_, at) => first + at);

/** Gives each seed's verdict to `onVerdict`, and stops early if that returns true. */
export async function simulateSeeds(
  seeds: number[],
  { threads = 1, ...workerData }: Options,
  onVerdict: (verdict: Verdict & { trace?: string[] }) => unknown,
): Promise<void> {
  const left = seeds.toReversed();
  async function work(): Promise<void> {
    await using worker = new Worker(new URL("worker.ts", import.meta.url), {
      workerData,
      execArgv: [],
      resourceLimits,
    });
    for (let seed = left.pop(); seed !== undefined; seed = left.pop()) {
      worker.postMessage(seed);
      const [verdict] = await once(worker, "message").catch((cause) => {
        throw new Error(`seed ${seed} ended its thread: ${cause.message}`, { cause });
      });
      if (onVerdict(verdict) === true) left.length = 0;
    }
  }
  await Promise.all(range(0, Math.min(threads, seeds.length)).map(work));
}

export function addCounts(total: Verdict["counts"], { counts }: Verdict): void {
  for (const [what, count] of Object.entries(counts)) total[what] = (total[what] ?? 0) + count;
}
