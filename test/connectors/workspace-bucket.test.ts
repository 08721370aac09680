// A bucket in place of the workspace volume. Each attempt has an empty folder, as a Pod on another node would.
import { readdirSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import type { Assignment, RunnerWork } from "../../crds/schema/assignment.ts";
import { attempt } from "../../runner/attempt.ts";
import { httpServer } from "../../runner/connections/testing/servers.ts";
import type { Delivery } from "../../runner/contract.ts";
import { front } from "./front.ts";
import { at, fill, inBucket, quickestStore } from "./stores.ts";
import { CONNECTION, plain } from "./subject.ts";

const gcs = quickestStore();
const etl = (spec: object) => ({ kind: "etl", spec }) as RunnerWork;
const RUN = "20260102T000000Z-orders-2";

async function setUp() {
  const { bench, store, via } = await inBucket(gcs);
  const said: string[] = [];
  for (const method of ["log", "error"] as const)
    vi.spyOn(console, method).mockImplementation((line) => said.push(line));
  onTestFinished(() => void vi.restoreAllMocks());
  async function run(work: RunnerWork, more: Partial<Assignment> = {}, delivery: Partial<Delivery> = {}) {
    const assignment = {
      ...{ namespace: "data", pipeline: "orders", run: "orders-2", task: "job", attempt: 1, idempotencyKey: "key" },
      ...{
        folder: RUN,
        stateFolder: ".leat/state/orders/job",
        fullRefresh: false,
        rows: { keep: false, upstream: {} },
      },
      ...{ work, bucket: CONNECTION, connections: bench.context().connections, ...more },
    };
    const result = await attempt(assignment, { resultFile: "", ...delivery }, new AbortController().signal);
    expect(readdirSync(".")).toEqual([]);
    return result;
  }
  return { store, via, run, said };
}

const item = (index: number): Partial<Assignment> => ({ index, stateFolder: `.leat/state/orders/job/item-${index}` });

test("the rows of a mapped task's items reach the next task in order, and their absence is told", async () => {
  const { store, run } = await setUp();
  for (const index of [1, 0])
    await run(etl({ from: { rows: [{ id: index }] } }), { ...item(index), rows: { keep: true, upstream: {} } });
  const gather = (job: string) =>
    run(etl({ from: { task: "job" }, to: [at("all.csv")] }), { rows: { keep: false, upstream: { job } } });
  expect(await gather("0-1")).toMatchObject({ outcome: "Succeeded" });
  expect((await store.read("all.csv"))?.text).toBe("id\n0\n1\n");
  expect((await gather("0-2")).message).toContain(
    `no longer in ${store.urlOf(`data/runs/orders/${RUN}/rows/job/2.parquet`)}`,
  );
});

test("two items cannot replace the same object", async () => {
  const { run } = await setUp();
  const work = etl({ from: { rows: [{ id: 1 }] }, to: [at("same.csv")] });
  const reasons = [];
  for (const index of [0, 0, 1]) reasons.push((await run(work, item(index))).reason);
  expect(reasons).toEqual([undefined, undefined, "SharedSink"]);
});

test("a watermark outlives its Pod, and a load cut off between two sinks is finished from its journal", async () => {
  const { store, via, run } = await setUp();
  const to = ["a.csv", "b.csv"].map((path) => at(path, { mode: "Append" }));
  const load = (ids: number[], idempotencyKey: string) =>
    run(etl({ from: { rows: ids.map((id) => ({ id })) }, incremental: { cursor: plain("id") }, to }), {
      idempotencyKey,
    });
  await load([1], "first");
  via((await front(gcs.port(), ({ url }) => (url.search.includes("%2Fb.csv&") ? { status: 403 } : undefined))).url);
  expect(await load([1, 2], "second")).toMatchObject({ reason: "AccessDenied" });
  expect((await store.read("a.csv"))?.text).toBe("id\n1\n2\n");
  via();
  expect((await load([1, 3], "third")).outputs).toMatchObject({ rowsWritten: 1 });
  for (const { path } of to) expect((await store.read(path))?.text).toBe("id\n1\n2\n3\n");
  expect(await store.keys("data/")).toEqual(["data/state/orders/job/state.json"]);
});

test("a failed attempt's log is saved, and the folders of pruned runs are removed", async () => {
  const { store, run } = await setUp();
  const [pruned, live, newer] = ["20250101T000000Z-a", "20250102T000000Z-b", "20270101T000000Z-c"];
  await fill(
    store,
    Object.fromEntries([pruned, live, newer].map((name) => [`data/runs/orders/${name}/logs/a.1.log`, ""])),
  );
  const result = await run(
    { kind: "shell", script: "echo said by the script; exit 3" },
    {},
    { saveLog: true, liveFolders: [live] },
  );
  expect(result).toMatchObject({ outcome: "Failed", exitCode: 3 });
  expect((await store.read(`data/runs/orders/${RUN}/logs/job.1.log`))?.text).toBe("said by the script\n");
  expect(await store.folders("data/runs/orders/")).toEqual([live, RUN, newer]);
});

test("a log that cannot be saved does not fail the task", async () => {
  const { via, run, said } = await setUp();
  via((await front(gcs.port(), () => ({ status: 403 }))).url);
  expect(await run({ kind: "shell", script: "true" }, {}, { saveLog: true })).toMatchObject({ outcome: "Succeeded" });
  expect(said).toEqual([expect.stringContaining("could not save this log")]);
});

test("an HTTP sink's retry learns from the bucket how far it had come", async () => {
  const { run } = await setUp();
  const { url, requests } = await httpServer(() => ({ status: requests.length === 2 ? 400 : 200 }));
  const work = etl({ from: { rows: [{ id: 1 }, { id: 2 }] }, to: [{ path: url, batchRows: 1 }] });
  for (const attempt of [1, 2]) await run(work, { idempotencyKey: "same", attempt });
  expect(requests.map(({ json }) => json[0].id)).toEqual([1, 2, 2]);
});
