import { readdirSync } from "node:fs";
import Sqlite from "libsql";
import { describe, expect, test } from "vitest";
import { attempted, sensed } from "../connections/testing/attempt.ts";
import { httpServer, stoppedServer } from "../connections/testing/servers.ts";
import { Workspace } from "../etl/testing/workspace.ts";

const saying = (text) => expect.stringContaining(text);
const notYet = (text) => ({ outcome: "NotYet", message: saying(text) });
const met = (outputs) => ({ outcome: "Succeeded", outputs });
const failed = (reason, errorClass = "Permanent") => ({ outcome: "Failed", reason, errorClass });

describe("http", () => {
  test.each([
    [{}, { status: 204 }, met({ status: 204 })],
    [{}, { status: 404 }, notYet("/x answered 404")],
    [{}, { status: 403 }, notYet("403")],
    [{}, { status: 503 }, notYet("503")],
    [{}, { status: 429, headers: { "retry-after": "90" } }, { outcome: "NotYet", retryAfterSeconds: 90 }],
    [{}, { status: 401 }, failed("AccessDenied")],
    [{}, { status: 302, headers: { location: "/x" } }, failed("RequestRefused")],
    [{ status: [302] }, { status: 302, headers: { location: "/x" } }, met({ status: 302 })],
    [{ status: [404] }, {}, notYet("200")],
    [{ match: [{ field: "state", in: ["DONE"] }] }, { body: { state: "BUSY" } }, notYet('state is "BUSY"')],
    [{ match: [{ field: "state" }] }, { body: "<html>" }, notYet('not JSON but "<html>"')],
    [
      { match: [{ field: "id" }, { field: "n" }] },
      { body: '{"id": 9007199254740993, "n": 2}' },
      met({ value: "9007199254740993", values: ["9007199254740993", 2] }),
    ],
    [{ match: [{ pattern: "rows: (\\d+)" }] }, { body: "done, rows: 12." }, met({ value: "12" })],
    [{ match: [{ in: ["OK"] }] }, { body: "OK\n" }, met({ value: "OK" })],
    [{ match: [{ pattern: "(" }] }, {}, failed("InvalidMatch")],
  ])("%j of the answer %j", async (probe, answer, result) => {
    const { url } = await httpServer(() => answer);
    const seen = await sensed({ http: { url: `${url}/x?signature=abc`, ...probe } });
    expect(seen).toMatchObject(result);
    expect(seen.message).not.toContain("signature");
  });

  test("a refused connection and a body cut short are not yet", async () => {
    expect(await sensed({ http: { url: await stoppedServer() } })).toMatchObject(notYet("refused the connection"));
    const { url } = await httpServer((_, response) => {
      response.writeHead(200, { "content-length": 99 }).write("ready", () => response.destroy());
      return null;
    });
    expect(await sensed({ http: { url, match: [{ pattern: "ready" }] } })).toMatchObject(notYet("dropped"));
  });

  test("a body or a value that is too large fails", async () => {
    const { url } = await httpServer(({ url }) => ({ body: { a: "x".repeat(Number(url.slice(1))) } }));
    const of = (size) => sensed({ http: { url: `${url}/${size}`, match: [{ field: "a" }] } });
    expect(await of(9_000_000)).toMatchObject(failed("ResponseTooLarge"));
    expect(await of(1_100_000)).toMatchObject(failed("OutputsTooLarge"));
  });

  test("a path stays below the Connection's URL", async () => {
    const { url, requests } = await httpServer();
    const connections = { api: { type: "http", url: `${url}/v1/?tenant=a` } };
    const at = (path) => sensed({ http: { connection: "api", path } }, { connections });
    await at("/days/a%2Fb?q=x%26y");
    await at("//days");
    for (const path of ["days/../..", "%2E%2e/x", url]) expect(await at(path)).toMatchObject(failed("InvalidUrl"));
    expect(requests.map(({ url }) => url)).toEqual(["/v1/days/a%2Fb?tenant=a&q=x%26y", "/v1//days?tenant=a"]);
  });

  test("in one Pod it checks until it is met, and logs each change once", async () => {
    const statuses = [404, 404, 503, 200];
    const { url } = await httpServer(() => ({ status: statuses.shift() }));
    const result = await sensed({ http: { url } }, { pauses: { first: 1, factor: 1, longest: 1 } });
    expect(result).toMatchObject({ outcome: "Succeeded", log: `${url}/ answered 404\n${url}/ answered 503` });
  });

  test("a stop ends a request that hangs", async () => {
    const stop = new AbortController();
    const { url } = await httpServer(() => stop.abort("SIGTERM") ?? null);
    expect((await sensed({ http: { url } }, { signal: stop.signal })).outcome).toBe("Interrupted");
  });
});

