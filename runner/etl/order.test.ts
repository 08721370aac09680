import { expect, onTestFinished, test, vi } from "vitest";
import * as order from "./engine/order.ts";
import { expressions, lines, manyLines, sql } from "./testing/text.ts";
import { type Spec, Workspace } from "./testing/workspace.ts";

vi.mock("./engine/order.ts", { spy: true });

/** Enough for several threads, each with several buffers. */
const ROWS = 150_000;
const files = {
  "in.csv": `id,key,text\n${manyLines(ROWS, (id) => `${id},${id % 1000},${"x".repeat(20)}`)}`,
  "more.csv": lines("id,key,text", "-1,0,y", "-2,1,y"),
};
const sources = { from: { path: "in.csv" }, with: [{ name: "more", path: "more.csv" }] };

/** Runs the task, and tells whether any statement was let off keeping the order. */
async function gaveUpOrder(workspace: Workspace, spec: Omit<Spec, "from">): Promise<boolean> {
  const judge = vi.mocked(order.heedsOrder);
  onTestFinished(() => void judge.mockClear());
  judge.mockClear();
  await workspace.run({ ...sources, ...spec });
  return judge.mock.results.some(({ value }) => value === false);
}

const digestOf = (workspace: Workspace, path: string): Promise<unknown> =>
  workspace.query(`SELECT count(*), sum(hash(*COLUMNS(*))) FROM '${path}'`);

const union = { union: ["more"] };

test.each<{ name: string; steps: Spec["steps"]; givesUp: boolean }>([
  { name: "no step", steps: [], givesUp: true },
  {
    name: "steps on each row",
    steps: [
      union,
      { check: { column: "key", range: { max: 900 }, onFailure: "Drop" } },
      { filter: sql`id % 3 <> 1` },
      { derive: expressions("id * 2 AS twice") },
      { join: { with: "more", using: ["key"], type: "Left" } },
    ],
    givesUp: true,
  },
  { name: "dedupe", steps: [union, { dedupe: { by: ["key"] } }], givesUp: false },
  { name: "limit", steps: [union, { limit: ROWS + 1 }], givesUp: false },
  { name: "ties in a sort", steps: [union, { sort: expressions("key") }, { limit: 5 }], givesUp: false },
  { name: "a window", steps: [union, { derive: expressions("lag(id) OVER () AS earlier") }], givesUp: false },
  { name: "an aggregate", steps: [{ select: expressions("count(*) AS n") }], givesUp: false },
  { name: "LIMIT in sql", steps: [union, { sql: sql`FROM input LIMIT 9 OFFSET 140000` }], givesUp: false },
  { name: "unique", steps: [union, { check: { column: "key", unique: true, onFailure: "Drop" } }], givesUp: false },
  {
    name: "a script that numbers its rows",
    steps: [
      { filter: sql`key < 20` },
      {
        script: { node: "function* transform(rows) { let n = 0n; for (const row of rows) yield { ...row, n: n++ }; }" },
      },
    ],
    givesUp: true,
  },
])("ordered: false gives the same rows after $name", async ({ steps, givesUp }) => {
  const workspace = new Workspace(files);
  expect(await gaveUpOrder(workspace, { steps, to: [{ path: "kept.parquet" }] })).toBe(false);
  expect(await gaveUpOrder(workspace, { steps, to: [{ path: "any.parquet" }], ordered: false })).toBe(givesUp);
  expect(await digestOf(workspace, "any.parquet")).toEqual(await digestOf(workspace, "kept.parquet"));
});

test.each(["out.csv", "out.csv.zst", "out.json", "out.ndjson.gz"])("%s is whole in any order", async (path) => {
  const workspace = new Workspace(files);
  expect(await gaveUpOrder(workspace, { to: [{ path }], ordered: false })).toBe(true);
  expect(await digestOf(workspace, path)).toEqual(await digestOf(workspace, "in.csv"));
});

test.each<{ name: string; sink: NonNullable<Spec["to"]>[number]; givesUp: boolean }>([
  { name: "a folder", sink: { path: "out", rowsPerFile: 100_000 }, givesUp: true },
  { name: "batches, which a retry must find the same", sink: { path: "out.csv", batchRows: 100_000 }, givesUp: false },
  { name: "a workbook, whose rows are numbered", sink: { path: "out.xlsx" }, givesUp: false },
  { name: "a workbook that is added to", sink: { path: "out.xlsx", mode: "Append" }, givesUp: false },
  { name: "a folder of workbooks", sink: { path: "out", format: "xlsx", rowsPerFile: 100 }, givesUp: false },
])("whether order is given up for $name", async ({ sink, givesUp }) => {
  const steps = [{ filter: sql`key = 0` }];
  expect(await gaveUpOrder(new Workspace(files), { steps, to: [sink], ordered: false })).toBe(givesUp);
});

test("the last row of a key wins a Merge, beside a sink that takes any order", async () => {
  const workspace = new Workspace(files);
  const to: Spec["to"] = [{ path: "any.parquet" }, { path: "last.parquet", mode: "Merge", key: ["key"] }];
  expect(await gaveUpOrder(workspace, { to, ordered: false })).toBe(true);
  expect(await workspace.query("SELECT count(*), min(id) FROM 'last.parquet'")).toEqual([["1000", `${ROWS - 1000}`]]);
});

test("Append leaves the old rows first and in their order", async () => {
  const workspace = new Workspace({ ...files, "out.csv": files["in.csv"] });
  expect(await gaveUpOrder(workspace, { to: [{ path: "out.csv", mode: "Append" }], ordered: false })).toBe(true);
  expect(workspace.read("out.csv").startsWith(files["in.csv"])).toBe(true);
});

test("an incremental load takes each row once", async () => {
  const workspace = new Workspace(files);
  const spec: Spec = { ...sources, incremental: { cursor: sql`key` }, to: [{ path: "out.parquet", mode: "Append" }] };
  for (const rowsWritten of [ROWS, 0])
    expect((await workspace.run({ ...spec, ordered: false })).outputs).toMatchObject({ rowsWritten, watermark: "999" });
  expect(await digestOf(workspace, "out.parquet")).toEqual(await digestOf(workspace, "in.csv"));
});
