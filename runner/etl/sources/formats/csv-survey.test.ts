import { appendFileSync, renameSync, writeFileSync } from "node:fs";
import * as fc from "fast-check";
import { expect, test, vi } from "vitest";
import type { TaskContext } from "../../../context.ts";
import { Engine } from "../../engine/engine.ts";
import { lines, manyLines } from "../../testing/text.ts";
import { Workspace } from "../../testing/workspace.ts";
import type { SourceSpec } from "../source.ts";
import { CsvFile } from "./csv-file.ts";
import * as surveying from "./csv-survey.ts";

vi.mock("./csv-survey.ts", { spy: true });

async function surveyedTypes(text: string | Buffer, spec: SourceSpec = {}): Promise<unknown> {
  const task = new Workspace({ "in.csv": text }).context();
  const engine = await Engine.open(task.scratch, task.signal);
  // As many threads on any machine.
  Object.assign(engine, { threads: 3 });
  try {
    const table = await CsvFile.open("in.csv", spec, ",", () => {}, { engine, task });
    return table?.survey?.types;
  } finally {
    engine.close();
  }
}

const plain = `id,code\n${manyLines(300, (id) => `${id},7`)}`;
const [INTEGER, NONE] = ["BIGINT", undefined];

test("a survey proves the types that programs write", async () => {
  const row = '-1,2.50,true,2026-01-31,2026-01-31T10:00:00Z,"a,""b""",é';
  const text = lines("a,b,c,d,e,f,g", row, "NA,,NA,,NA,,x", row).replaceAll("\n", "\r\n");
  const types = [INTEGER, "DECIMAL(18,2)", "BOOLEAN", "DATE", "TIMESTAMPTZ", NONE, NONE];
  expect(await surveyedTypes(text, { nulls: ["NA"] })).toEqual(types);
});

test.each(["08", "-0", "+7", " 7", "7 ", "1.5", "1e3", "0x10", "1_000", '"7"', "9223372036854775808", "-"])(
  "%j, even on a last line without an end, keeps its column from being read as integers",
  async (late) => expect(await surveyedTypes(`${plain}1,${late}`)).toEqual([INTEGER, NONE]),
);

test.each([
  { name: "a short row", tail: "1\n" },
  { name: "a surplus field that is empty", tail: "1,7,\n" },
  { name: "an empty row", tail: ",\n1,7\n" },
  { name: "another line end", tail: "1,7\r\n" },
  { name: "a line break in a value", tail: '1,"7\n2,7"\n' },
  { name: "a very long line", tail: `1,${"x".repeat(100_000)}\n` },
])("there is no survey of a file with $name", async ({ tail }) => {
  expect(await surveyedTypes(plain + tail)).toBeUndefined();
});

test("a marker for null that is also a number does not slow a line that fails", async () => {
  const row = (first: string, last: string): string => [...Array(60).fill(first), last].join();
  const header = Array.from({ length: 61 }, (_, column) => `c${column}`).join();
  const text = `${header}\n${manyLines(300, () => row("1", "1"))}${row("-999", "x")}\n`;
  expect(await surveyedTypes(text, { nulls: ["-999"] })).toEqual([...Array(60).fill(INTEGER), NONE]);
});

test("threads leave out no line, wherever their slices meet", async () => {
  // After the header, each line of 64 bytes begins at a multiple of that, and so one begins each slice.
  const [SLICE_LINES, COLUMNS] = [2 ** 16, 16];
  const header = `${Array.from({ length: COLUMNS + 1 }, (_, column) => `c${column}`).join()}\n`;
  const line = `${"77,".repeat(COLUMNS)}${"7".repeat(15)}\n`;
  const body = Buffer.alloc(20 * SLICE_LINES * line.length, line);
  for (let column = 0; column < COLUMNS; column++)
    body.write("0", ((column + 4) * SLICE_LINES - (column % 2)) * line.length + 3 * column);
  const types = await surveyedTypes(Buffer.concat([Buffer.from(header), body]));
  expect(types).toEqual([...Array(COLUMNS).fill(NONE), INTEGER]);
});

