// What holds of Postgres and of MySQL beyond the conformance suite.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import * as fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { TLS } from "../../runner/connections/testing/servers.ts";
import type { SinkSpec } from "../../runner/etl/sinks/sink.ts";
import { runSql } from "../../runner/sql/sql.ts";
import { projectRoot } from "../cluster/machine/paths.ts";
import { type Database, PASSWORD } from "./databases.ts";
import { Bench, CONNECTION, freshName, type Given, made, plain } from "./subject.ts";

export interface System {
  type: "postgres" | "mysql";
  server(): Database;
  /** A query for whether the session is encrypted, in its last column. */
  cipher: string;
  /** A statement that takes a minute, and a query for how many of those are running. */
  sleep: string;
  sleepers: string;
}

export const connectionTo = (type: string, port: number, password = PASSWORD, query = ""): Given => ({
  type,
  url: `${type}://leat@127.0.0.1:${port}/shop${query}`,
  secrets: { password },
});

export function settingOf({ type, server }: Pick<System, "type" | "server">) {
  const bench = new Bench(connectionTo(type, server().port));
  const table = freshName();
  const place = { connection: CONNECTION, table };
  const write = (sql: string, more?: Partial<SinkSpec>, context?: Parameters<Bench["run"]>[1]) =>
    bench.run({ ...made(sql), to: [{ ...place, ...more }] }, context);
  return { bench, table, place, write };
}

export function databaseSuite(system: System): void {
  for (const part of [tables, sharing, increments, sessions, security]) describe(part.name, () => part(system));
}

const patiently = { timeout: 60_000, interval: 50 };

function tables(system: System): void {
  test("a table whose loads are of a later format is left as it is", async () => {
    const { bench, table, write } = settingOf(system);
    await write("SELECT 1 AS id", { mode: "Append" });
    await bench.sql([
      `INSERT INTO _leat_loads (table_name, load_id, loaded_at, state)
      SELECT table_name, 'format', loaded_at, '2' FROM _leat_loads WHERE table_name LIKE '%${table}%'`,
    ]);
    for (const mode of ["Append", "Replace"] as const)
      await expect(write("SELECT 2 AS id", { mode })).rejects.toThrow("has format 2, and this Leat reads format 1");
  });

  test("Replace keeps indexes and views, and a reader sees the old rows until the new", async () => {
    const { bench, table, write } = settingOf(system);
    await write("SELECT range AS id FROM range(3)");
    await bench.sql([
      `CREATE UNIQUE INDEX i${table} ON ${table} (id); CREATE VIEW v${table} AS SELECT id FROM ${table}`,
    ]);
    const count = async () => (await bench.answer(`SELECT count(*) FROM v${table}`))[0]?.[0];
    const seen = new Set([await count()]);
    let isDone = false;
    const replaced = write("SELECT range AS id FROM range(50000)").finally(() => {
      isDone = true;
    });
    while (!isDone) seen.add(await count());
    await replaced;
    expect(seen.add(await count())).toEqual(new Set([3, 50_000]));
    await expect(write("SELECT 1 AS id FROM range(2)")).rejects.toMatchObject({ reason: "ConstraintViolated" });
    expect(await count()).toBe(50_000);
  });

  test("columns that fill themselves need not be brought, and computed ones are left out", async () => {
    const { bench, table, write } = settingOf(system);
    await bench.sql([
      `CREATE TABLE ${table} (id serial, "Qty" int, unit varchar(3) DEFAULT 'kg',
        twice int GENERATED ALWAYS AS ("Qty" * 2) STORED)`,
    ]);
    await write("SELECT 4 AS qty, 0 AS twice", { mode: "Append" });
    await write("SELECT 7 AS id, 5 AS qty", { mode: "Merge", key: ["ID"] });
    expect(await bench.answer(`SELECT * FROM ${table} ORDER BY id`)).toEqual([
      [1, 4, "kg", 8],
      [7, 5, "kg", 10],
    ]);
  });

  test.each([
    ["varchar(3)", "'abc '"],
    ["smallint", "40000"],
    ["time(0)", "TIME '06:00:00.5'"],
    ["float4", "16777217"],
    ["decimal(50,2)", "1.255"],
  ])("%s refuses %s", async (type, value) => {
    const { bench, table, write } = settingOf(system);
    await bench.sql([`CREATE TABLE ${table} (v ${type})`]);
    const refusal = { reason: "SchemaDrift", message: expect.stringContaining('column "v" is') };
    await expect(write(`SELECT ${value} AS v`)).rejects.toMatchObject(refusal);
  });

  test("a lone column keeps null, empty text and what looks like the end of the data", async () => {
    const { bench, place, write } = settingOf(system);
    await write(String.raw`FROM (VALUES (''), (NULL), ('\.'), (repeat('é', 3000000)), ('')) AS _(v)`);
    expect((await bench.rows(place, "SELECT length(v)::INTEGER FROM input")).flat()).toEqual([0, null, 2, 3e6, 0]);
  });

  test("Merge needs no index, and a key may be text", async () => {
    const { bench, table, write } = settingOf(system);
    await bench.sql([`CREATE TABLE ${table} (k text, v int); INSERT INTO ${table} VALUES ('a', 1), ('b', 1)`]);
    await write("FROM (VALUES ('b', 2), ('c', 2)) AS _(k, v)", { mode: "Merge", key: ["k"] });
    expect((await bench.answer(`SELECT v FROM ${table} ORDER BY k`)).flat()).toEqual([1, 2, 2]);
  });

  test("a table that is dropped forgets its loads", async () => {
    const { bench, table, place, write } = settingOf(system);
    await write("SELECT 1 AS id", { mode: "Append" }, { idempotencyKey: "same" });
    await bench.sql([`DROP TABLE ${table}`]);
    await write("SELECT 2 AS id", { mode: "Append" });
    await write("SELECT 1 AS id", { mode: "Append" }, { idempotencyKey: "same" });
    expect(await bench.rows(place)).toEqual([[1], [2]]);
  });

  test("what cannot be a source or a sink is refused", async () => {
    const { bench, table, place, write } = settingOf(system);
    await bench.sql([`CREATE VIEW ${table} AS SELECT 1 AS id`]);
    await expect(write("SELECT 1 AS id")).rejects.toThrow("this is a view");
    await expect(write("SELECT 1 AS id", { batchRows: 5 })).rejects.toThrow("batchRows does not apply");
    const refusal = async (from: object) =>
      (await bench.failure({ from: { connection: CONNECTION, ...from } })).message;
    expect(await refusal({})).toContain("set table or query");
    expect(await refusal({ table: "a.b.c" })).toContain("no name of a table");
    expect(await refusal({ query: plain(`DROP VIEW ${table}`) })).toContain("one SELECT");
    expect(await refusal({ query: plain("SELECT 1 AS a, 2 AS a") })).toContain('two columns named "a"');
    expect(await refusal({ ...place, split: { by: "id", part: 2, of: 2 } })).toContain("no part 2 of 2");
  });
}

