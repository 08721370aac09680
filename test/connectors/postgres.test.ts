import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { Engine } from "../../runner/etl/engine/engine.ts";
import { conformance } from "./conformance.ts";
import { connectionTo, databaseSuite, settingOf } from "./database-suite.ts";
import type { Database } from "./databases.ts";
import { start } from "./services/postgres.ts";
import { Bench, CONNECTION, made, plain } from "./subject.ts";

let database: Database;
beforeAll(async () => {
  database = await start();
});
afterAll(() => database?.stop());

const system = { type: "postgres", server: () => database } as const;

conformance({ port: () => database.port, connection: (port, password) => connectionTo("postgres", port, password) });

databaseSuite({
  ...system,
  cipher: "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()",
  sleep: "SELECT pg_sleep(100)",
  sleepers: "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'",
});

/** For each type, values as Postgres spells them, and the type that DuckDB gets. */
const TYPES: [declared: string, read: string, ...values: string[]][] = [
  ["boolean", "BOOLEAN", "true", "false"],
  ["real", "FLOAT", "0.1", "NaN", "-Infinity", "3.4028235e+38"],
  ["numeric", "DECIMAL(38,3)", "123456789012345678901234567890.125", "-0.500"],
  ["numeric", "VARCHAR", "NaN", "1"],
  ["numeric(50,0)", "VARCHAR", "9".repeat(50)],
  ["character(3)", "VARCHAR", "a"],
  ["text", "VARCHAR", "\b\f\v\\\\t"],
  ["date", "DATE", "infinity", "-infinity", "12026-01-01", "0044-03-15 BC"],
  ["timestamp(3)", "TIMESTAMP", "infinity", "0099-01-01 00:00:00.001", "0044-03-15 12:00:00 BC"],
  ["timestamptz(0)", "TIMESTAMP WITH TIME ZONE", "-infinity", "0099-01-01 00:00:00+00", "0044-03-15 12:00:00+00 BC"],
  ["time", "TIME", "24:00:00", "00:00:00.000001"],
  ["interval", "INTERVAL", "1 year 2 mons -3 days +04:05:06.000007", "-1 mons -100:00:00.5", "0"],
  ["uuid", "UUID", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"],
  ["json", "JSON", '{"b": 1.10,\n"a": "\\n"}', "null"],
  ["inet", "VARCHAR", "10.0.0.1/8"],
  ["date[]", "DATE[]", '{"0044-03-15 BC",2026-01-01}'],
  ["bigint[]", "BIGINT[]", "{9007199254740993,NULL}", "{}"],
  ["varchar(9)[]", "VARCHAR[]", String.raw`{"a,\"b\\","NULL",NULL,""}`],
  ["numeric(30,10)[]", "DECIMAL(30,10)[]", "{12345678901234567890.0123456789}"],
];

test("each type goes from one table to another as it was", async () => {
  const { bench, table, place } = settingOf(system);
  const rows = [0, 1, 2, 3, 4].map((row) => TYPES.map(([, , ...values]) => values[row] ?? null));
  const columns = TYPES.map(([declared], at) => `c${at} ${declared}`);
  await bench.sql([
    `CREATE TABLE ${table} (${columns}); CREATE TABLE b${table} (LIKE ${table})`,
    ...rows.map((values) => ({ parts: [`INSERT INTO ${table} VALUES (`, ...values.slice(1).fill(","), ")"], values })),
  ]);
  const copy = { ...place, table: `b${table}` };
  await bench.run({ from: place, to: [copy] });
  const texts = (name: string) => bench.answer(`SELECT ${TYPES.map((_, at) => `c${at}::text`)} FROM ${name}`);
  expect(await texts(copy.table)).toEqual(await texts(table));

  const steps = [{ sql: plain("SELECT column_type FROM (DESCRIBE input)") }];
  await bench.run({ from: place, steps, to: [{ path: "types.parquet" }] });
  expect((await bench.query("FROM 'types.parquet'")).flat()).toEqual(TYPES.map(([, read]) => read));
});

test("a new table gets types of Postgres's own", async () => {
  const { bench, table, write } = settingOf(system);
  await write(`SELECT [1, 2] AS a, {x: 1} AS b, [{x: 1}] AS c, 18446744073709551615::UBIGINT AS d,
    sum(1.5) AS f, TIMESTAMP_NS '2026-01-01 00:00:00.000001' AS g`);
  const types = `SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = '${table}'::regclass AND attnum > 0`;
  expect((await bench.answer(`${types} ORDER BY attnum`)).join(" | ")).toBe(
    "integer[] | jsonb | jsonb | numeric(20,0) | numeric | timestamp without time zone",
  );
  expect(await bench.answer(`SELECT * FROM ${table}`)).toEqual([
    ["{1,2}", '{"x": 1}', '[{"x": 1}]', "18446744073709551615", 1.5, "2026-01-01 00:00:00.000001"],
  ]);
});

test.each([
  ["'NaN'::numeric(5,2)", 'column "v"'],
  ["'{{1},{2}}'::int[]", "array of arrays"],
  ["1 / (20000 - n) FROM generate_series(1, 20000) AS n", "division by zero"],
])("%s cannot be read", async (value, fault) => {
  const { bench } = settingOf(system);
  const query = plain(`SELECT * FROM (SELECT ${value}) AS _(v)`);
  const error = await bench.failure({ from: { connection: CONNECTION, query }, to: [{ path: "out.csv" }] });
  expect(error).toMatchObject({ reason: "UnreadableSource", message: expect.stringContaining(fault) });
});

test("a large load, which the server takes while it is made, is whole or leaves nothing", async () => {
  const { bench, table, place } = settingOf(system);
  await bench.sql([
    `CREATE TABLE ${table} (id int CHECK (id >= 0), note text); INSERT INTO ${table} VALUES (0, 'old')`,
  ]);
  const load = (id: string, ...more: object[]) => {
    const { from, steps } = made("FROM range(60000)");
    const select = [plain(`${id} AS id`), plain("repeat(md5(range::VARCHAR), 10) AS note")];
    return bench.run({ from, steps: [...steps, { select }, ...more], to: [place] });
  };
  await expect(load("if(range < 59999, range, error('broken'))")).rejects.toMatchObject({ reason: "StepFailed" });
  await expect(load("range - 1")).rejects.toMatchObject({ reason: "ConstraintViolated" });
  const check = { name: "positive", condition: plain("id >= 0") };
  await expect(load("range - 1", { check })).rejects.toMatchObject({ reason: "CheckFailed" });
  expect(await bench.answer(`TABLE ${table}`)).toEqual([[0, "old"]]);
  await load("range");
  const right = `SELECT count(*) AS total, count(DISTINCT id) FILTER (WHERE note = repeat(md5(id::text), 10)) FROM ${table}`;
  expect(await bench.answer(right)).toEqual([[60_000, 60_000]]);
});

test.each([
  { name: "a new table", mayReorder: true },
  { name: "a plain table", columns: "id bigint", mayReorder: true },
  { name: "a task that asks for order", ordered: true, mayReorder: false },
  { name: "a column that numbers the rows", columns: "id bigint, place serial", mayReorder: false },
  { name: "a foreign key", columns: "id bigint PRIMARY KEY, parent bigint REFERENCES TABLE", mayReorder: false },
  { name: "a task that gives up order", columns: "id bigint, place serial", ordered: false, mayReorder: true },
])("with $name, that rows may go in any order is $mayReorder", async ({ columns, ordered, mayReorder }) => {
  const { bench, table, place } = settingOf(system);
  if (columns) await bench.sql([`CREATE TABLE ${table} (${columns.replace("TABLE", table)})`]);
  const inAnyOrder = vi.spyOn(Engine.prototype, "inAnyOrder");
  onTestFinished(() => inAnyOrder.mockRestore());
  await bench.run({ ...made("SELECT range AS id FROM range(300000)"), to: [{ ...place, onDrift: "Ignore" }], ordered });
  expect(inAnyOrder.mock.calls.map(([isAllowed]) => isAllowed)).toEqual([mayReorder]);
  expect(await bench.answer(`SELECT count(*) AS total, count(DISTINCT id) FROM ${table}`)).toEqual([
    [300_000, 300_000],
  ]);
});

test("a domain has the limits of its type, and the server judges an enum", async () => {
  const { bench, table, write } = settingOf(system);
  await bench.sql([
    `CREATE DOMAIN d${table} AS numeric(4,1); CREATE DOMAIN dd${table} AS d${table}; CREATE TYPE e${table} AS ENUM ('a')`,
    `CREATE TABLE ${table} (n dd${table}, e e${table})`,
  ]);
  await expect(write("SELECT 1.25 AS n, 'a' AS e")).rejects.toThrow("is numeric(4,1), which cannot hold");
  await expect(write("SELECT 1.2 AS n, 'b' AS e")).rejects.toThrow("column e: invalid input value");
});

test("money is not rounded, and a text column warns of numbers that it spells anew", async () => {
  const { bench, table, write } = settingOf(system);
  await bench.sql([`CREATE TABLE ${table} (price money, version text)`]);
  await expect(write("SELECT 1.255 AS price, 'a' AS version")).rejects.toThrow("is money, which cannot hold");
  await write("SELECT 1.25 AS price, 1.10 AS version");
  expect(bench.logged.join()).toContain('column "version" holds text');
});

test("the parts of a split agree on the type of a numeric with no size", async () => {
  const { bench, table, place } = settingOf(system);
  await bench.sql([`CREATE TABLE ${table} (id int, n numeric); INSERT INTO ${table} VALUES (1, 1.5), (9, 1.23456)`]);
  const typeIn = (part: number) =>
    bench.rows({ ...place, split: { by: "id", part, of: 2, between: ["0", "10"] } }, "SELECT typeof(n) FROM input");
  expect([await typeIn(0), await typeIn(1)].flat(2)).toEqual(["DECIMAL(38,9)", "DECIMAL(38,9)"]);
});

test("a user who may only write replaces rows in a schema, and the grants stay", async () => {
  const { bench, table, write } = settingOf(system);
  await bench.sql([
    `CREATE SCHEMA "Sa.les"; CREATE TABLE "Sa.les"."Orders" (id int); CREATE USER ${table} PASSWORD 'its-own'`,
    `GRANT USAGE ON SCHEMA "Sa.les" TO ${table}; GRANT INSERT, DELETE ON "Sa.les"."Orders" TO ${table}`,
  ]);
  bench.connect({ ...connectionTo("postgres", database.port, "its-own"), postgres: { user: table } });
  const orders = { connection: CONNECTION, table: '"Sa.les".Orders' };
  await write("SELECT 1 AS id", orders);
  await write("SELECT 2 AS id", orders);
  expect(await bench.failure({ from: orders })).toMatchObject({ reason: "AccessDenied" });
  const misspelt = await bench.failure({ from: { ...orders, table: '"Sa.les".orders' } });
  expect(misspelt.message).toContain('"Sa.les"."Orders"');
  bench.connect(connectionTo("postgres", database.port));
  expect(await bench.rows(orders)).toEqual([[2]]);
});

test("a script may hold bodies with semicolons, and its notices are logged", async () => {
  const { bench, table } = settingOf(system);
  const script = `CREATE FUNCTION ${table}() RETURNS int BEGIN ATOMIC SELECT 1; SELECT CASE WHEN true THEN 2 END; END;
    DO $a$ BEGIN RAISE NOTICE 'one; $$'; END $a$; /* a /* nested; */ comment; */ SELECT ${table}(), E'\\';' AS mark`;
  expect(await bench.answer(script)).toEqual([[2, "';"]]);
  expect(bench.logged).toEqual(["NOTICE: one; $$"]);
});

test("a server without TLS is used only if the Connection allows it", async () => {
  const { port, stop } = await start({ hasTls: false });
  onTestFinished(stop);
  const bench = new Bench(connectionTo("postgres", port));
  expect(await bench.answer("SELECT 1")).toEqual([[1]]);
  bench.connect(connectionTo("postgres", port, undefined, "?sslmode=require"));
  await expect(bench.answer("SELECT 1")).rejects.toMatchObject({ reason: "TlsFailed" });
});
