// The flights of 2013, ten times over, from CSV to Parquet: by `leat run` and its peers, and then with checks.
import { mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Command } from "../cluster/machine/commands.ts";
import { projectRoot } from "../cluster/machine/paths.ts";
import { pipeline, stream, task } from "../support/manifests.ts";
import { ask, prepare, verify } from "./flights/data.ts";
import { type Measured, measure } from "./flights/measure.ts";
import { PYTHON } from "./flights/peers.ts";
import { atLeast, atMost, megabytes } from "./report/figures.ts";
import { publishRace } from "./report/page.ts";
import { chosenParts } from "./report/parts.ts";
import { type Contender, Race } from "./report/race.ts";

if (!process.env.LEAT_OFFLINE) throw new Error("the peers must have no route out; run make bench-flights");

interface Check {
  spec: object;
  /** A query for its count of bad rows. */
  bad: string;
}

const flightsWhere = (condition: string): string => `SELECT count(*) FROM flights WHERE ${condition}`;
const warning = (spec: object): object => ({ ...spec, onFailure: "Warn" });
const TAIL = "N[0-9]{1,5}[A-Z]{0,2}";

const FIVE_CHECKS: Check[] = [
  { spec: { columns: ["carrier", "flight"], required: true }, bad: flightsWhere("carrier IS NULL OR flight IS NULL") },
  {
    spec: warning({ column: "dep_delay", range: { min: -30, max: 600 } }),
    bad: flightsWhere("dep_delay NOT BETWEEN -30 AND 600"),
  },
  {
    spec: { column: "origin", allowed: ["EWR", "JFK", "LGA"] },
    bad: flightsWhere("origin NOT IN ('EWR', 'JFK', 'LGA')"),
  },
  { spec: warning({ column: "tailnum", pattern: TAIL }), bad: flightsWhere(`tailnum NOT SIMILAR TO '${TAIL}'`) },
  {
    spec: warning({ column: "dest", references: "airports.faa" }),
    bad: flightsWhere("dest NOT IN (SELECT faa FROM airports)"),
  },
];

/** Nine rows in ten are repeats, which is the costlier case. */
const UNIQUE: Check = {
  spec: warning({ columns: ["time_hour", "carrier", "flight"], unique: true }),
  bad: "SELECT count(*) - count(DISTINCT (time_hour, carrier, flight)) FROM flights",
};

const parts = chosenParts({ peers: againstPeers, checks: withChecks });
const folder = mkdtempSync(join(tmpdir(), "leat-bench-"));
const readBytes = new Map<string, number>();

async function turn(name: string, command: Command, keepsOrder: boolean): Promise<Measured> {
  for (const state of ["dlt-state", ".leat"]) rmSync(join(folder, state), { recursive: true, force: true });
  mkdirSync(join(folder, "out"));
  const measured = await measure(command, folder);
  await verify(name, join(folder, "out"), keepsOrder);
  return measured;
}

function peer(tool: string, way: "defaults" | "tuned" | "any-order" | "any-order-limited"): Contender {
  const script = join(import.meta.dirname, `flights/with_${tool}.py`);
  return () => turn(`${tool}, ${way}`, [PYTHON, script, way], !way.startsWith("any-order"));
}

function leat(name: string, { checks = [] as Check[], ordered = true } = {}): Contender {
  const etl = {
    from: { path: "flights.csv", nulls: ["NA"] },
    ...(checks.length > 1 && { with: [{ name: "airports", path: "airports.csv" }] }),
    steps: [
      ...checks.map(({ spec }) => ({ check: spec })),
      { filter: "arr_delay IS NOT NULL" },
      { derive: ["dep_delay - arr_delay AS gain"] },
    ],
    to: [{ path: "out/flights.parquet" }],
    ...(!ordered && { ordered }),
  };
  writeFileSync(join(folder, `${name}.yaml`), stream([pipeline({ tasks: [{ name: "flights", etl }] })]));
  const command: Command = [process.execPath, join(projectRoot, "dist/leat.js"), "run", `${name}.yaml`, "-o", "json"];
  return async () => {
    const measured = await turn(`Leat, ${name}`, command, ordered);
    const { outputs } = task(JSON.parse(measured.output), "flights");
    const { rowsIn, rowsOut } = outputs.steps.at(-2);
    const counts = [rowsIn, rowsOut, ...(outputs.quality?.map(({ check }) => outputs.checks[check]) ?? [])];
    const queries = [flightsWhere("true"), flightsWhere("arr_delay IS NOT NULL"), ...checks.map(({ bad }) => bad)];
    if (JSON.stringify([counts.map(String)]) !== (await ask(`SELECT ${queries.map((query) => `(${query})`)}`)))
      throw new Error(`the counts of Leat, ${name}, are wrong`);
    readBytes.set(name, measured.readBytes);
    return measured;
  };
}

async function againstPeers(): Promise<void> {
  const race = await Race.run("Flights to Parquet", {
    Leat: leat("plain"),
    DuckDB: peer("duckdb", "defaults"),
    "DuckDB, columns given": peer("duckdb", "tuned"),
    Polars: peer("polars", "defaults"),
    "Polars, streaming": peer("polars", "tuned"),
    pandas: peer("pandas", "defaults"),
    "pandas, on Arrow": peer("pandas", "tuned"),
    "dlt on Arrow": peer("dlt", "defaults"),
    "dlt on Arrow, large batches": peer("dlt", "tuned"),
    "Leat, any order": leat("any-order", { ordered: false }),
    "DuckDB, any order": peer("duckdb", "any-order"),
    "DuckDB, any order in 250 MB": peer("duckdb", "any-order-limited"),
    "Polars, any order": peer("polars", "any-order"),
  });
  const peak = Math.max(race.peakBytes("Leat"), race.peakBytes("Leat, any order"));
  publishRace("flights", race, [
    atMost("At most 1.15 times DuckDB's time", race.ratio("Leat", "DuckDB", "DuckDB, columns given"), 1.15),
    atMost(
      "The same in any order",
      race.ratio("Leat, any order", "DuckDB, any order", "DuckDB, any order in 250 MB"),
      1.15,
    ),
    atLeast("1.7 times as fast as dlt", race.lead("Leat", "dlt on Arrow", "dlt on Arrow, large batches"), 1.7),
    atMost("Under 500 MB", peak, 500e6, megabytes),
    atMost("No more than Polars's time", race.ratio("Leat", "Polars", "Polars, streaming"), 1),
  ]);
}

async function withChecks(): Promise<void> {
  const [none, five, unique] = ["Leat", "Leat, five checks", "Leat, a unique check"];
  const race = await Race.run("Flights with checks", {
    [none]: leat("plain"),
    [five]: leat("five", { checks: FIVE_CHECKS }),
    [unique]: leat("unique", { checks: [UNIQUE] }),
  });
  const [plain, checked] = ["plain", "five"].map(
    (name) => readBytes.get(name) / statSync(join(folder, "flights.csv")).size,
  );
  if (!(plain >= 1)) throw new Error("the kernel's count of bytes read misses the runner");
  publishRace("flights-checks", race, [
    atMost("Five checks take at most 1.3 times as long", race.ratio(five, none), 1.3),
    atMost(
      `They add no reading: bytes read against the source's size, which is ${plain.toFixed(2)} without them`,
      checked,
      plain + 0.05,
    ),
    atMost("`unique` takes at most 1.3 times as long", race.ratio(unique, none), 1.3),
  ]);
}

try {
  await prepare(folder);
  for (const part of parts) await part();
} finally {
  rmSync(folder, { recursive: true });
}