function sharing(system: System): void {
  test("the sinks of one Connection commit together, parents before children", async () => {
    const { bench, table, place } = settingOf(system);
    await bench.sql([
      `CREATE TABLE z${table} (id int PRIMARY KEY)`,
      `CREATE TABLE ${table} (id int CHECK (id < 9), FOREIGN KEY (id) REFERENCES z${table} (id) ON DELETE CASCADE)`,
    ]);
    const parent = { ...place, table: `z${table}` };
    const load = (id: number, to = [parent, place]) => bench.run({ from: { rows: [{ id }] }, to });
    await load(1);
    await load(2);
    await expect(load(9)).rejects.toMatchObject({ reason: "ConstraintViolated" });
    await expect(load(3, [parent])).rejects.toThrow("would delete or change those of");
    expect([await bench.rows(parent), await bench.rows(place)]).toEqual([[[2]], [[2]]]);
  });

  test.each(["Append", "Merge"] as const)("%s: items that start at once, twice each, fill one table", async (mode) => {
    const { bench, place, write } = settingOf(system);
    const sink = { mode, ...(mode === "Merge" && { key: ["id"] }) };
    await Promise.all(
      [0, 1, 2, 0, 1, 2].map((index) =>
        write(`SELECT range AS id FROM range(${index}, 3000, 3)`, sink, { index, idempotencyKey: `item-${index}` }),
      ),
    );
    expect(await bench.rows(place, "SELECT count(*), count(DISTINCT id) FROM input")).toEqual([["3000", "3000"]]);
  });

  test("a table splits by ranges of time, and the bounds of an empty table put all in the first part", async () => {
    const { bench, place, write } = settingOf(system);
    await write("SELECT range AS id, DATE '2026-01-01' + range::INTEGER AS sold FROM range(-1, 5)");
    const ids = async (part: number, between: string[]) =>
      (
        await bench.rows({ ...place, split: { by: "sold", part, of: 2, between } }, "SELECT id::INTEGER FROM input")
      ).flat();
    const days = ["2026-01-01", "2026-01-04 01:00:00+01"];
    expect([await ids(0, days), await ids(1, days)]).toEqual([
      [-1, 0, 1],
      [2, 3, 4],
    ]);
    expect([(await ids(0, ["", ""])).length, (await ids(1, ["", ""])).length]).toEqual([6, 0]);
  });
}

