// The operator at scale: the real API server and Job controller, and a stand-in for the kubelet. Each turn has a new cluster.
import { ARGOS, installArgo, type Settings, TUNED_ARGOS } from "./cluster/argo.ts";
import { Stage } from "./cluster/stage.ts";
import { scaled } from "./memory/data.ts";
import { atLeast, atMost, inSeconds, median, megabytes, percentile, table, whole } from "./report/figures.ts";
import { publish, publishRace } from "./report/page.ts";
import { chosenParts } from "./report/parts.ts";
import { type Contender, Race } from "./report/race.ts";
import type { Burst } from "./scale/burst.ts";
import type { Crowd } from "./scale/crowd.ts";
import type { HandOvers } from "./scale/hand-over.ts";
import type { LargeRun } from "./scale/large-run.ts";
import type { Soak } from "./scale/soak.ts";

async function turn<T>(file: string, name: string, args: unknown[], options = { isThrottled: false }): Promise<T> {
  await using stage = await Stage.withoutNode(options);
  return await stage.call<T>(`scale/${file}.ts`, name, ...args);
}

const inMs = (milliseconds: number): string =>
  `${milliseconds < 100 ? milliseconds.toFixed(1) : whole(milliseconds)} ms`;
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** By contender, the writes to each resource for each task. */
function writesTable(columns: Record<string, { writes: Record<string, number>; tasks: number }>): string {
  const all = Object.values(columns);
  const resources = [...new Set(all.flatMap(({ writes }) => Object.keys(writes)))]
    .filter((resource) => all.some(({ writes, tasks }) => writes[resource] / tasks >= 0.05))
    .sort();
  const row = (chosen: string[]): string[] =>
    all
      .map(({ writes, tasks }) => sum(chosen.map((resource) => writes[resource] ?? 0)) / tasks)
      .map((each) => (each ? each.toFixed(1) : ""));
  const rows = resources.map((resource) => [`\`${resource}\``, ...row([resource])]);
  return table(["For each task", ...Object.keys(columns)], [...rows, ["All writes", ...row(resources)]]);
}

async function handOver(): Promise<void> {
  const argo = await installArgo();
  const results: Record<string, HandOvers> = { Leat: await turn("hand-over", "leat", [scaled(20)]) };
  for (const settings of ARGOS) results[settings] = await turn("hand-over", "argo", [1, argo, settings]);
  const rows = Object.entries(results).map(([name, { milliseconds: all, roundTrips }]) => [
    name,
    `${all.length}`,
    inMs(median(all)),
    all.length >= 100 ? inMs(percentile(all, 0.99)) : "",
    inMs(median(roundTrips)),
  ]);
  const limit = 3 * median(results.Leat.roundTrips) + 20;
  const figures = table(["Hand-over", "Samples", "Median", "p99", "A round trip"], rows);
  publish("hand-over", `${figures}\n\n${writesTable(results)}`, [
    atMost(
      `A median under three round trips plus 20 ms, which is ${inMs(limit)}`,
      median(results.Leat.milliseconds),
      limit,
      inMs,
    ),
  ]);
}

async function raceBurst(title: string, runs: number, argos: Settings[], isThrottled: boolean): Promise<Race> {
  const argo = await installArgo();
  const contender =
    (name: string, ...args: unknown[]): Contender =>
    (round) =>
      turn("burst", name, [{ runs, countsWrites: round === 1 && !isThrottled }, ...args], { isThrottled });
  return Race.run(`A burst of ${whole(runs)} runs, ${title}`, {
    Leat: contender("leat"),
    ...(!isThrottled && { "Bare Jobs": contender("bareJobs") }),
    ...Object.fromEntries(argos.map((settings) => [settings, contender("argo", argo, settings)])),
  });
}

async function burst(): Promise<void> {
  const tasks = scaled(2000);
  const race = await raceBurst("with no limit on requests", tasks, TUNED_ARGOS, false);
  publishRace("burst", race, [atLeast("Twice the rate of the quickest Argo", race.lead("Leat", ...TUNED_ARGOS), 2)]);
  const firsts = [...race.samples].map(([name, [first]]) => [name, { ...(first as Burst), tasks }] as const);
  const costs = firsts.map(([, { cpuSeconds }]) => (cpuSeconds ? inMs((1000 * cpuSeconds) / tasks) : ""));
  const costRow = `| The controller's processor time | ${costs.join(" | ")} |`;
  publish("burst-writes", `${writesTable(Object.fromEntries(firsts))}\n${costRow}`);
}

/** Leat's Pods are made by the Job controller, whose default limit is Argo's too. */
async function throttled(): Promise<void> {
  const race = await raceBurst("with default limits", scaled(200), ["Argo, defaults", "Argo, tuned for bulk"], true);
  publishRace("throttled", race, [
    atLeast("Twice the rate of Argo, at 20 requests a second", race.lead("Leat", "Argo, defaults"), 2),
  ]);
}

