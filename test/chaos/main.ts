// `make chaos`
import { parseArgs } from "node:util";
import { installChart } from "../support/cluster.ts";
import { restoreOperator } from "../support/operator.ts";
import { chaos } from "./chaos.ts";
import { FAULTS } from "./faults.ts";

const RUNS_PER_ROUND = 50;
const TITLES = {
  lost: "Runs lost",
  repeated: "Tasks repeated without a recorded attempt",
  leaked: "Objects leaked",
  neverLanded: "Kinds of fault that never landed",
};

const { values } = parseArgs({
  options: { runs: { type: "string", default: "200" }, seed: { type: "string", default: "1" } },
});
const [runs, seed, kinds] = [Number(values.runs), Number(values.seed), Object.keys(FAULTS)];
if (!Number.isInteger(seed) || !Number.isInteger(runs) || runs < kinds.length || runs > 1000) {
  console.error(`SEED must be a whole number, and RUNS one from ${kinds.length} to 1000.`);
  process.exit(2);
}

await installChart();
const began = Date.now();
const tell = (line) => console.log(`${String(Math.round((Date.now() - began) / 1000)).padStart(4)} s  ${line}`);
const { findings, counts, landed } = await chaos({ seed, runs, rounds: Math.ceil(runs / RUNS_PER_ROUND), tell });
tell("done");
await restoreOperator();

console.log(`\n${runs} runs, seed ${seed}`);
console.log(`${counts.attempts} attempts, ${counts.interrupted} interrupted; ${counts.executions} executions\n`);
for (const kind of kinds) console.log(`${kind}: ${landed.filter((one) => one === kind).length}`);
console.log();
for (const [name, found] of Object.entries(findings))
  console.log([`${TITLES[name]}: ${found.length}`, ...found].join("\n  "));
process.exit(Object.values(findings).flat().length > 0 ? 1 : 0);
