// What the object stores share, on the quickest of their emulators.
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { takeLease } from "../../runner/connectors/objects/lease.ts";
import { zip } from "../../runner/etl/testing/zip.ts";
import { checkPath } from "../../runner/sensors/path.ts";
import { front, type Seen } from "./front.ts";
import { at, fill, inBucket, quickestStore } from "./stores.ts";
import { CONNECTION, made } from "./subject.ts";

const gcs = quickestStore();
const ids = (from: number, to: number) => made(`SELECT range AS id FROM range(${from}, ${to})`);
const IDS = "SELECT list(id::INTEGER ORDER BY id) FROM input";
const writes = ({ url }: Seen, name: string): boolean => url.searchParams.get("name")?.endsWith(name) ?? false;

test("every format is written and read, packed or not", async () => {
  const { bench, store } = await inBucket(gcs);
  const names = ["a.csv", "b.tsv.gz", "c.json", "d.ndjson.zst", "e.parquet", "f.xlsx"];
  await bench.run({ from: { rows: [{ note: "é,\n" }] }, to: names.map((name) => at(`all/${name}`)) });
  writeFileSync("h.csv.gz", gzipSync('note\n"é,\n"\n'));
  zip("g.zip", "h.csv.gz");
  await fill(store, { "all/g.zip": readFileSync("g.zip") });
  const rows = await bench.rows(at("all", { fileColumn: "file" }));
  expect(rows).toEqual([...names, "g.zip/h.csv.gz"].map((name) => ["é,\n", `all/${name}`]));
});

test("partitions are written an object a chunk, read back, and replaced one by one", async () => {
  const { bench, store } = await inBucket(gcs);
  const sink = at("out", { partitionBy: ["city"], rowsPerFile: 2, format: "csv" });
  const rows = ["a/b", "a/b", "a/b", null].map((city, id) => ({ id, city }));
  await bench.run({ from: { rows }, to: [sink] });
  await bench.run({ from: { rows: [{ id: 9, city: null }] }, to: [{ ...sink, replacePartitions: true }] });
  expect(await store.keys("out/")).toEqual([
    "out/.leat-loads",
    "out/city=__HIVE_DEFAULT_PARTITION__/leat-000004.csv",
    "out/city=a%2Fb/leat-000001.csv",
    "out/city=a%2Fb/leat-000002.csv",
  ]);
  expect(await bench.csv({ from: at("out/*/*.csv") })).toBe("id,city\n9,\n0,a/b\n1,a/b\n2,a/b\n");
});

test.each([
  { stage: "uploading", mode: "Append", left: [0, 1], after: [0, 1, 5, 6, 7] },
  { stage: "uploading", mode: "Replace", left: [0, 1], after: [5, 6, 7] },
  { stage: "removing", mode: "Replace", left: [5, 6, 7], after: [5, 6, 7] },
] as const)("$mode, cut off while $stage, is whole or unseen, and its retry tidies up", async (given) => {
  const { bench, store, via } = await inBucket(gcs);
  const sink = at("out", { rowsPerFile: 1, format: "csv", mode: given.mode });
  await bench.run({ ...ids(0, 2), to: [sink] });
  let isCutOff = false;
  const cutting = await front(gcs.port(), (seen) => {
    isCutOff ||= given.stage === "removing" ? seen.method === "DELETE" : writes(seen, "leat-000005.csv");
    const isUpload = /leat-00000[34]/.test(seen.url.search);
    return isCutOff && !isUpload ? { status: 403 } : undefined;
  });
  via(cutting.url);
  await bench.failure({ ...ids(5, 8), to: [sink] }, { idempotencyKey: "same" });
  via();
  expect((await store.keys("out/leat-")).length).toBeGreaterThan(given.left.length);
  expect(await bench.rows(at("out/leat-*.csv"), IDS)).toEqual([[given.left]]);

  await bench.run({ ...ids(5, 8), to: [sink] }, { idempotencyKey: "same", attempt: 2 });
  expect(await bench.rows(at("out"), IDS)).toEqual([[given.after]]);
  expect(await store.keys("out/")).toHaveLength(given.after.length + 1);
});

test("a listing that a load overlaps is made again", async () => {
  const { bench, store, via } = await inBucket(gcs);
  await fill(store, { "out/.leat-loads": '{"loads":[]}', "out/leat-000001.csv": "id\n1\n" });
  let overlaps = 1;
  const overlapping = await front(gcs.port(), async ({ url }) => {
    if (!url.pathname.endsWith(".leat-loads") || overlaps-- <= 0) return undefined;
    await fill(store, {
      "out/.leat-loads": '{"loads":[],"litter":["leat-000001.csv"]}',
      "out/leat-000002.csv": "id\n2\n",
    });
  });
  via(overlapping.url);
  expect(await bench.csv({ from: at("out/") })).toBe("id\n2\n");
});

