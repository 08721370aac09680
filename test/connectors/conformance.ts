// What holds of every connector, as far as its system allows. Call `conformance` in the connector's test file.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Mode } from "../../crds/schema/etl/sink.ts";
import type { TaskError } from "../../runner/context.ts";
import { classOfReason } from "../../runner/error-class.ts";
import type { SinkSpec } from "../../runner/etl/sinks/sink.ts";
import type { SourceSpec } from "../../runner/etl/sources/source.ts";
import type { Spec } from "../../runner/etl/testing/workspace.ts";
import { checkSql } from "../../runner/sensors/sql.ts";
import { freePort } from "../cluster/machine/ports.ts";
import { relay } from "./relay.ts";
import { Bench, CONNECTION, freshName, type Kind, made, plain, type Subject, type Trait } from "./subject.ts";

const TEXTS = ["", ' a, "b" ', "it's", "line\nbreak\r\n\ttab", "😀 é", "\\N", "NULL", "\\.", "back\\slash\\n"];

/** Two values of each kind, as DuckDB spells them. */
const VALUES: Record<Kind, [type: string, ...values: string[]]> = {
  decimal: ["DECIMAL(30,10)", "12345678901234567890.0123456789", "-0.0000000001"],
  bigint: ["BIGINT", "9007199254740993", "-9223372036854775808"],
  double: ["DOUBLE", "0.30000000000000004", "1.7976931348623157e+308"],
  timestamp: ["TIMESTAMP", "2026-03-29 02:30:00.123456", "1969-12-31 23:59:59.999999"],
  zoned: ["TIMESTAMPTZ", "2026-03-29 00:30:00.000001+00", "2040-01-01 00:00:00+00"],
  oldDate: ["DATE", "0099-01-02", "9999-12-31"],
  text: ["VARCHAR", ...TEXTS],
  bytes: ["BLOB", String.raw`\x00\xFF\x0A\x5C`, ""],
  json: ["JSON", '{"a":[1,null,"é"],"b":9007199254740993}', '"text"'],
};

const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;
const numbered = (from: number, to: number): string =>
  `SELECT range AS id, md5(range::VARCHAR) AS note FROM range(${from}, ${to})`;
const COUNTS = "SELECT count(*)::INTEGER, count(DISTINCT id)::INTEGER FROM input";
const classOf = ({ reason, errorClass }: TaskError): string => errorClass ?? classOfReason(reason);

interface Setting {
  bench: Bench;
  source: SourceSpec;
  sink: SinkSpec;
  /** Writes the rows of a query of DuckDB's. */
  write(sql: string, more?: Partial<SinkSpec>, context?: Parameters<Bench["run"]>[1]): ReturnType<Bench["run"]>;
}

interface Suite {
  subject: Subject;
  setUp(): Promise<Setting>;
  /** Declares a test if the system has all of these. */
  given(...needs: (Kind | Trait | Mode)[]): (name: string, body: (setting: Setting) => Promise<void>) => void;
  has(need: Kind | Trait | Mode): boolean;
  many: number;
}

export function conformance(subject: Subject): void {
  const { modes = Mode.options, lacks = [], manyRows: many = 30_000 } = subject;
  const absent: readonly string[] = [...lacks, ...Mode.options.filter((mode) => !modes.includes(mode))];
  const has: Suite["has"] = (need) => !absent.includes(need);
  async function setUp(): Promise<Setting> {
    const bench = new Bench(subject.connection(subject.port()));
    const name = freshName();
    const place = (await subject.place?.(name)) ?? { source: { table: name }, sink: { table: name } };
    const sink = { connection: CONNECTION, mode: modes[0], ...place.sink };
    const write: Setting["write"] = (sql, more, context) =>
      bench.run({ ...made(sql), to: [{ ...sink, ...more }] }, context);
    return { bench, source: { connection: CONNECTION, ...place.source }, sink, write };
  }
  const given: Suite["given"] =
    (...needs) =>
    (name, body) => {
      if (needs.every(has)) test(name, async () => body(await setUp()));
    };
  describe("conformance", () => {
    for (const part of [values, writing, drift, retries, failures, splitting, statements])
      part({ subject, setUp, given, has, many });
  });
}

