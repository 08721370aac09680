import { writeFileSync } from "node:fs";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { expressions, lines, manyLines } from "../../testing/text.ts";
import { Workspace } from "../../testing/workspace.ts";
import type { SourceSpec as Options } from "../source.ts";

const from = { path: "in.csv" };

test("an unquoted empty field or marker is null, and a quoted one is text", async () => {
  const workspace = new Workspace({ "in.csv": lines("a,b,c,d", ',"",NA,"NA"') });
  await workspace.run({ from: { ...from, nulls: ["NA"] }, to: [{ path: "out.parquet" }, { path: "out.csv" }] });
  expect(await workspace.query("FROM 'out.parquet'")).toEqual([[null, "", null, "NA"]]);
  expect(workspace.read("out.csv")).toBe(lines("a,b,c,d", ',"",,NA'));
});

const clean = lines("id,name,price", "1,José,10.50", '2,"a,b",1234.00');
const semicolons = lines("id;name;price", "1;José;10,50", "2;a,b;1.234,00");

test.each<{ name: string; text: string; options?: Options; read?: string }>([
  { name: "Windows line ends", text: clean.replaceAll("\n", "\r\n") },
  { name: "old Mac line ends", text: clean.replaceAll("\n", "\r") },
  { name: "doubled carriage returns", text: clean.replaceAll("\n", "\r\r\n") },
  { name: "mixed line ends", text: clean.replace("\n", "\r\n") },
  { name: "no last line end", text: clean.trim() },
  { name: "an end-of-file mark", text: `${clean}\x1A` },
  { name: "empty rows", text: `\n${clean.replace("\n2", "\n\n  \n,,\n2")},,\n\n` },
  { name: "semicolons and decimal commas", text: semicolons },
  { name: "a sep line", text: `sep=;\r\n${semicolons}` },
  { name: "tabs", text: semicolons.replaceAll(";", "\t"), options: { decimal: "Comma" } },
  { name: "a title", text: `Sales, 2026\n\n${clean}` },
  { name: "a title that a spreadsheet has padded", text: `Sales;;\n${semicolons}` },
  { name: "a title above words", text: "People\na;b;c\nx;y;z\n", read: "a,b,c\nx,y,z\n" },
  { name: "a title above years", text: "Sales,,\nshop,2025,2026\nA,1,2\n", read: "shop,2025,2026\nA,1,2\n" },
  { name: "one column of lists", text: "tags\na;b\nc;d\n", options: { skipLines: 0 }, read: "tags\na;b\nc;d\n" },
  {
    name: "spaces around a null marker",
    text: "a,b\n1,NA \n2,3\n",
    options: { nulls: ["NA"] },
    read: "a,b\n1,\n2,3\n",
  },
  { name: "lines to skip", text: `a,"b,c\nd,e,f\n${clean}`, options: { skipLines: 2 } },
  { name: "stray spaces in the header", text: clean.replace("id,name", " id ,\u00A0name") },
  { name: "a space after each delimiter", text: lines("id, name, price", "1, José, 10.50", '2, "a,b", 1234.00') },
  { name: "a delimiter after each line", text: clean.replaceAll("\n", ",\n") },
  { name: "a delimiter after each row", text: clean.replaceAll("0\n", "0,\n") },
  { name: "spaces around numbers", text: clean.replace("10.50", "  10.50 ") },
  {
    name: "quotes around every field",
    text: lines('"n","a","b"', '"1","","NA"', '"","x","2"'),
    options: { nulls: ["NA"] },
    read: lines("n,a,b", '1,"",', ",x,2"),
  },
  { name: "empty text as null", text: 'a,b\n1,""\n', options: { nulls: [""] }, read: "a,b\n1,\n" },
  { name: "another quote", text: clean.replaceAll('"', "'"), options: { quote: "'" } },
  {
    name: "another delimiter",
    text: lines("id§name§price", "1§José§10.50", "2§a,b§1234.00"),
    options: { delimiter: "§" },
  },
  {
    name: "no header",
    text: clean.replace(/.*\n/, ""),
    options: { header: false, columns: [{ name: "id" }, { name: "name" }, { name: "price" }] },
  },
  { name: "no header and no names", text: "1,x\n", options: { header: false }, read: "column_1,column_2\n1,x\n" },
  { name: "no quotes", text: 'a\tb\n"x\t5"\n', options: { quote: "" }, read: 'a,b\n"""x","5"""\n' },
  { name: "backslashes", text: 'a,b\n"x\\"","\\d\\\\"\n', options: { escape: "\\" }, read: 'a,b\n"x""",\\d\\\n' },
  { name: "a line break in the header", text: '"a\nx",b\r\n1,2\r\n', read: '"a\nx",b\n1,2\n' },
  { name: "repeated and missing names", text: "a,A,,a_2\n1,2,3,4\n", read: "a,A_3,column_3,a_2\n1,2,3,4\n" },
  { name: "a null in the only column", text: "a\n1\n\n2\n\n", read: "a\n1\n\n2\n" },
])("reads $name", async ({ text, options, read = clean }) => {
  expect(await new Workspace({ "in.csv": text }).csv({ from: { ...from, ...options } })).toBe(read);
});