test("files that differ in a column's type, or lack the column, are united as without a survey", async () => {
  const workspace = new Workspace({
    "in/1.csv": lines("id,code,n", "1,10,5", "2,20,6"),
    "in/2.csv": lines("CODE,ID", "08,3", "09,4"),
  });
  await workspace.run({ from: { path: "in/*.csv" }, to: [{ path: "out.parquet" }] });
  expect(await workspace.typesIn("out.parquet")).toEqual(["BIGINT", "VARCHAR", "BIGINT"]);
  expect(await workspace.query("FROM 'out.parquet' OFFSET 1 LIMIT 2")).toEqual([
    ["2", "20", "6"],
    ["3", "08", null],
  ]);
});

test.each(["08123", "A1"])("%s, added to a file after its survey, is read as it is", async (late) => {
  const workspace = new Workspace({ "in.csv": plain });
  const progress = vi.fn().mockImplementationOnce(() => appendFileSync("in.csv", `1,${late}\n`));
  expect(await workspace.csv({ from: { path: "in.csv" } }, { progress })).toBe(`${plain}1,${late}\n`);
  expect(workspace.logged).toContain("a file changed while it was read; starting again");
});

/** Has another file take the place of `in.csv` once its survey is under way. */
function replacing(content: string | Buffer): Pick<TaskContext, "progress"> {
  writeFileSync("next.csv", content);
  return { progress: vi.fn().mockImplementationOnce(() => renameSync("next.csv", "in.csv")) };
}

test("a file that gives way to one like it is read again", async () => {
  const workspace = new Workspace({ "in.csv": plain });
  const next = lines("id,code", "1,08");
  expect(await workspace.csv({ from: { path: "in.csv" } }, replacing(next))).toBe(next);
});

test.each([
  { name: "its columns in another order", next: lines("code,id", "7,1") },
  { name: "a longer header", next: lines("id,code_2026", "1,7") },
  { name: "another delimiter", next: lines("id;code", "1;7") },
  { name: "other line ends", next: "id,code\r\n1,7\r\n" },
  { name: "another encoding", next: Buffer.from(lines("id,code", "1,Müller"), "latin1") },
  { name: "nothing in it", next: "" },
])("a file that gives way to one with $name is not read by the old layout", async ({ next }) => {
  const workspace = new Workspace({ "in.csv": plain });
  const failure = await workspace.failure({ from: { path: "in.csv" }, to: [{ path: "out.csv" }] }, replacing(next));
  expect(failure.reason).toBe("SourceChanged");
  expect(workspace.list()).toEqual(["in.csv"]);
});

test("a survey changes no type and no value", async () => {
  const workspace = new Workspace();
  const usual = ["7", "-12", "1.5", "2.25", "true", "2026-01-31", "2026-01-31 10:00", "2026-01-31T10:00:00Z", "x"];
  const odd = fc.constantFrom(...usual, "", "NA", '"NA"', '""', "08", " 7", "2026-02-30", "1e+03", "1,5", "1.234");
  const columns = fc.array(fc.tuple(fc.constantFrom(...usual), odd), { minLength: 2, maxLength: 5 });
  async function read(): Promise<unknown> {
    await workspace.run({ from: { path: "in.csv", nulls: ["NA"] }, to: [{ path: "out.parquet" }] });
    return [await workspace.typesIn("out.parquet"), await workspace.query("FROM 'out.parquet'")];
  }
  const property = fc.asyncProperty(columns, fc.constantFrom(2, 250), async (pairs, count) => {
    const rowOf = (side: 0 | 1): string => ["k", ...pairs.map((pair) => pair[side])].join(";");
    const header = ["key", ...pairs.map((_, column) => `c${column}`)].join(";");
    writeFileSync("in.csv", `${header}\n${manyLines(count, () => rowOf(0))}${rowOf(1)}\n`);
    const surveyed = await read();
    vi.mocked(surveying.survey).mockResolvedValueOnce(undefined);
    expect(surveyed).toEqual(await read());
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
});
