// A chain of shell tasks on this machine, by `leat run` and by `airflow dags test`. Each whole command is timed.
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Command, capture, type Environment } from "../cluster/machine/commands.ts";
import { projectRoot } from "../cluster/machine/paths.ts";
import { pipeline, stream } from "../support/manifests.ts";
import { AIRFLOW } from "./local-chain/airflow.ts";
import { atLeast, atMost, median } from "./report/figures.ts";
import { publishRace } from "./report/page.ts";
import { type Contender, Race, type Sample, timed } from "./report/race.ts";

if (!process.env.LEAT_OFFLINE) throw new Error("Airflow must have no route out; run make bench-local-chain");

/** The longer chain tells what a task costs, apart from starting the command. */
const [TASKS, FURTHER_TASKS] = [10, 30];

const folder = mkdtempSync(join(tmpdir(), "leat-bench-"));
const TRAIL = join(folder, "trail");
const namesOf = (count: number): string[] => Array.from({ length: count }, (_, at) => `t${at}`);

/** Of the processes that this one has waited for, and theirs, in the kernel's ticks. */
function ticksOfChildren(): number {
  const fields = readFileSync("/proc/self/stat", "utf8").split(") ")[1].split(" ");
  return Number(fields[13]) + Number(fields[14]);
}

async function spent(command: Command, env: Environment = {}): Promise<Sample & { ticks: number }> {
  const before = ticksOfChildren();
  const sample = await timed(() => capture(command, { cwd: folder, env }));
  return { ...sample, ticks: ticksOfChildren() - before };
}

function chain(count: number, command: Command, env: Environment = {}): Contender {
  return async () => {
    writeFileSync(TRAIL, "");
    const sample = await spent(command, { ...env, TRAIL });
    if (readFileSync(TRAIL, "utf8") !== `${namesOf(count).join("\n")}\n`)
      throw new Error(`${command.join(" ")} did not run each task once, and in order`);
    return sample;
  };
}

function leat(count: number): Contender {
  const tasks = namesOf(count).map((name, at, names) => ({
    name,
    shell: `echo ${name} >> "$TRAIL"`,
    ...(at > 0 && { dependsOn: [names[at - 1]] }),
  }));
  writeFileSync(join(folder, `${count}.yaml`), stream([pipeline({ tasks }, `chain-${count}`)]));
  return chain(count, [process.execPath, join(projectRoot, "dist/leat.js"), "run", `${count}.yaml`]);
}

const AIRFLOW_HOME = join(folder, "airflow");
const DAG = join(AIRFLOW_HOME, "dags/chain.py");
/** Its examples would be parsed, and saved in its database, by each command. */
const SETTINGS = { AIRFLOW_HOME, AIRFLOW__CORE__LOAD_EXAMPLES: "false", SCARF_ANALYTICS: "false", DO_NOT_TRACK: "1" };
const TUNED = { ...SETTINGS, AIRFLOW__LOGGING__LOGGING_LEVEL: "ERROR" };

try {
  mkdirSync(join(AIRFLOW_HOME, "dags"), { recursive: true });
  copyFileSync(join(import.meta.dirname, "local-chain/chain.py"), DAG);
  await capture([AIRFLOW, "db", "migrate"], { env: SETTINGS });
  const [longer, starts] = [`Leat, ${TASKS + FURTHER_TASKS} tasks`, `${FURTHER_TASKS} bare starts of Node`];
  const contenders: Record<string, Contender> = {
    Leat: leat(TASKS),
    Airflow: chain(TASKS, [AIRFLOW, "dags", "test", "chain"], SETTINGS),
    "Airflow, tuned": chain(TASKS, [AIRFLOW, "dags", "test", "chain", "--dagfile-path", DAG], TUNED),
    [longer]: leat(TASKS + FURTHER_TASKS),
    [starts]: () => spent(["sh", "-c", `for _ in $(seq ${FURTHER_TASKS}); do "$0" -e ''; done`, process.execPath]),
  };
  // Its compiled code is kept from the first use, as pip has kept Airflow's.
  await contenders.Leat(0);
  const race = await Race.run(`Local chain of ${TASKS}`, contenders);
  const perTask = (of: (sample) => number): number => {
    const [short, long, bare] = ["Leat", longer, starts].map((name) => median(race.samples.get(name).map(of)));
    return (long - short) / bare;
  };
  publishRace("local-chain", race, [
    atLeast("Ten times as fast as Airflow", race.lead("Leat", "Airflow", "Airflow, tuned"), 10),
    atMost(
      "A further task costs at most two bare starts of Node",
      perTask(({ seconds }) => seconds),
      2,
    ),
    atMost(
      "The same in processor time",
      perTask(({ ticks }) => ticks),
      2,
    ),
  ]);
} finally {
  rmSync(folder, { recursive: true });
}
