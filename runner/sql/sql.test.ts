import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import type { BoundSql, JsonObject } from "../../crds/schema/fields.ts";
import type { Sql } from "../../crds/schema/sql.ts";
import { Database } from "../etl/sqlite/database.ts";
import { askSqlite } from "../etl/testing/sqlite.ts";
import { sql } from "../etl/testing/text.ts";
import { Workspace } from "../etl/testing/workspace.ts";
import { runSql } from "./sql.ts";

type Run = (statements: BoundSql[], result?: Sql["result"]) => Promise<JsonObject | undefined>;

function runnerOn(path: string, workspace = new Workspace()): Run {
  return async (statements, result) => (await runSql({ path, statements, result }, workspace.context())).outputs;
}

const create = sql`CREATE TABLE t (id BIGINT PRIMARY KEY, name TEXT)`;
const count = sql`SELECT count(*) AS n FROM t`;

describe.each(["new/shop.sqlite", "new/shop.duckdb"])("%s", (path) => {
  test("values are bound, across the statements of one script", async () => {
    const name = "x'); DROP TABLE t; --";
    const script = sql`INSERT INTO t VALUES (${1}, ${name}); /* ; */ INSERT INTO t VALUES (${2}, ';'), (3, ${null});`;
    const select = sql`SELECT * FROM t WHERE id IN ${[1, 2, 3]} AND id NOT IN (${[]}) AND ${true} ORDER BY id`;
    expect(await runnerOn(path)([create, script, select], "Rows")).toEqual({
      rows: [
        { id: 1, name },
        { id: 2, name: ";" },
        { id: 3, name: null },
      ],
    });
  });

  test("one row becomes the outputs, with no digit lost", async () => {
    const insert = sql`INSERT INTO t VALUES (9007199254740993, '') RETURNING id, name, 1.5 AS half, unhex('00ff') AS bytes`;
    const outputs = await runnerOn(path)([create, insert], "Row");
    expect(outputs).toEqual({ id: "9007199254740993", name: "", half: 1.5, bytes: "AP8=" });
  });

  test.each([
    [sql`INSERT INTO t VALUES (1, 'again')`, "ConstraintViolated", /^statement 2: /],
    [sql`SELECT nothing_like_it FROM t`, "StatementFailed", /^statement 2: .*nothing_like_it/],
    [sql`/* done */ COMMIT`, "StatementFailed", /already run in one transaction/],
    [sql`SELECT * FROM t WHERE id = 7`, "InvalidResult", /gives 0 rows/],
    [sql`SELECT id, name AS id FROM t`, "InvalidResult", /two columns/],
    [sql`DELETE FROM t`, "InvalidResult", /gives no result/],
    [sql`SELECT ${"x".repeat(1_100_000)} AS long`, "InvalidResult", /1024 KiB/],
  ])("failure %# undoes the statements before it", async (statement, reason, message) => {
    const run = runnerOn(path);
    await run([create]);
    await expect(run([sql`INSERT INTO t VALUES (1, 'a')`, statement], "Row")).rejects.toMatchObject({
      reason,
      message: expect.stringMatching(message),
    });
    expect(await run([count], "Row")).toEqual({ n: 0 });
  });

  test("a signal commits nothing", async () => {
    const workspace = new Workspace();
    const run = runnerOn(path, workspace);
    await run([create]);
    const stopped = workspace.context({ signal: AbortSignal.abort("SIGTERM") });
    const statements = [sql`INSERT INTO t VALUES (1, 'a')`];
    await expect(runSql({ path, statements }, stopped)).rejects.toMatchObject({ reason: "Terminated" });
    expect(await run([count], "Row")).toEqual({ n: 0 });
  });
});

test("a SQLite trigger is one statement", async () => {
  await runnerOn("a.db")([
    sql`CREATE TABLE t (id); CREATE TABLE log (what);
      CREATE TRIGGER noting AFTER INSERT ON t BEGIN
        INSERT INTO log SELECT CASE WHEN new.id > 0 THEN 'up' END; INSERT INTO log VALUES ('done');
      END; INSERT INTO t VALUES (${1})`,
  ]);
  expect(askSqlite("a.db", "SELECT * FROM log")).toEqual(["'up'", "'done'"]);
});

test("SQLite waits for another writer", async () => {
  const workspace = new Workspace();
  const other = await Database.open("a.db", workspace.context(), { create: true, reason: "Test" });
  other.exec("BEGIN EXCLUSIVE; CREATE TABLE t (id); INSERT INTO t VALUES (1)");
  const counting = runnerOn("a.db", workspace)([count], "Row");
  setTimeout(() => other.exec("COMMIT"), 150);
  expect(await counting).toEqual({ n: 1 });
});

test("DuckDB's own types become JSON", async () => {
  const select = sql`SELECT 12345678901234567890.12 AS long, TIMESTAMPTZ '2026-01-01 02:00:00+02' AS at,
    CAST(${"2026-01-01"} AS DATE) + ${1} AS day, {ids: [1::BIGINT]} AS nested`;
  expect(await runnerOn("a.duckdb")([select], "Row")).toEqual({
    long: "12345678901234567890.12",
    at: "2026-01-01 00:00:00+00",
    day: "2026-01-02",
    nested: { ids: [1] },
  });
});

test("a file's content tells its engine, and a file of another kind is refused", async () => {
  const workspace = new Workspace();
  await runSql({ path: "a.db", engine: "DuckDB", statements: [create] }, workspace.context());
  expect(await runnerOn("a.db", workspace)([sql`SELECT typeof(1) AS type FROM range(1)`], "Row")).toEqual({
    type: "INTEGER",
  });
  await expect(runSql({ path: "a.db", engine: "SQLite", statements: [count] }, workspace.context())).rejects.toThrow(
    "this is a DuckDB database",
  );
  writeFileSync("a.csv", "id\n1\n");
  await expect(runnerOn("a.csv", workspace)([count])).rejects.toThrow("neither a SQLite nor a DuckDB database");
  await expect(runnerOn("a.data", workspace)([count])).rejects.toMatchObject({ reason: "UnknownFormat" });
});

test("SQLite enforces foreign keys", async () => {
  const script = sql`CREATE TABLE child (id REFERENCES t); INSERT INTO child VALUES (1)`;
  await expect(runnerOn("a.db")([create, script])).rejects.toMatchObject({ reason: "ConstraintViolated" });
});