const ROWS = "CREATE TABLE t (day TEXT, n INTEGER); INSERT INTO t VALUES ('mon', 3)";
const ask = (path, sql, ...values) => sensed({ sql: { path, query: { parts: sql.split("?"), values } } });

describe.each([
  ["SQLite", (_) => new Sqlite("db").exec(ROWS)],
  ["DuckDB", (workspace) => workspace.query(`ATTACH 'db' AS d; USE d; ${ROWS}`)],
])("sql on %s", (_, fill) => {
  test.each([
    ["SELECT n, day FROM t WHERE day = ?", ["mon"], met({ value: 3, row: { n: 3, day: "mon" } })],
    ["SELECT count(*) FROM t WHERE day = ?", ["tue"], notYet("the query gave 0")],
    ["SELECT n FROM t WHERE n > 5", [], notYet("no row")],
    ["SELECT max(n) FROM t WHERE n > 5", [], notYet("gave null")],
    ["SELECT n > 5 FROM t", [], notYet("the query gave")],
    ["SELECT 1 FROM later", [], notYet("later")],
    ["SELECT absent FROM t", [], failed("StatementFailed")],
    ["DELETE FROM t", [], failed("InvalidResult")],
  ])("%s", async (sql, values, result) => {
    await fill(new Workspace());
    expect(await ask("db", sql, ...values)).toMatchObject(result);
    expect(await ask("db", "SELECT count(*) FROM t")).toMatchObject(met({ value: 1 }));
  });
});

test("sql makes no file, waits out a writer, and refuses what is no database", async () => {
  const workspace = new Workspace({ "empty.db": "", "a.csv": "a\n1\n" });
  expect(await ask("in/new.duckdb", "SELECT 1")).toMatchObject(notYet("in/new.duckdb is not there yet"));
  expect(await ask("empty.db", "SELECT 1")).toMatchObject(notYet("not there yet"));
  expect(await ask("a.csv", "SELECT 1")).toMatchObject(failed("StatementFailed"));
  expect(workspace.list()).toEqual(["a.csv", "empty.db"]);
  const writer = new Sqlite("db");
  writer.exec(`${ROWS}; BEGIN EXCLUSIVE`);
  expect(await ask("db", "SELECT n FROM t")).toMatchObject(notYet("another process is writing to db"));
  writer.exec("COMMIT");
  expect(await ask("db", "SELECT n FROM t")).toMatchObject(met({ value: 3 }));
});

test("sql keeps no file open after a writer has kept it out", async () => {
  new Workspace();
  const writer = new Sqlite("db");
  writer.exec(`PRAGMA journal_mode = WAL; ${ROWS}; BEGIN IMMEDIATE`);
  const openAfterCheck = async (): Promise<number> => {
    expect(await ask("db", "SELECT n FROM t")).toMatchObject(notYet("another process is writing to db"));
    return readdirSync("/dev/fd").length;
  };
  const first = await openAfterCheck();
  expect(await openAfterCheck()).toBeLessThanOrEqual(first);
  writer.close();
});

test.each([
  [{ shell: `echo '{"n": 2}' > "$LEAT_OUTPUT"` }, met({ n: 2 })],
  [{ shell: "echo first; echo 3 of 5 files; false" }, { outcome: "NotYet", message: "3 of 5 files" }],
  [{ python: "raise SystemExit(1)" }, notYet("exited with 1")],
  [{ node: "absent()" }, notYet("ReferenceError: absent is not defined")],
  [{ node: "process.exit(99)" }, { outcome: "Skipped" }],
  [{ shell: "exit 2" }, { ...failed("Error", "Transient"), exitCode: 2 }],
  [{ shell: `echo 3 > "$LEAT_OUTPUT"` }, failed("InvalidOutputs")],
])("the script %j", async (probe, result) => {
  expect(await sensed(probe)).toMatchObject(result);
});

test("a failure that states no class gets one by its reason", async () => {
  new Workspace({ "bad.csv": "a,b\n1,2\n1,2,3\n", "good.csv": "a\n1\n" });
  const etl = (path, steps) => attempted({ kind: "etl", spec: { from: { path }, steps, to: [{ path: "out.csv" }] } });
  expect(await etl("bad.csv")).toMatchObject(failed("MalformedRow", "BadData"));
  expect(await etl("absent.csv")).toMatchObject(failed("SourceNotFound", "Transient"));
  expect(await etl("good.csv", [{ filter: { parts: ["b > 1"], values: [] } }])).toMatchObject(failed("UnknownColumn"));
});