function increments(system: System): void {
  test.each([
    { cursor: "id", more: {}, skipped: 1, written: 2 },
    { cursor: "seen", more: {}, skipped: 1, written: 2 },
    { cursor: "seen", more: { lookback: "2h" }, skipped: 0, written: 5 },
    { cursor: "id", more: { lookbackBy: 1 }, skipped: 0, written: 4 },
    { cursor: "id + 0", more: {}, skipped: 100, written: 2 },
  ])(
    "the server sends only the rows from the watermark of $cursor on: $more",
    async ({ cursor, more, ...expected }) => {
      const { bench, place, write } = settingOf(system);
      const rows = (from: number, to: number) =>
        `SELECT range AS id, TIMESTAMPTZ '2026-01-01 00:00:00.5+00' + to_hours(range) AS seen FROM range(${from}, ${to})`;
      const spec = { from: place, incremental: { cursor: plain(cursor), ...more } };
      await write(rows(0, 100));
      await bench.run(spec);
      await write(rows(100, 102), { mode: "Append" });
      const { outputs } = await bench.run(spec);
      expect({ skipped: outputs?.rowsSkipped, written: outputs?.rowsRead }).toEqual(expected);
    },
  );

  test("a backfill asks for its interval, and a row with no cursor is still refused", async () => {
    const { bench, place, write } = settingOf(system);
    await write("SELECT DATE '2026-01-01' + range::INTEGER AS sold FROM range(9)");
    const spec = { from: place, incremental: { cursor: plain("sold") } };
    const backfill = { start: "2026-01-02T00:00:00Z", end: "2026-01-04T00:00:00Z" };
    expect((await bench.run(spec, { backfill })).outputs).toMatchObject({ rowsRead: 2, rowsSkipped: 0 });
    await write("SELECT NULL AS sold", { mode: "Append" });
    expect(await bench.failure(spec, { backfill })).toMatchObject({ reason: "InvalidCursor" });
  });

  test("the table's watermark wins over an older one, until a full refresh", async () => {
    const { bench, place } = settingOf(system);
    const load = async (count: number, context = {}) => {
      const rows = Array.from({ length: count }, (_, id) => ({ id }));
      const to = [{ ...place, mode: "Append" as const }];
      return (await bench.run({ from: { rows }, incremental: { cursor: plain("id") }, to }, context)).outputs
        ?.rowsWritten;
    };
    const elsewhere = { stateFolder: join(process.cwd(), "other") };
    expect([await load(2), await load(4, elsewhere), await load(5)]).toEqual([2, 2, 1]);
    expect([await load(3, { fullRefresh: true }), await load(4, elsewhere)]).toEqual([3, 1]);
    expect((await bench.rows(place, "SELECT id::INTEGER FROM input ORDER BY 1")).flat()).toEqual([0, 1, 2, 3]);
  });

  test("with the workspace lost, sinks that differ in their last load are not guessed at", async () => {
    const { bench, table, place } = settingOf(system);
    const to = [table, `b${table}`].map((name) => ({ ...place, table: name, mode: "Append" as const }));
    const spec = { from: { rows: [{ id: 1 }] }, incremental: { cursor: plain("id") }, to };
    await bench.run(spec);
    await bench.sql([`DROP TABLE b${table}`]);
    bench.loseState();
    expect(await bench.failure(spec)).toMatchObject({ reason: "UnusableState" });
    expect((await bench.run(spec, { fullRefresh: true })).outputs).toMatchObject({ rowsWritten: 1 });
  });
}