function values({ subject, given, has, many }: Suite): void {
  given()("values come back exactly, and null is not empty", async ({ bench, source, write }) => {
    const kinds = Object.entries(VALUES).filter(([kind]) => has(kind as Kind));
    const rows = [...TEXTS, null].map((_, row) => kinds.map(([, [, ...values]]) => values[row] ?? null));
    const tuples = rows.map((row, id) => `(${id}, ${row.map((text) => (text === null ? "NULL" : quoted(text)))})`);
    const typed = kinds.map(([, [type]], at) => `CAST(c${at} AS ${type}) AS c${at}`);
    await write(`SELECT id, ${typed} FROM (VALUES ${tuples}) AS _(id, ${kinds.map((_, at) => `c${at}`)})`);

    const texts = kinds.map(
      ([, [type]], at) => `CAST(${type === "JSON" ? "json" : ""}(CAST(c${at} AS ${type})) AS VARCHAR)`,
    );
    expect(await bench.rows(source, `SELECT ${texts} FROM input ORDER BY id`)).toEqual(rows);
    if (!has("types")) return;
    const types = kinds.map(
      ([kind, [type]]) => subject.readsAs?.[kind as Kind] ?? type.replace("TZ", " WITH TIME ZONE"),
    );
    expect((await bench.typesIn("read.parquet")).slice(1)).toEqual(types);
  });

  given("oddNames")("names keep their spaces, quotes and capitals", async ({ bench, source, write }) => {
    await write(`SELECT 'a' AS "Order Id", 'b' AS "say ""hi""", 'c' AS "it's \`x\`", 'd' AS "select"`);
    expect(await bench.rows(source)).toEqual([["a", "b", "c", "d"]]);
    const names = await bench.query("SELECT column_name FROM (DESCRIBE 'read.parquet')");
    expect(names.flat()).toEqual(["Order Id", 'say "hi"', "it's `x`", "select"]);
  });

  given("emptyLoad")("no rows are no rows", async ({ bench, source, write }) => {
    await write(numbered(0, 0));
    expect(await bench.rows(source, COUNTS)).toEqual([[0, 0]]);
  });

  given()("a result of many pages is whole", async ({ bench, source, write }) => {
    expect((await write(numbered(0, many))).outputs).toMatchObject({ rowsWritten: many });
    const right = "SELECT count(*)::INTEGER, count(DISTINCT id) FILTER (note = md5(id::VARCHAR))::INTEGER FROM input";
    expect(await bench.rows(source, right)).toEqual([[many, many]]);
  });
}

function writing({ given }: Suite): void {
  const IDS = "SELECT id::INTEGER FROM input ORDER BY 1";

  given("Replace")("Replace leaves only the new rows, and a failed one the old", async ({ bench, source, write }) => {
    await write(numbered(0, 3), { mode: "Replace" });
    await write(numbered(5, 7), { mode: "Replace" });
    const failing = "SELECT range AS id, if(range < 9000, 'a', error('broken')) AS note FROM range(9001)";
    await expect(write(failing, { mode: "Replace" })).rejects.toThrow("broken");
    expect(await bench.rows(source, IDS)).toEqual([[5], [6]]);
  });

  given("Append")("Append adds to what is there", async ({ bench, source, write }) => {
    await write(numbered(0, 2), { mode: "Append" });
    await write(numbered(1, 3), { mode: "Append" });
    expect(await bench.rows(source, IDS)).toEqual([[0], [1], [1], [2]]);
  });

  given("FailIfExists")("FailIfExists writes once", async ({ bench, source, write }) => {
    await write(numbered(0, 1), { mode: "FailIfExists" });
    await expect(write(numbered(1, 2), { mode: "FailIfExists" })).rejects.toMatchObject({ reason: "SinkExists" });
    expect(await bench.rows(source, IDS)).toEqual([[0]]);
  });

  given("Merge")("Merge keeps the last, or newest, of a key's rows", async ({ bench, source, write }) => {
    const rows = (tuples: string): string => `FROM (VALUES ${tuples}) AS _(id, version, note)`;
    const merge = { mode: "Merge", key: ["id"] } satisfies Partial<SinkSpec>;
    await write(rows("(1, 5, 'a'), (2, 5, 'b'), (1, 5, 'c'), (3, 5, 'd')"), merge);
    await write(rows("(2, 1, 'e'), (4, 1, 'f'), (4, 1, 'g')"), merge);
    await write(rows("(1, 4, 'older'), (3, 7, 'h'), (3, 6, 'beaten')"), { ...merge, newerBy: "version" });
    await expect(write(rows("(NULL, 9, 'i'), (1, 9, 'j')"), merge)).rejects.toMatchObject({ reason: "NullKey" });
    expect((await bench.rows(source, "SELECT note FROM input ORDER BY id")).flat()).toEqual(["c", "e", "h", "g"]);
  });
}

