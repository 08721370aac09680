// The peak memory of a CSV file on its way into each system and back, and of one with ten times the rows.
import type { Given } from "../connectors/subject.ts";
import { resource, secret } from "../support/manifests.ts";
import { SYSTEMS, type System } from "./connectors/systems.ts";
import { orders, save, scaled } from "./memory/data.ts";
import { LIMIT_BYTES, onLaptop, type Workload } from "./memory/measure.ts";
import { megabytes } from "./report/figures.ts";

const ROWS = 3_000_000;
const FLAT_RATIO = 1.25;

function documentsOf(name: string, { secrets = {}, others = {}, ...spec }: Given): object[] {
  const references = Object.fromEntries(Object.keys(secrets).map((key) => [key, { name, key }]));
  return [
    resource("Connection", name, { ...spec, secrets: references }),
    secret(name, secrets),
    ...Object.entries(others).flatMap(([other, given]) => documentsOf(other, given)),
  ];
}

function thereAndBack(rows: number, { connection, ends }: System): Workload {
  const [sink, source = sink] = ends(`orders_${rows}`).map((end) => ({ connection: "system", ...end }));
  const [file, back] = [{ path: "orders.csv" }, { path: "back.csv" }];
  return {
    documents: documentsOf("system", connection),
    prepare: [save(orders(rows), file.path)],
    jobs: [
      { name: "write", etl: { from: file, to: [sink] }, expect: [] },
      { name: "read", etl: { from: source, to: [back] }, expect: [{ ...back, rows: orders(rows), anyOrder: true }] },
    ],
  };
}

console.log("| Job | Rows | Peak | With ten times the rows | Ratio | Result |\n|---|---|---|---|---|---|");
for (const type of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SYSTEMS)) {
  const system = await SYSTEMS[type]();
  try {
    const rows = scaled(ROWS * (system.scale ?? 1));
    const small = await onLaptop(thereAndBack(rows, system));
    const large = await onLaptop(thereAndBack(10 * rows, system));
    for (const [at, once] of small.jobs.entries()) {
      const tenfold = large.jobs[at];
      const ratio = tenfold.peakBytes / once.peakBytes;
      const isMet = ratio <= FLAT_RATIO && tenfold.peakBytes < LIMIT_BYTES;
      const fault = once.fault ?? tenfold.fault;
      const peaks = [once.peakBytes, tenfold.peakBytes].map(megabytes);
      const cells = [`${type}, ${once.name}`, rows.toLocaleString("en-US"), ...peaks, ratio.toFixed(2)];
      console.log(`| ${cells.join(" | ")} | ${fault ?? (isMet ? "verified" : "MISSED")} |`);
      if (fault) process.exitCode = 1;
    }
  } finally {
    await system.stop();
  }
}