function sessions(system: System): void {
  test("a query keeps its order, and takes values and lists", async () => {
    const { bench, table, write } = settingOf(system);
    await write("SELECT range::INTEGER AS id, 'it''s' AS note FROM range(9)");
    const query = {
      parts: [
        `SELECT id FROM ${table} WHERE id IN `,
        " AND id NOT IN (",
        ") AND note = ",
        " AND id >1-",
        " ORDER BY id DESC; -- ;",
      ],
      values: [[1, 3, 5], [], "it's", -1],
    };
    expect(await bench.rows({ connection: CONNECTION, query }, "FROM input")).toEqual([[5], [3]]);
    expect(await bench.answer({ parts: [`SELECT id FROM ${table} WHERE note IN `, ""], values: [[]] })).toEqual([]);
  });

  test("any text stays data, as a value and as a column's name", async () => {
    const { bench, place } = settingOf(system);
    const unit = fc.constantFrom(..."'\"`\\;#?%\né", "--", "/*", "*/", "$$", "$1");
    const samples = await fc.sample(fc.string({ unit, maxLength: 8 }), { seed: 33, numRuns: 40 });
    const values = samples.map((text, position) => `${position}${text}v`);
    const parts = ["SELECT ", ...values.map((_, at) => ` AS c${at}${at < values.length - 1 ? ", " : ""}`)];
    expect(await bench.answer({ parts, values })).toEqual([values]);
    const row = Object.fromEntries(values.map((value) => [value, value]));
    await bench.run({ from: { rows: [row] }, to: [place] });
    await bench.run({ from: place, to: [{ path: "back.json" }] });
    expect(JSON.parse(bench.read("back.json"))).toEqual([row]);
  });

  test("sql refuses to end its transaction, and more rows than outputs hold", async () => {
    const { bench, table, write } = settingOf(system);
    await write("SELECT range AS id, md5(range::VARCHAR) AS note FROM range(30000)");
    await expect(bench.sql([`DELETE FROM ${table}; /* ; */ commit`])).rejects.toThrow("already run in one transaction");
    await expect(bench.sql([`SELECT * FROM ${table}`], "Row")).rejects.toThrow("gives 30000 rows");
    await expect(bench.sql([`SELECT * FROM ${table}`], "Rows")).rejects.toThrow("that outputs hold");
  });

  test("a stop ends the statement on the server", async () => {
    const { bench } = settingOf(system);
    const stop = new AbortController();
    const running = runSql(
      { connection: CONNECTION, statements: [plain(system.sleep)] },
      bench.context({ signal: stop.signal }),
    );
    const sleepers = (count: number) =>
      vi.waitFor(async () => expect(await bench.answer(system.sleepers)).toEqual([[count]]), patiently);
    await sleepers(1);
    stop.abort("SIGTERM");
    await expect(running).rejects.toMatchObject({ reason: "Terminated" });
    await sleepers(0);
  });

  test("the built command runs it all, and shows no secret", async () => {
    const { bench, table } = settingOf(system);
    const url = `${system.type}://leat:${encodeURIComponent(PASSWORD)}@127.0.0.1:${system.server().port}/shop`;
    const [connection, apiVersion] = ["db", "leat.dev/v1alpha1"];
    const tasks = [
      { name: "in", etl: { from: { rows: [{ id: 1 }, { id: 2 }] }, to: [{ connection, table }] } },
      { name: "wait", dependsOn: ["in"], sensor: { sql: { connection, query: `SELECT max(id) FROM ${table}` } } },
      {
        name: "out",
        dependsOn: ["wait"],
        etl: {
          from: { connection, query: `SELECT id FROM ${table} WHERE id = {{ tasks.wait.outputs.value }}` },
          to: [{ path: "out.csv" }],
        },
      },
      { name: "echo", dependsOn: ["out"], sql: { connection, statements: [`SELECT * FROM "${PASSWORD}"`] } },
    ];
    const documents = [
      {
        apiVersion,
        kind: "Connection",
        metadata: { name: connection },
        spec: { type: system.type, secrets: { url: { name: "db", key: "url" } } },
      },
      { apiVersion, kind: "Pipeline", metadata: { name: "copy" }, spec: { tasks } },
    ];
    writeFileSync("pipeline.yaml", documents.map((document) => JSON.stringify(document)).join("\n---\n"));
    const command = [join(projectRoot, "dist/leat.js"), "run", "pipeline.yaml"];
    const env = { ...process.env, LEAT_CONNECTION_DB_URL: url };
    const { stdout, stderr } = await promisify(execFile)(process.execPath, command, { env }).catch((error) => error);
    expect(stdout + stderr).toContain("[secret]");
    expect(stdout + stderr).not.toContain(PASSWORD);
    expect(bench.read("out.csv")).toBe("id\n2\n");
  });
}

function security({ type, server, cipher }: System): void {
  const asked = (query: string, ca?: string, host = "127.0.0.1"): Promise<unknown> => {
    const url = `${type}://leat@${host}:${server().port}/shop${query}`;
    const bench = new Bench({ type, url, secrets: { password: PASSWORD, ...(ca && { ca }) } });
    return bench.answer(cipher).then(
      ([row]) => (row?.at(-1) ? "encrypted" : "plain"),
      (error) => error.reason,
    );
  };

  test.each([
    { query: "", ca: "none", outcome: "encrypted" },
    { query: "?sslmode=disable", ca: "none", outcome: "plain" },
    { query: "?sslmode=verify-full", ca: "none", outcome: "TlsFailed" },
    { query: "", ca: "its own", outcome: "encrypted" },
    { query: "", ca: "another", outcome: "TlsFailed" },
    { query: "?sslmode=require", ca: "another", outcome: "TlsFailed" },
    { query: "", ca: "its own", host: "localhost", outcome: "TlsFailed" },
    { query: "?sslmode=verify-ca", ca: "its own", host: "localhost", outcome: "encrypted" },
    { query: "?sslmode=disable", ca: "its own", outcome: "InvalidConnection" },
    { query: "?ssl=true", ca: "none", outcome: "InvalidConnection" },
  ])("TLS with $query and $ca as CA, at $host: $outcome", async ({ query, ca, host, outcome }) => {
    expect(await asked(query, { "its own": server().ca, another: TLS.cert }[ca], host)).toBe(outcome);
  });
}
