// `make simulate`: many seeds over all cores, or one with its trace.
import { availableParallelism } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { stringify } from "yaml";
import { PLANTED_BUGS } from "./planted-bugs.ts";
import { scenarioOf } from "./scenario.ts";
import { addCounts, range, simulateSeeds } from "./seeds.ts";

function positive(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1 to 999999999.");
  return Number(text);
}

const { seed, seeds, first, threads, bug } = new Command("simulate")
  .addOption(
    new Option("--seed <number>", "replay this one, and print its trace")
      .argParser(positive)
      .conflicts(["seeds", "first"]),
  )
  .option("--seeds <number>", "how many to try", positive, 1000)
  .option("--first <number>", "the one to begin with", positive, 1)
  .option("--threads <number>", "how many at once", positive, availableParallelism())
  .addOption(new Option("--bug <name>", "plant this bug first").choices(Object.keys(PLANTED_BUGS)))
  .parse()
  .opts();

const [began, counts] = [performance.now(), {}];
let [tried, failed] = [0, 0];
if (seed)
  console.log(stringify(scenarioOf(seed), { collectionStyle: "flow", lineWidth: 160, aliasDuplicateObjects: false }));
await simulateSeeds(seed ? [seed] : range(first, seeds), { threads, bug, isTraced: seed !== undefined }, (verdict) => {
  const { trace, violation } = verdict;
  addCounts(counts, verdict);
  if (trace) console.log(`${trace.join("\n")}\n`);
  if (violation) console.log(`Seed ${verdict.seed} breaks ${violation.invariant}: ${violation.message}`);
  failed += Number(violation !== undefined);
  if (++tried % 5000 === 0) console.log(`${tried} seeds tried`);
});

console.log();
for (const what of Object.keys(counts).sort()) console.log(`${String(counts[what]).padStart(9)}  ${what}`);
const { user, system } = process.cpuUsage();
const cost = `${Math.round((performance.now() - began) / 1000)} s, ${Math.round((user + system) / 1000 / tried)} ms of CPU each`;
console.log(`\n${tried - failed} of ${tried} seeds passed in ${cost}.`);
if (failed > 0 && !seed) console.log("Replay one with `make simulate SEED=n`.");
process.exitCode = failed > 0 ? 1 : 0;
