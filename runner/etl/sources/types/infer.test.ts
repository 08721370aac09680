import { expect, test } from "vitest";
import { expressions, lines, manyLines, sql } from "../../testing/text.ts";
import { Workspace } from "../../testing/workspace.ts";
import type { SourceSpec } from "../source.ts";

const copy = { from: { path: "in.csv" }, to: [{ path: "out.csv" }, { path: "out.parquet" }] };

test.each([
  { type: "BIGINT", values: ["0", "-7", "9007199254740993"] },
  { type: "DECIMAL(38,0)", values: ["1", "99999999999999999999"] },
  { type: "DECIMAL(18,2)", values: ["10.99", "-0.10"] },
  { type: "DECIMAL(38,10)", values: ["12345678901234567890.0123456789"] },
  { type: "DOUBLE", values: ["0.30000000000000004", "1.5"] },
  { type: "DOUBLE", values: ["1e-05", "2.5"] },
  { type: "BOOLEAN", values: ["true", "false"] },
  { type: "DATE", values: ["2026-01-31", "0099-01-01"] },
  { type: "TIMESTAMP", values: ["2026-01-31 10:00:00.123456"] },
  { type: "TIMESTAMP WITH TIME ZONE", values: ["2026-01-31 10:00:00+00"] },
  ...["08123", "+49301234", "12E3", "0x10", "1_000", " 01", '""', "true", "1".repeat(39)].map((odd) => ({
    type: "VARCHAR",
    values: ["1", odd],
  })),
  { type: "VARCHAR", values: ["01/02/2026"] },
  { type: "VARCHAR", values: ["2026-02-30"] },
  ...["+25:00", "+01:99", " +9999"].map((offset) => ({ type: "VARCHAR", values: [`2026-01-31 10:00:00${offset}`] })),
  { type: "VARCHAR", values: ["2026-01-31 10:00:00.123456789"] },
  { type: "VARCHAR", values: ["2026-01-31 10:00:00", "2026-01-31 10:00:00Z"] },
])("$values is $type, and is written as it was read", async ({ type, values }) => {
  const text = lines("value", ...values);
  const workspace = new Workspace({ "in.csv": text });
  await workspace.run(copy);
  expect(await workspace.typesIn("out.parquet")).toEqual([type]);
  expect(workspace.read("out.csv")).toBe(text);
});

test("a time with an offset is written in UTC", async () => {
  const workspace = new Workspace({ "in.csv": lines("at", "2026-01-01T00:30:00+02:00") });
  expect(await workspace.csv(copy)).toBe(lines("at", "2025-12-31 22:30:00+00"));
});

test.each([
  { first: "1", late: "1.5", type: "DECIMAL(18,1)", rows: 300_000 },
  { first: "1", late: "08123", type: "VARCHAR", rows: 10_000 },
  { first: "1", late: "né", type: "VARCHAR", rows: 10_000 },
  { first: "1.5", late: "1.555", type: "DECIMAL(18,3)", rows: 10_000 },
  { first: "1e-05", late: "9007199254740993", type: "VARCHAR", rows: 10_000 },
  { first: "2026-01-01", late: "2026-01-01 10:00:00", type: "VARCHAR", rows: 10_000 },
  { first: "true", late: "1", type: "VARCHAR", rows: 10_000 },
  { first: "", late: "7", type: "BIGINT", rows: 10_000 },
])("$late after $rows rows of '$first' makes the column $type", async ({ first, late, type, rows }) => {
  const workspace = new Workspace({ "in.csv": `id,value\n${manyLines(rows, (id) => `${id},${first}`)}-1,${late}\n` });
  const { outputs } = await workspace.run(copy);
  expect(outputs).toMatchObject({ rowsRead: rows + 1, rowsWritten: rows + 1 });
  expect(await workspace.typesIn("out.parquet")).toEqual(["BIGINT", type]);
  expect(workspace.read("out.csv").split("\n").at(-2)).toBe(`-1,${late}`);
});

const lateText = `id,code\n${manyLines(10_000, (id) => `${id},1`)}-1,A1\n`;

test("a step that suits only the true type works", async () => {
  const workspace = new Workspace({ "in.csv": lateText });
  expect(await workspace.csv({ ...copy, steps: [{ filter: sql`code LIKE 'A%'` }] })).toBe(lines("id,code", "-1,A1"));
});