test.each([
  { text: `Sales\n\n${clean}`, note: /^warning: in.csv: line 3 is taken for the header.*set skipLines/ },
  { text: "1,John,10.99\n2,Mary,5.00\n", note: /^warning: in.csv: the header has "1".*set header to false/ },
  { text: "shop,sales\nA,1\nTotal,1\n", note: /^warning: in.csv: the last row begins with "Total"/ },
  { text: "People,\nname,city\nAnn,Rome\n", note: /^warning: in.csv: the header names only one column.*set skipLines/ },
  { text: `${clean},,\n\n`, note: /^in.csv: left out 2 empty rows/ },
])("tells what it assumed: $note", async ({ text, note }) => {
  const workspace = new Workspace({ "in.csv": text });
  await workspace.run({ from });
  expect(workspace.logged).toEqual([expect.stringMatching(note)]);
});

test.each([
  { text: "a,b\n1,2\n1,2,3\n", message: /^in.csv: line 3 has 3 fields instead of 2.*: 1,2,3$/ },
  { text: 'Title\n\na,b\r\n1,"x\ny"\n\n2,z\n3\n', message: /^in.csv: line 8 has only 1 of 2 fields.*: 3$/ },
  { text: 'a,b\n1,"x\n2,y\n', message: /line 2 has a quote that is not closed.*: 1,"x$/ },
  { text: 'a,b\n1,"x"y\n', message: /line 2 has a quote that is not closed/ },
  { text: "id,name,note\n1,Ann,\n2,Smith, John,\n", message: /line 3 has 4 fields instead of 3/ },
  { text: "name\nSmith, John\nDoe, Jane\n", message: /line 2 has 2 fields instead of 1/ },
  { text: "price\n1,5\n2,5\n", message: /line 2 has 2 fields instead of 1/ },
  { text: "a,b\nx,y,z\nu,v,1\n", message: /line 2 has 3 fields instead of 2/ },
])("refuses a row with $message", async ({ text, message }) => {
  const error = await new Workspace({ "in.csv": text }).failure({ from, to: [{ path: "out.csv" }] });
  expect(error.message).toMatch(message);
  expect(error.reason).toBe("MalformedRow");
});

test("a delimiter that could be either of two is not guessed", async () => {
  const error = await new Workspace({ "in.csv": "a,b;c\n1,2;3\n" }).failure({ from });
  expect(error.message).toContain('"," or by ";"; set delimiter');
});

test("a line that could be a title or a column's name is not guessed", async () => {
  const error = await new Workspace({ "in.csv": "People\nname;city\nAnn;Rome\n" }).failure({ from });
  expect(error.message).toMatch(/may be a title above fields separated by ";".*set skipLines/);
});

/** So long that only its beginning is looked at before DuckDB reads it. */
const ROWS = 20_000;
const long = `id,text\n${manyLines(ROWS, (id) => `${id},${"x".repeat(30)}`)}`;

test.each([
  { name: "another line end", tail: "1,a\r\n2,b\r", read: "1,a\n2,b\n" },
  { name: "empty rows", tail: ",\n \n1,a\n,\n", read: "1,a\n" },
  { name: "a value of several megabytes", tail: `1,${"y".repeat(3e6)}\n`, read: `1,${"y".repeat(3e6)}\n` },
])("reads $name far into a file", async ({ tail, read }) => {
  expect(await new Workspace({ "in.csv": long + tail }).csv({ from })).toBe(long + read);
});

test.each([
  { text: `${long}1,"a\nb"\n7\n`, message: `line ${ROWS + 4} has only 1 of 2 fields` },
  { text: `${long}1,"a\n${long}`, message: `line ${ROWS + 2} has a quote that is not closed` },
  { text: `${long.replace("x".repeat(30), "")}1,a,\n`, message: `line ${ROWS + 2} has 3 fields` },
  { text: `${long}1,a,\n`, message: `line ${ROWS + 2} has 3 fields instead` },
  { text: `${long}1,a,`, message: `line ${ROWS + 2} has 3 fields instead of` },
])("finds that $message", async ({ text, message }) => {
  const workspace = new Workspace({ "in.csv": text });
  expect((await workspace.failure({ from, steps: [{ select: expressions("id") }] })).message).toContain(message);
});

test("a column that begins with thousands of quoted blanks gets the type of its later values", async () => {
  const workspace = new Workspace({ "in.csv": `"a","b"\n${manyLines(5000, () => '"1",""')}"1","2"\n` });
  await workspace.run({ from, to: [{ path: "out.parquet" }] });
  expect(await workspace.typesIn("out.parquet")).toEqual(["BIGINT", "BIGINT"]);
});

test("values that hold rows of CSV are not taken for rows", async () => {
  const workspace = new Workspace({ "in.csv": `a,b,c\n${manyLines(600, () => `1,2,"${"4,5,6\n".repeat(5000)}"`)}` });
  expect((await workspace.run({ from })).outputs).toMatchObject({ rowsRead: 600 });
});

test("any text comes back as it was written, whatever the delimiter and the line ends", async () => {
  const workspace = new Workspace();
  const value = fc.option(fc.string({ unit: fc.constantFrom(...'xé😀,;\t" \n\r\\'), maxLength: 5 }));
  const row = fc.tuple(value, value, fc.constantFrom("\n", "\n", "\r\n", "\r"));
  const property = fc.asyncProperty(
    fc.constantFrom(",", ";", "\t"),
    fc.array(row, { minLength: 1 }),
    async (delimiter, rows) => {
      const field = (text: string | null) =>
        text === null || /^[xé\\]+$/.test(text) ? (text ?? "") : `"${text.replaceAll('"', '""')}"`;
      const body = rows.map(([a, b, end]) => [field(a), "k", field(b)].join(delimiter) + end);
      writeFileSync("in.csv", `${["a", "key", "b"].join(delimiter)}\n${body.join("")}`);
      await workspace.run({ from, to: [{ path: "out.parquet" }] });
      expect(await workspace.query("SELECT a, b FROM 'out.parquet'")).toEqual(rows.map(([a, b]) => [a, b]));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

test("a quote that is never closed fails a long file, also beside one whose values hold line breaks", async () => {
  const workspace = new Workspace({
    "in/a.csv": 'id,name\n1,"x\ny"\n',
    "in/b.csv": `id,name\n${"2,plain\n".repeat(80_000)}3,"open\n4,lost\n`,
  });
  const { message } = await workspace.failure({ from: { path: "in/*.csv" }, to: [{ path: "out.csv" }] });
  expect(message).toMatch(/b.csv.*80,?002.*not closed/);
});
