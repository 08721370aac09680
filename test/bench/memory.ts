// The peak memory of etl tasks, with their results verified. The arguments name the parts to run; the default is all.
import { installChart } from "../support/cluster.ts";
import { SCALE } from "./memory/data.ts";
import { inPods, LIMIT_BYTES, type Measurement, onLaptop, type Workload } from "./memory/measure.ts";
import { jsonArray, loads, spilling, streaming } from "./memory/workloads.ts";
import { megabytes, table } from "./report/figures.ts";
import { chosenParts } from "./report/parts.ts";

const FLAT_RATIO = 1.25;
/** A line is due every 10 seconds. This leaves room for a busy machine, and for starting and committing. */
const SECONDS_A_LINE = 20;

const print = (heading: string[], rows: string[][]): void => console.log(`\n${table(heading, rows)}\n`);

function target(claim: string, isMet: boolean): void {
  console.log(`Target, ${claim}: ${isMet ? "met" : "MISSED"}`);
}

function failIfWrong(results: { fault?: string }[]): void {
  if (results.some(({ fault }) => fault)) process.exitCode = 1;
}

function peaks(title: string, jobs: Measurement[]): void {
  failIfWrong(jobs);
  print(
    [title, "Input", "Peak", "Result"],
    jobs.map(({ name, inputBytes, peakBytes, fault }) => [
      name,
      megabytes(inputBytes),
      megabytes(peakBytes),
      fault ?? "verified",
    ]),
  );
  target(
    `right results in under ${megabytes(LIMIT_BYTES)}`,
    jobs.every(({ fault, peakBytes }) => !fault && peakBytes < LIMIT_BYTES),
  );
}

function progress(jobs: Measurement[]): void {
  const long = jobs.filter(({ seconds }) => seconds >= SECONDS_A_LINE);
  if (long.length === 0) return;
  const withTimeLeft = (lines: string[]): string[] => lines.filter((line) => line.endsWith(" left"));
  print(
    ["Progress in the log", "Ran for", "Lines", "With time left", "The first of those"],
    long.map(({ name, seconds, progress }) => {
      const timed = withTimeLeft(progress);
      return [name, `${Math.round(seconds)} s`, `${progress.length}`, `${timed.length}`, timed[0] ?? ""];
    }),
  );
  target(
    `a line with rows, rate and time left for every ${SECONDS_A_LINE} s`,
    long.every(({ seconds, progress }) => withTimeLeft(progress).length >= Math.floor(seconds / SECONDS_A_LINE)),
  );
}

let chart: Promise<unknown> | undefined;
async function limited(workload: Workload): Promise<Measurement[]> {
  chart ??= installChart();
  await chart;
  const jobs = await inPods(workload);
  peaks(`In a Pod limited to ${megabytes(LIMIT_BYTES)}`, jobs);
  progress(jobs);
  return jobs;
}

function requireInput({ name, inputBytes }: Measurement, bytes: number): void {
  if (SCALE >= 1) target(`the input of ${name} is over ${megabytes(bytes)}`, inputBytes > bytes);
}

const parts: Record<string, () => Promise<unknown>> = {
  async "json-local"() {
    const { jobs, commandBytes } = await onLaptop(jsonArray());
    const together = jobs.map((job) => ({ ...job, peakBytes: job.peakBytes + commandBytes }));
    peaks(`Locally, with ${megabytes(commandBytes)} for leat run`, together);
    requireInput(jobs[1], 834e6);
  },
  "json-pod": async () => requireInput((await limited(jsonArray()))[1], 834e6),
  spill: async () => requireInput((await limited(spilling()))[0], 3e9),
  loads: () => limited(loads()),
  async flat() {
    const [small, large] = [await onLaptop(streaming(1)), await onLaptop(streaming(10))];
    const pairs = small.jobs.map((once, at) => {
      const tenfold = large.jobs[at];
      return { once, tenfold, ratio: tenfold.peakBytes / once.peakBytes, fault: once.fault ?? tenfold.fault };
    });
    failIfWrong(pairs);
    print(
      ["Locally", "Input", "Peak", "Ten times the input", "Peak", "Ratio", "Result"],
      pairs.map(({ once, tenfold, ratio, fault }) => [
        once.name,
        ...[once.inputBytes, once.peakBytes, tenfold.inputBytes, tenfold.peakBytes].map(megabytes),
        ratio.toFixed(2),
        fault ?? "verified",
      ]),
    );
    target(
      `right results with a ratio of at most ${FLAT_RATIO}`,
      pairs.every(({ ratio, fault }) => !fault && ratio <= FLAT_RATIO),
    );
  },
};

for (const part of chosenParts(parts)) await part();
process.exit();