test("a source in with is reconsidered too", async () => {
  const workspace = new Workspace({ "in.csv": lines("id", "-1"), "codes.csv": lateText });
  const spec = {
    ...copy,
    with: [{ name: "codes", path: "codes.csv" }],
    steps: [{ join: { with: "codes", using: ["id"] } }],
  };
  expect(await workspace.csv(spec)).toBe(lines("id,code", "-1,A1"));
});

test("a column that no step uses is not converted, so it causes no second reading", async () => {
  const workspace = new Workspace({ "in.csv": lateText });
  await workspace.run({ ...copy, steps: [{ filter: sql`id > 0` }, { select: expressions("id") }] });
  expect(workspace.logged).toEqual([]);
});

async function readColumn(values: readonly string[], options: SourceSpec = {}, delimiter = ";") {
  const workspace = new Workspace({
    "in.csv": lines(`id${delimiter}value`, ...values.map((value) => `1${delimiter}"${value}"`)),
  });
  await workspace.run({ ...copy, from: { ...copy.from, ...options } });
  const read = (await workspace.query("SELECT CAST(value AS VARCHAR) FROM 'out.parquet'")).flat();
  return { read, log: workspace.logged.join("\n") };
}

test.each<{ values: string[]; options?: SourceSpec; read: string[] }>([
  { values: ["1,5", "-1.234", "1\u00A0000,25"], read: ["1.50", "-1234.00", "1000.25"] },
  { values: ["1,234.5", "7"], read: ["1234.5", "7.0"] },
  { values: ["1.234", "1.5"], read: ["1.234", "1.500"] },
  { values: ["1.234"], options: { decimal: "Comma" }, read: ["1234"] },
  { values: ["1,234"], options: { decimal: "Point" }, read: ["1234"] },
  { values: ["08,5", "1,5"], read: ["08,5", "1,5"] },
  { values: ["01.02.2026", "31.01.2026"], read: ["2026-02-01", "2026-01-31"] },
  { values: ["1/31/2026 1:05 PM"], read: ["2026-01-31 13:05:00"] },
  { values: ["01/02/2026"], options: { dateOrder: "MonthFirst" }, read: ["2026-01-02"] },
  { values: ["2026/1/31"], read: ["2026-01-31"] },
  { values: ["2026.01.31", "2026-2-1"], read: ["2026-01-31", "2026-02-01"] },
  { values: [".5", "-.25", "3"], read: ["0.50", "-0.25", "3.00"] },
  { values: ["2026.1.5"], read: ["2026.1.5"] },
  {
    values: ["2026-01-31 10:00:00 UTC", "2026-01-31 10:00:00 +0100"],
    read: ["2026-01-31 10:00:00+00", "2026-01-31 09:00:00+00"],
  },
  { values: [" 1,5", "12,25 "], read: ["1.50", "12.25"] },
  { values: [" a", "1 "], read: [" a", "1 "] },
  { values: ["31 Jan 2026", "March 1, 2026"], read: ["2026-01-31", "2026-03-01"] },
  { values: ["31/01/2026", "01/31/2026"], read: ["31/01/2026", "01/31/2026"] },
  { values: ["31/01/26"], read: ["31/01/26"] },
])("$values with $options is $read", async ({ values, options, read }) => {
  expect(await readColumn(values, options)).toMatchObject({ read });
});

test.each([
  { values: ["01/02/2026"], delimiter: ",", remedy: "set dateOrder to DayFirst or MonthFirst" },
  { values: ["1.234"], delimiter: ";", remedy: "set decimal to Point or Comma" },
  { values: ["1,234"], delimiter: ";", remedy: "set decimal to Point or Comma" },
  { values: ["1,5"], delimiter: ",", remedy: "set decimal to Comma" },
  { values: ["31/01/26"], delimiter: ",", remedy: "give the column's type and format" },
  { values: ["31/01/2026", "01/31/2026"], delimiter: ",", remedy: "give the column's type and format" },
  { values: ["2026-01-31", "2026-01-31 10:00"], delimiter: ",", remedy: "give the column's type" },
  { values: ["$1.50"], delimiter: ",", remedy: "has a unit" },
  { values: ["1", "n/a"], delimiter: ",", remedy: '"n/a" is unlike its other values; list that in nulls' },
])("$values stays text, with the advice to $remedy", async ({ values, delimiter, remedy }) => {
  expect(await readColumn(values, {}, delimiter)).toEqual({ read: values, log: expect.stringContaining(remedy) });
});