function drift({ given }: Suite): void {
  given("drift", "Append")("a change of columns follows onDrift", async ({ bench, source, write }) => {
    await write("SELECT 'a' AS id, 'b' AS old", { mode: "Append" });
    const changed = (id: string): string => `SELECT '${id}' AS id, 'x' AS fresh`;
    await expect(write(changed("c"), { mode: "Append" })).rejects.toMatchObject({ reason: "SchemaDrift" });
    await write(changed("d"), { mode: "Append", onDrift: "Ignore" });
    await write(changed("e"), { mode: "Append", onDrift: "AddColumns" });
    expect(await bench.rows(source, "SELECT id, old, fresh FROM input ORDER BY id")).toEqual([
      ["a", "b", null],
      ["d", null, null],
      ["e", null, "x"],
    ]);
  });

  given("declaredTypes", "Append")("a lossy cast fails, and an exact one is made", async ({ bench, source, write }) => {
    const row = (count: string, price: string, day: string): string =>
      `SELECT ${count} AS amount, ${price} AS price, ${day} AS sold`;
    const [count, price, day] = ["1::BIGINT", "1.25::DECIMAL(10,2)", "DATE '2026-01-01'"];
    await write(row(count, price, day), { mode: "Append" });
    for (const [lossy, shown] of [
      [row("1.5", price, day), "1.5"],
      [row("'many'", price, day), "many"],
      [row("'08123'", price, day), "08123"],
      [row(count, "1.255", day), "1.255"],
      [row(count, price, "TIMESTAMP '2026-01-01 06:00:00'"), "06:00"],
    ] as const) {
      const refusal = { reason: "SchemaDrift", message: expect.stringContaining(shown) };
      await expect(write(lossy, { mode: "Append" })).rejects.toMatchObject(refusal);
    }
    await write(row("2.0", "'3.500'", "TIMESTAMP '2026-01-02 00:00:00'"), { mode: "Append" });
    expect(await bench.rows(source, "SELECT COLUMNS(*)::VARCHAR FROM input ORDER BY 1")).toEqual([
      ["1", "1.25", "2026-01-01"],
      ["2", "3.50", "2026-01-02"],
    ]);
  });
}

function retries({ subject, given, has, many }: Suite): void {
  for (const mode of Mode.options) {
    given("exactlyOnce", mode)(`${mode}: a retry after the commit adds nothing`, async ({ bench, source, write }) => {
      const more = { mode, ...(mode === "Merge" && { key: ["id"] }) };
      for (const attempt of [1, 2]) await write(numbered(0, 5), more, { idempotencyKey: "same", attempt });
      expect(await bench.rows(source, COUNTS)).toEqual([[5, 5]]);
    });
  }

  given(
    "exactlyOnce",
    "relay",
    "upload",
  )("killed in mid-load and retried, every row is there once", async (setting) => {
    const { bench, source, sink } = setting;
    const spec: Spec = { ...made(numbered(0, many)), to: [{ ...sink, ...(has("Append") && { mode: "Append" }) }] };
    const port = await relay(subject.port(), { direction: "up", after: 100_000, act: () => child.kill("SIGKILL") });
    bench.connect(subject.connection(port));
    const program = join(import.meta.dirname, "../../runner/etl/testing/killed.ts");
    const job = JSON.stringify({ spec, context: bench.context({ idempotencyKey: "same" }) });
    const child = spawn(process.execPath, [program, job], { stdio: "inherit" });
    expect((await once(child, "exit"))[1]).toBe("SIGKILL");

    bench.connect(subject.connection(subject.port()));
    await bench.run(spec, { idempotencyKey: "same", attempt: 2 });
    expect(await bench.rows(source, COUNTS)).toEqual([[many, many]]);
  });

  for (const mode of ["Append", "Merge"] as const) {
    given("watermark", mode)(`${mode}: a Pipeline that is made anew reloads nothing`, async (setting) => {
      const { bench, source, sink } = setting;
      const to = [{ ...sink, mode, ...(mode === "Merge" && { key: ["id"] }) }];
      const load = async (rows: string, idempotencyKey: string): Promise<unknown> => {
        writeFileSync("in.csv", `id,version\n${rows}`);
        const spec = { from: { path: "in.csv" }, incremental: { cursor: plain("version") }, to };
        const { outputs } = await bench.run(spec, { idempotencyKey });
        bench.loseState();
        return outputs?.rowsWritten;
      };
      expect(await load("1,1\n2,2\n", "first")).toBe(2);
      // The attempt died before it reported, and its retry tells what it did.
      expect(await load("1,1\n2,2\n3,2\n", "first")).toBe(2);
      expect(await load("1,1\n2,2\n3,2\n4,3\n", "second")).toBe(2);
      expect(await load("1,1\n2,2\n3,2\n4,3\n", "third")).toBe(0);
      expect(await bench.rows(source, COUNTS)).toEqual([[4, 4]]);
    });
  }
}