async function crowd(): Promise<void> {
  const [pipelines, runs] = [scaled(10_000), scaled(1000)];
  // Every watch is renewed within two minutes.
  const { emptyBytes, bytes, starts, idle, scrape, objectBytes } = await turn<Crowd>("crowd", "measure", [
    pipelines,
    runs,
    scaled(120),
  ]);
  const start = (all: number[]): string => `${inMs(median(all))}, at most ${inMs(Math.max(...all))}`;
  const { leases: _, ...others } = idle.writes;
  const figures = table(
    ["The operator has", "Resident memory", "A new run's first Job exists after"],
    [
      ["Nothing, at its peak", megabytes(emptyBytes), start(starts.empty)],
      [`${whole(pipelines)} Pipelines`, megabytes(bytes.pipelines), ""],
      [`Those, and ${whole(runs)} runs with a Pod each`, megabytes(bytes.active), start(starts.crowded)],
    ],
  );
  const kB = (size: number): string => `${(size / 1000).toFixed(1)} kB`;
  const notes = [
    `A scrape had ${whole(scrape.series)} series and took ${inSeconds(scrape.seconds)}.`,
    `As JSON, a Pipeline took ${kB(objectBytes.pipeline)}, a run ${kB(objectBytes.run)} and a Job ${kB(objectBytes.job)}.`,
  ];
  const ratio = median(starts.crowded) / median(starts.empty);
  publish("crowd", `${figures}\n\n${notes.join(" ")}`, [
    atMost("Empty, under 150 MB", emptyBytes, 150e6, megabytes),
    atMost("Under 512 MB at its peak, with the scrape", bytes.peak, 512e6, megabytes),
    atMost("A run starts as promptly as on an empty cluster: at most 1.25 times as long", ratio, 1.25),
    atMost("Idle, no write but to Leases", sum(Object.values(others)), 0, (count) =>
      count ? JSON.stringify(others) : "None",
    ),
    atMost("Idle, under 1% of a core", idle.cpuShare, 0.01, (share) => `${(100 * share).toFixed(2)}%`),
  ]);
}

async function large(): Promise<void> {
  const [rows, targets] = [[], []];
  for (const [shape, name, size] of [
    ["graph", "Tasks in a graph", 1000],
    ["forEach", "Items of a `forEach`", 10_000],
  ] as const) {
    const costs = [];
    for (const count of [scaled(size / 10), scaled(size)]) {
      const { seconds, cpuSeconds, peakBytes, statusWrites } = await turn<LargeRun>("large-run", "measure", [
        shape,
        count,
      ]);
      const cost = [seconds, cpuSeconds].map((total) => (1000 * total) / count);
      rows.push([name, whole(count), inSeconds(seconds), ...cost.map(inMs), whole(statusWrites), megabytes(peakBytes)]);
      costs.push(cost);
    }
    for (const [at, what] of ["time", "processor time"].entries())
      targets.push(
        atMost(
          `${name}: at most 1.5 times the ${what} for each, at ten times the size`,
          costs[1][at] / costs[0][at],
          1.5,
        ),
      );
  }
  const heading = [
    "One run",
    "Size",
    "Time",
    "For each",
    "The operator's processor time for each",
    "Status writes",
    "Peak memory",
  ];
  publish("large", table(heading, rows), targets);
}

async function soak(): Promise<void> {
  const minutes = scaled(60);
  const { samples, runs } = await turn<Soak>("soak", "measure", [minutes]);
  const sixths = Array.from({ length: 6 }, (_, at) =>
    samples.slice((at * samples.length) / 6, ((at + 1) * samples.length) / 6),
  );
  const resident = sixths.map((part) => median(part.map(({ residentBytes }) => residentBytes)));
  const heap = sixths.map((part) => Math.min(...part.map(({ heapBytes }) => heapBytes)));
  const heading = [`${whole(runs)} runs, by minute`, ...sixths.map((_, at) => `To ${whole(((at + 1) * minutes) / 6)}`)];
  const rows = [
    ["Resident, median", ...resident.map(megabytes)],
    ["Heap in use, least", ...heap.map(megabytes)],
  ];
  const gained = `From the second sixth to the last, the heap changed by ${whole((heap[5] - heap[1]) / ((runs * 4) / 6))} bytes a run.`;
  publish("soak", `${table(heading, rows)}\n\n${gained}`, [
    atMost("Resident memory in the last sixth is at most 1.1 times that in the second", resident[5] / resident[1], 1.1),
    atMost("So is the heap", heap[5] / heap[1], 1.1),
  ]);
}

for (const part of chosenParts({ "hand-over": handOver, burst, throttled, crowd, large, soak })) await part();