test("decimal commas in one column cast doubt on 1.200 in another, whatever the delimiter", async () => {
  const workspace = new Workspace({ "in.csv": lines("a\tb", "1.200\t0,5", "3\t1,75") });
  await workspace.run(copy);
  expect(await workspace.typesIn("out.parquet")).toEqual(["VARCHAR", "VARCHAR"]);
  expect(workspace.logged[0]).toMatch(/column a is read as text.*set decimal/);
  expect(await workspace.csv({ from: { ...copy.from, decimal: "Comma" } })).toBe(lines("a,b", "1200,0.50", "3,1.75"));
});

test("another column shows which mark is the decimal one", async () => {
  expect(await new Workspace({ "in.csv": lines("a;b", "1.234;0,5") }).csv(copy)).toBe(lines("a,b", "1234,0.5"));
});

test.each([
  { first: "01/02/2026", late: "13/02/2026", read: "2026-02-01" },
  { first: "13/02/2026", late: "02/13/2026", read: "13/02/2026" },
  { first: "1.234", late: "1,5", read: "1234.0" },
  { first: "7", late: "1,5", read: "7.0" },
  { first: "7", late: " 1.5", read: "7.0" },
])("$first is $read if $late comes much later", async ({ first, late, read }) => {
  const workspace = new Workspace({ "in.csv": `id;value\n${manyLines(5000, () => `1;${first}`)}2;${late}\n` });
  expect((await workspace.csv(copy)).split("\n")[1]).toBe(`1,${read}`);
});

test.each([
  { type: "VARCHAR", value: "1.50", read: "1.50" },
  { type: "integer", value: " 007", read: "7" },
  { type: "DECIMAL(30,10)", value: "1.234,5", read: "1234.5000000000" },
  { type: "DATE", format: "%d%m%y", value: "010226", read: "2026-02-01" },
  { type: "TIMESTAMP", value: "2026-01-31", read: "2026-01-31 00:00:00" },
])("$value declared as $type is $read", async ({ value, read, ...column }) => {
  expect(await readColumn([value], { columns: [{ name: "value", ...column }] })).toEqual({ read: [read], log: "" });
});

test.each([
  { type: "BIGINT", value: "1.5" },
  { type: "SMALLINT", value: "40000" },
  { type: "DECIMAL(10,2)", value: "0.5555" },
  { type: "DECIMAL(10,3)", value: "1.234" },
  { type: "DATE", value: "01/02/2026" },
  { type: "DATE", value: "2026-01-01 10:00:00" },
  { type: "TIMESTAMP", value: "2026-01-01 10:00:00+02" },
])("$value declared as $type fails rather than changes", async ({ type, value }) => {
  await expect(readColumn([value], { columns: [{ name: "value", type }] })).rejects.toThrow(
    /^in.csv: (line 2 has .* in column value, which|column value: .*) does not fit /,
  );
});

test("a declared column must exist", async () => {
  await expect(readColumn(["1"], { columns: [{ name: "valeu" }] })).rejects.toThrow('did you mean "value"');
});

test("a declared format does not take 26 for the year 26", async () => {
  const columns = [{ name: "value", type: "DATE", format: "%d/%m/%Y" }];
  await expect(readColumn(["01/02/26"], { columns })).rejects.toThrow("does not fit DATE written as %d/%m/%Y");
});

test.each(["01", "31"])(
  "a cast's format drops the time of %s/01/2026, whether the source read it or not",
  async (day) => {
    const workspace = new Workspace({ "in.csv": lines("a,b", `${day}/01/2026 10:00,${day}/01/2026 10:00`) });
    const format = "%d/%m/%Y %H:%M";
    const cast = [
      { column: "a", type: "DATE", format },
      { column: "b", type: "TIME", format },
    ];
    expect(await workspace.csv({ ...copy, steps: [{ cast }] })).toBe(lines("a,b", `2026-01-${day},10:00:00`));
  },
);