test.each([at("out.csv"), at("out", { rowsPerFile: 5 })])(
  "loads into $path at the same time take turns",
  async (sink) => {
    const { bench } = await inBucket(gcs);
    await Promise.all([0, 1, 2].map((id) => bench.run({ ...ids(id, id + 1), to: [{ ...sink, mode: "Append" }] })));
    expect(await bench.rows(at(sink.path), IDS)).toEqual([[[0, 1, 2]]]);
  },
);

test("a lock that is no longer renewed is taken over, and its holder finds that out", async () => {
  const { bench, store } = await inBucket(gcs);
  const stalled = await takeLease(store, "lock", bench.context(), "waiting");
  const now = performance.now.bind(performance);
  let skipped = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + skipped);
  onTestFinished(() => clock.mockRestore());
  // The first holder's timer is the only one that could renew the lock.
  const read = store.read.bind(store);
  vi.spyOn(store, "read").mockImplementation((key) => {
    skipped += 61_000;
    return read(key);
  });
  const next = await takeLease(store, "lock", bench.context(), "waiting");
  await expect(stalled.confirm()).rejects.toMatchObject({ reason: "WriteConflict" });
  await stalled.release();
  expect(await store.keys("")).toEqual(["lock"]);
  await next.release();
  expect(await store.keys("")).toEqual([]);
});

test("an Append whose object was replaced meanwhile fails, and does not undo that", async () => {
  const { bench, store, via } = await inBucket(gcs);
  await fill(store, { "a.csv": "id\n1\n" });
  const racing = await front(gcs.port(), async (seen) => {
    if (writes(seen, "leat-loads")) await fill(store, { "a.csv": "id\n9\n" });
    return undefined;
  });
  via(racing.url);
  const error = await bench.failure({ ...ids(2, 3), to: [at("a.csv", { mode: "Append" })] });
  expect(error).toMatchObject({ reason: "WriteConflict", errorClass: "Transient" });
  expect((await store.read("a.csv"))?.text).toBe("id\n9\n");
});

test("incremental.files loads each new or changed object once, and fetches no other", async () => {
  const { bench, store, via } = await inBucket(gcs);
  const watching = await front(gcs.port());
  via(watching.url);
  const load = () => bench.csv({ from: at("in/*.csv"), incremental: { files: "NewOrChanged" } });
  await fill(store, { "in/a.csv": "id\n1\n", "in/b.csv": "id\n2\n" });
  expect(await load()).toBe("id\n1\n2\n");
  await fill(store, { "in/b.csv": "id\n3\n", "in/c.csv": "id\n4\n" });
  expect(await load()).toBe("id\n3\n4\n");
  expect(watching.requests.filter(({ url }) => url.pathname.endsWith("a.csv"))).toHaveLength(1);
  expect(await load()).toBe("id\n");
});

test("the parts of a split glob hold each object once", async () => {
  const { bench, store } = await inBucket(gcs);
  const all = [...Array(8).keys()];
  await fill(store, Object.fromEntries(all.map((id) => [`in/${id}.csv`, `id\n${id}\n`])));
  const parts = [];
  for (const part of [0, 1]) parts.push((await bench.rows(at("in/*.csv", { split: { part, of: 2 } }), IDS)).flat(2));
  expect(parts.flat().sort()).toEqual(all);
  expect(parts.map(({ length }) => length)).not.toContain(0);
});

test("the path probe waits for a key or a glob, with a Connection or a bare URL", async () => {
  const { bench, store } = await inBucket(gcs);
  const check = (path: string) => checkPath(path, bench.context(), CONNECTION);
  expect(await check("in/_SUCCESS")).toMatchObject({ outcome: "NotYet" });
  await fill(store, { "in/_SUCCESS": "", "in/a.csv": "", "in/b.csv": "" });
  expect((await check("*/_SUCCESS")).outputs).toEqual({ files: ["in/_SUCCESS"], count: 1 });
  expect((await check("in/*.csv")).outputs).toEqual({ files: ["in/a.csv", "in/b.csv"], count: 2 });
  vi.stubEnv("STORAGE_EMULATOR_HOST", `http://127.0.0.1:${gcs.port()}`);
  const url = store.urlOf("in/a.csv");
  expect((await checkPath(url, bench.context())).outputs).toEqual({ files: [url], count: 1 });
});

test("what does not fit a bucket is refused", async () => {
  const { bench } = await inBucket(gcs);
  writeFileSync("in.csv", "id\n1\n");
  const from = { path: "in.csv" };
  for (const [spec, message] of [
    [{ from: at("../other/a.csv") }, 'cannot hold "." or ".."'],
    [{ from: at("gs://other/a.csv") }, "cannot be a whole URL"],
    [{ from: { connection: CONNECTION, table: "a" } }, "table does not apply"],
    [{ from, to: [at("a.csv", { kafka: { topic: "a" } })] }, "kafka does not apply"],
    [{ from, to: [at("out/")] }, "this is not an object"],
  ] as const) {
    expect((await bench.failure(spec)).message).toContain(message);
  }
});
