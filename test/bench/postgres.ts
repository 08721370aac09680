// Rows into Postgres and out again, by `leat run`, by psql's \copy and by dlt. They take turns, and each is timed whole.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { type Command, capture } from "../cluster/machine/commands.ts";
import { projectRoot } from "../cluster/machine/paths.ts";
import { PASSWORD } from "../connectors/databases.ts";
import { program, start } from "../connectors/services/postgres.ts";
import { pipeline, resource, stream } from "../support/manifests.ts";
import { comparison, orders, save, scaled } from "./memory/data.ts";
import { PYTHON } from "./postgres/dlt.ts";
import { atLeast, atMost } from "./report/figures.ts";
import { publishRace } from "./report/page.ts";
import { Race, type Sample, timed } from "./report/race.ts";

const ROWS = scaled(3_000_000);
const TARGET = 1.5;
const COLUMNS = "id bigint, reference text, customer bigint, day date, amount numeric(9,2), note text";

const folder = mkdtempSync(join(tmpdir(), "leat-bench-"));
const server = await start({ isDurable: true, hasTls: false });
const urlWith = (password: string): string =>
  `postgresql://leat:${encodeURIComponent(password)}@127.0.0.1:${server.port}/shop`;
/** dlt's ADBC loader fails on a password with a space in it. */
const url = urlWith("plain");
const duckdb = await (await DuckDBInstance.create()).connect();
const env = { LEAT_CONNECTION_DB_URL: url };
const run = (command: Command): Promise<string> => capture(command, { cwd: folder, env });
const psql = (...sql: string[]): Command => [program("psql"), "-XqAt", url, ...sql.flatMap((one) => ["-c", one])];
const dlt = (way: string): Command => [PYTHON, join(import.meta.dirname, "postgres/with_dlt.py"), way, url];

function leat(name: string, etl: object): Command {
  const connection = resource("Connection", "db", { type: "postgres", secrets: { url: { name: "db", key: "url" } } });
  writeFileSync(join(folder, `${name}.yaml`), stream([connection, pipeline({ tasks: [{ name, etl }] })]));
  return [process.execPath, join(projectRoot, "dist/leat.js"), "run", `${name}.yaml`];
}

async function isLoaded(table: string): Promise<boolean> {
  const digest = (name: string): Promise<string> =>
    run(psql(`SELECT count(*), sum(hashtext((id, reference, customer, day, amount, note)::text)) FROM ${name}`));
  return (await digest(table)) === (await digest("orders"));
}

async function isWritten(glob: string): Promise<boolean> {
  const same = comparison({ path: join(folder, glob), rows: orders(ROWS), anyOrder: true });
  return (await duckdb.runAndReadAll(same)).value(0, 0) === true;
}

interface Way {
  name: string;
  command: Command;
  isRight(): Promise<boolean>;
}

const out = (path: string): Command =>
  leat(`out-${path.split(".")[1]}`, { from: { connection: "db", table: "orders" }, to: [{ path }] });

const DIRECTIONS: Record<string, Way[]> = {
  In: [
    { name: "psql", command: psql("\\copy loaded FROM orders.csv CSV HEADER"), isRight: () => isLoaded("loaded") },
    {
      name: "Leat",
      command: leat("in", {
        from: { path: "orders.csv" },
        to: [{ connection: "db", table: "loaded", mode: "Append" }],
      }),
      isRight: () => isLoaded("loaded"),
    },
    { name: "dlt, by COPY", command: dlt("in-csv"), isRight: () => isLoaded("by_dlt.loaded") },
    { name: "dlt, by ADBC", command: dlt("in-parquet"), isRight: () => isLoaded("by_dlt.loaded") },
  ],
  Out: [
    { name: "psql", command: psql("\\copy orders TO out.csv CSV HEADER"), isRight: () => isWritten("out.csv") },
    { name: "Leat", command: out("out.csv"), isRight: () => isWritten("out.csv") },
    { name: "Leat, to Parquet", command: out("out.parquet"), isRight: () => isWritten("out.parquet") },
    { name: "dlt, to CSV", command: dlt("out-csv"), isRight: () => isWritten("dlt-out/*/orders/*.csv") },
    { name: "dlt, to Parquet", command: dlt("out-parquet"), isRight: () => isWritten("dlt-out/*/orders/*.parquet") },
  ],
};

async function turn({ name, command, isRight }: Way, verifies: boolean): Promise<Sample> {
  for (const entry of readdirSync(folder).filter((entry) => /^(out\.|dlt-)/.test(entry)))
    rmSync(join(folder, entry), { recursive: true });
  await run(psql("DROP SCHEMA IF EXISTS by_dlt CASCADE", "TRUNCATE loaded", "CHECKPOINT"));
  const sample = await timed(() => run(command));
  if (verifies && !(await isRight())) throw new Error(`the result of ${name} is wrong`);
  return sample;
}

async function compare(id: string, title: string, ways: Way[]): Promise<void> {
  const contenders = ways.map((way) => [way.name, (round: number) => turn(way, round === 1)]);
  const race = await Race.run(title, Object.fromEntries(contenders));
  const dlts = ways.filter(({ name }) => name.startsWith("dlt"));
  publishRace(id, race, [
    atMost(`At most ${TARGET} times as long as psql`, race.ratio("Leat", "psql"), TARGET),
    atLeast("Faster than dlt at its quickest", race.lead("Leat", ...dlts.map(({ name }) => name)), 1),
  ]);
}

try {
  await run([program("psql"), "-X", urlWith(PASSWORD), "-c", "ALTER ROLE leat PASSWORD 'plain'"]);
  const version = await run([PYTHON, "-c", "from importlib.metadata import version; print(version('dlt'))"]);
  await duckdb.run(save(orders(ROWS), join(folder, "orders.csv")));
  const tables = ["orders", "loaded"].map((name) => `CREATE TABLE ${name} (${COLUMNS})`);
  await run(
    psql(
      ...tables,
      "\\copy orders FROM orders.csv CSV HEADER",
      "VACUUM ANALYZE orders",
      "ALTER ROLE leat SET DateStyle = ISO",
    ),
  );
  console.log(`dlt ${version}`);
  await compare("postgres-in", "A CSV file into Postgres", DIRECTIONS.In);
  await compare("postgres-out", "A Postgres table into a file", DIRECTIONS.Out);
} finally {
  await server.stop();
  rmSync(folder, { recursive: true });
}
