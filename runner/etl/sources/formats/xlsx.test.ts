import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { lines } from "../../testing/text.ts";
import { type Spec, Workspace } from "../../testing/workspace.ts";
import { zip } from "../../testing/zip.ts";
import { numberCell, numberFormat } from "./xlsx-numbers.ts";

/** Text is a shared string, as Excel saves it. Text that starts with < is a cell's own XML. */
type Value = string | number | null;

const DATE = (days: number): string => `<c s="1"><v>${days}</v></c>`;

function workbook(sheets: Record<string, Value[][]>, settings = ""): Workspace {
  const workspace = new Workspace();
  const strings: string[] = [];
  function cell(value: Value, column: number, row: number): string {
    const start = `<c r="${String.fromCharCode(65 + column)}${row}"`;
    if (value === null) return `${start} s="1"/>`;
    if (typeof value === "number") return `${start}><v>${value}</v></c>`;
    if (value.startsWith("<c")) return value.replace("<c", start);
    return `${start} t="s"><v>${strings.push(value.startsWith("<") ? value : `<t>${value}</t>`) - 1}</v></c>`;
  }
  const sheet = (rows: Value[][]): string =>
    `<worksheet><sheetData>${rows.map((row, at) => `<row r="${at + 1}">${row.map((value, column) => cell(value, column, at + 1)).join("")}</row>`).join("")}</sheetData></worksheet>`;
  const link = (id: string, kind: string, path: string) =>
    `<Relationship Id="${id}" Type="x/${kind}" Target="${path}"/>`;
  const names = Object.keys(sheets);
  const parts = {
    "_rels/.rels": `<Relationships>${link("a", "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<x:workbook>${settings}<x:sheets>${names.map((name) => `<x:sheet name="${name}" r:id="${name}" state="${name === "Secret" ? "hidden" : "visible"}"/>`).join("")}</x:sheets></x:workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${link("s", "sharedStrings", "/xl/s.xml")}${link("f", "styles", "f.xml")}${names.map((name) => link(name, "worksheet", `${name}.xml`)).join("")}</Relationships>`,
    "xl/f.xml": `<styleSheet><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="21"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(Object.entries(sheets).map(([name, rows]) => [`xl/${name}.xml`, sheet(rows)])),
    "xl/s.xml": `<sst>${strings.map((text) => `<si>${text}</si>`).join("")}</sst>`,
  };
  for (const [path, xml] of Object.entries(parts)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, xml);
  }
  zip("a.xlsx", "_rels", "xl");
  for (const folder of ["_rels", "xl"]) rmSync(folder, { recursive: true });
  return workspace;
}

const csv = (workspace: Workspace, options: Spec["from"] = {}) =>
  workspace.csv({ from: { path: "a.xlsx", ...options } });

const HEADER = ["id", "name", "day"];
const ROWS = [
  [1, "Zoë", DATE(46053)],
  [2, null, DATE(46054)],
];
const CLEAN = lines("id,name,day", "1,Zoë,2026-01-31", "2,,2026-02-01");

test.each<[string, Value[][]]>([
  ["a plain table", [HEADER, ...ROWS]],
  ["a title", [["Sales"], HEADER, ...ROWS]],
  ["a title block", [["Sales"], ["Exported", DATE(46060)], [], HEADER, ...ROWS]],
  ["empty rows", [[], HEADER, [null, null], ROWS[0] ?? [], [" "], ROWS[1] ?? [], [null]]],
  ["a margin and stray spaces", [[" id", "name ", "day"], ...ROWS].map((row) => [null, ...row])],
])("reads %s", async (_, rows) => {
  expect(await csv(workbook({ Data: rows }))).toBe(CLEAN);
});

test.each<[Value[][], string]>([
  [[["Sales"], [], ["id"], [1], [2]], "row 1 or row 3 may be the header; set skipLines to 0 or 2"],
  [[["id"], [1, 2], [3, 4]], "row 1 or row 2 may be the header; set skipLines to 0 or 1"],
  [[["Who", null, "When"], HEADER, ...ROWS], "row 1 or row 2 may be the header; set skipLines to 0 or 1"],
  [[["n"], ["<c><f>1+1</f><v></v></c>"], [1]], "the formula in A2 has no saved result"],
])("does not guess at %j", async (rows, message) => {
  expect((await workbook({ Data: rows }).failure({ from: { path: "a.xlsx" } })).message).toContain(message);
});

test.each(["1.200", "1,200"])("the text %s among numbers is not guessed at", async (text) => {
  const workspace = workbook({ Data: [["amount"], [2], [text]] });
  await workspace.run({ from: { path: "a.xlsx" }, to: [{ path: "out.ndjson" }] });
  expect(workspace.read("out.ndjson")).toBe(lines('{"amount":"2"}', `{"amount":"${text}"}`));
  expect(workspace.logged).toEqual([expect.stringMatching(/more than one way; to read numbers, store its cells/)]);
});

test("takes skipLines, header, columns and nulls", async () => {
  const workspace = workbook({ Data: [["Sales"], [1, '<c t="e"><v>#N/A</v></c>'], [2, 5]] });
  const columns = [{ name: "id" }, { name: "n", type: "DOUBLE" }];
  expect(await csv(workspace, { skipLines: 1, header: false, columns, nulls: ["#N/A"] })).toBe(
    lines("id,n", "1,", "2,5.0"),
  );
});

test("gives each column the type of its cells", async () => {
  const rich = "<r><t>a &amp;lt; </t></r><r><t>&#128512;_x000D__x005F_x0041_</t></r><rPh><t>hint</t></rPh>";
  const workspace = workbook({
    Data: [
      ["price", "zip", "mixed", "ok", "at", "time", "text", "text"],
      [
        "<c><v>10.199999999999999</v></c>",
        "8123",
        "9007199254740993",
        '<c t="b"><v>1</v></c>',
        DATE(46053),
        '<c s="2"><v>0.5</v></c>',
        rich,
      ],
      ["<c><f>1+1</f><v>2</v></c>", "12", 1, null, DATE(46053.25), null, '<c t="inlineStr"><is><t>b</t></is></c>', "c"],
    ],
  });
  await workspace.run({ from: { path: "a.xlsx" }, to: [{ path: "a.parquet" }, { path: "a.ndjson" }] });
  expect(workspace.read("a.ndjson")).toBe(
    lines(
      '{"price":10.2,"zip":"8123","mixed":9007199254740993,"ok":true,"at":"2026-01-31T00:00:00","time":"12:00:00","text":"a &lt; 😀\\r_x0041_","text_2":null}',
      '{"price":2.0,"zip":"12","mixed":1,"ok":null,"at":"2026-01-31T06:00:00","time":null,"text":"b","text_2":"c"}',
    ),
  );
  expect((await workspace.typesIn("a.parquet")).join(" ")).toBe(
    "DECIMAL(18,1) VARCHAR BIGINT BOOLEAN TIMESTAMP TIME VARCHAR VARCHAR",
  );
});

test.each([
  ["46053", "[$-409]d\\-mmm\\-yy;@", "2026-01-31"],
  ["46053.999988426", "m/d/yy h:mm AM/PM", "2026-01-31 23:59:59"],
  ["59", "mmmm", "1900-02-28"],
  ["1.5", "[h]:mm:ss", "36:00:00"],
  ["8123", "00000", "08123"],
  ["3", '0 "days";[Red]0', "3"],
  ["1E-3", "0.00E+00", "0.001"],
  ["9007199254740993", "General", "9007199254740993"],
])("%s in the format %s is %s", (stored, code, text) => {
  expect(numberCell(stored, numberFormat(164, code), false).text).toBe(text);
});

test("counts days from 1904 if the workbook does", async () => {
  const workspace = workbook({ Data: [["day"], [DATE(44591)]] }, '<x:workbookPr date1904="1"/>');
  expect(await csv(workspace)).toBe(lines("day", "2026-01-31"));
});

test("reads the sheet that is named, or else the first visible one", async () => {
  const workspace = workbook({ Secret: [["s"], [0]], First: [["a"], [1]], Second: [["b"], [2]] });
  expect(await csv(workspace, { sheet: "second" })).toBe(lines("b", "2"));
  expect(await csv(workspace)).toBe(lines("a", "1"));
  expect(workspace.logged).toEqual([
    'warning: a.xlsx: read the sheet "First", and not Secret, Second; set sheet to choose',
  ]);
  const { message } = await workspace.failure({ from: { path: "a.xlsx", sheet: "Secnod" } });
  expect(message).toMatch(/it has no sheet "Secnod"; .*Second/);
});

test("finds the strings that do not fit in memory", async () => {
  const texts = Array.from({ length: 400 }, (_, row) => `é${row}${"x".repeat(25_000)}`);
  const workspace = workbook({ Data: [["t"], ...texts.map((text) => [text])] });
  expect((await csv(workspace)) === lines("t", ...texts)).toBe(true);
});

test("tells what is wrong with a file that is no workbook", async () => {
  const workspace = workbook({ Data: [HEADER] });
  writeFileSync("cut.xlsx", readFileSync("a.xlsx").subarray(0, 300));
  writeFileSync("old.xlsx", Buffer.from("d0cf11e0a1b11ae1", "hex"));
  writeFileSync("text.xlsx", "a,b\n");
  const messageFor = async (path: string) => (await workspace.failure({ from: { path } })).message;
  expect(await messageFor("cut.xlsx")).toContain("damaged or incomplete");
  expect(await messageFor("old.xlsx")).toContain("an .xls workbook, or one with a password");
  expect(await messageFor("text.xlsx")).toContain("this is not an .xlsx workbook");
});

test.each<[Record<string, Value[][]>, string]>([
  [{ Sheet1: [["id"], [1]], Notes: [] }, "would lose its other sheets"],
  [{ Sheet1: [["id"], ["<c><f>1+1</f><v>2</v></c>"]] }, "would lose its formulas"],
  [{ Data: [["id"], [1]] }, 'its sheet is "Data"; set sheet'],
])("Append leaves %j alone", async (sheets, message) => {
  const error = await workbook(sheets).failure({
    from: { rows: [{ id: 2 }] },
    to: [{ path: "a.xlsx", mode: "Append" }],
  });
  expect(error.message).toContain(message);
});