function failures({ subject, given, many }: Suite): void {
  const usual = { password: "AccessDenied", missing: "SourceNotFound", refused: "Unreachable", dropped: "Unreachable" };
  const reasons = { ...usual, ...subject.reasons };
  const reading = (from: SourceSpec): Spec => ({ from, to: [{ path: "out.csv" }] });

  given("password")("a wrong password is told as such, and not shown", async ({ bench, source, write }) => {
    await write(numbered(0, 1));
    const wrong = Buffer.from("not-the-password").toString("base64");
    bench.connect(subject.connection(subject.port(), wrong));
    const error = await bench.failure(reading(source));
    expect([error.reason, classOf(error)]).toEqual([reasons.password, "Permanent"]);
    expect([error.message, ...bench.logged].join()).not.toContain(wrong);
  });

  given("missing")("a source that is not there is told as such", async ({ bench, source }) => {
    expect(await bench.failure(reading(source))).toMatchObject({ reason: reasons.missing });
  });

  given()("a refused connection is told as such", async ({ bench, source }) => {
    bench.connect(subject.connection(await freePort()));
    const error = await bench.failure(reading(source));
    expect([error.reason, classOf(error)]).toEqual([reasons.refused, "Transient"]);
    expect(error.message).toContain("refused");
  });

  given("relay")("a read that is cut short fails, and writes nothing", async ({ bench, source, write }) => {
    await write(numbered(0, many));
    bench.connect(subject.connection(await relay(subject.port(), { direction: "down", after: 100_000 })));
    const error = await bench.failure(reading(source));
    expect([error.reason, classOf(error)]).toEqual([reasons.dropped, "Transient"]);
    expect(error.message).toContain("dropped");
    expect(bench.list()).toEqual([]);
  });
}

function splitting({ given }: Suite): void {
  for (const [name, between] of [["hash"], ["range", ["0", "99"]]] as [string, [string, string]?][]) {
    given("split", "Append")(`parts by ${name} hold each row once, though the table grows`, async (setting) => {
      const { bench, source, write } = setting;
      const rows = "SELECT range AS id, if(range < 5, NULL, range * 2 - 50) AS spread FROM range(100)";
      await write(rows, { mode: "Append" });
      const parts: unknown[][] = [];
      for (const part of [2, 0, 1]) {
        const split = { by: "spread", part, of: 3, between };
        parts.push((await bench.rows({ ...source, split }, "SELECT id::INTEGER FROM input WHERE id < 100")).flat());
        await write(`SELECT ${100 + part} AS id, ${(part - 1) * 10_000} AS spread`, { mode: "Append" });
      }
      expect(parts.flat().sort()).toEqual([...Array(100).keys()].sort());
      expect(Math.min(...parts.map(({ length }) => length))).toBeGreaterThan(10);
    });
  }
}

function statements({ given }: Suite): void {
  given("sql")("sql binds values, and gives exact results", async ({ bench }) => {
    const text = "x'); DROP TABLE y; -- \\ $$ \n😀";
    const query = { parts: ["SELECT ", " AS said, ", " + 1 AS next_one, 9007199254740993 AS big"], values: [text, 41] };
    expect(await bench.answer(query)).toEqual([[text, 42, "9007199254740993"]]);
  });

  given("sql", "rollback")("a sql task that fails changes nothing", async ({ bench, source, write }) => {
    await write(numbered(0, 3));
    const failing = bench.sql([`DELETE FROM ${source.table} WHERE 1 = 1`, "SELECT * FROM not_there"]);
    await expect(failing).rejects.toMatchObject({
      reason: "StatementFailed",
      message: expect.stringMatching(/^statement 2/),
    });
    expect(await bench.rows(source, COUNTS)).toEqual([[3, 3]]);
  });

  given("sql")("the sql probe waits for a table, and for its rows", async ({ bench, source, write }) => {
    const query = plain(`SELECT count(*) - 1 AS further FROM ${source.table}`);
    const check = (): ReturnType<typeof checkSql> => checkSql({ connection: CONNECTION, query }, bench.context());
    expect(await check()).toMatchObject({ outcome: "NotYet" });
    await write(numbered(0, 1));
    expect(await check()).toMatchObject({ outcome: "NotYet" });
    await write(numbered(0, 3));
    expect((await check()).outputs?.value).toBeGreaterThan(1);
  });
}
