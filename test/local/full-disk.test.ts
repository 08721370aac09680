import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { sql } from "../../runner/etl/testing/text.ts";
import { start, until } from "../support/command.ts";
import { pipeline, task } from "../support/manifests.ts";
import { test as testInPlace } from "../support/place.ts";
import { PAGE, SmallDisk } from "../support/small-disk.ts";

describe("a task whose disk is full", () => {
  const roomy = mkdtempSync(join(tmpdir(), "leat-test-"));
  let disk: SmallDisk;
  let runner: ChildProcess;
  beforeAll(async () => {
    disk = await SmallDisk.over(join(roomy, "small"), "8m");
    const execArgv = disk.entering(disk.folder, process.execPath);
    runner = fork(resolve("test/support/attempts.ts"), { execPath: "nsenter", execArgv, stdio: "ignore" });
  });
  afterAll(async () => {
    runner.kill();
    await disk.close();
    rmSync(roomy, { recursive: true });
  });

  async function attempt(work, { key = "key", stateFolder = "state", ...more } = {}) {
    const names = { pipeline: "p", run: key, folder: key, task: "t", attempt: 1, idempotencyKey: key };
    const assignment = { ...names, stateFolder, connections: {}, rows: { upstream: {} }, work };
    runner.send({ assignment, scratchIn: roomy, ...more });
    return (await once(runner, "message"))[0];
  }
  const etl = (spec) => ({ kind: "etl", spec });
  const FULL = { outcome: "Failed", reason: "OutOfStorage", message: expect.stringContaining("free some space") };

  const ids = (count) => [...Array(count).keys()];
  const rowsUpTo = (count) => ({ rows: ids(count).map((id) => ({ id, day: id % 2, note: `${id}`.repeat(40) })) });
  const [OLD, NEW] = [10, 100];
  const filesIn = (folder) => readdirSync(disk.path(folder), { recursive: true }).map((name) => join(folder, name));
  const contentOf = (folder) =>
    filesIn(folder)
      .filter((name) => !name.includes("/.") && statSync(disk.path(name)).isFile())
      .map((name) => [name, readFileSync(disk.path(name), "base64")])
      .join();

  async function idsIn({ path, table, format }) {
    const copy = join(roomy, "copy.ndjson");
    const result = await attempt(etl({ from: { path, table, format }, to: [{ path: copy }] }));
    expect(result.outcome, result.message).toBe("Succeeded");
    const lines = readFileSync(copy, "utf8").trim().split("\n");
    return lines.map((line) => JSON.parse(line).id).sort((a, b) => a - b);
  }

  const merge = { mode: "Merge", key: ["id"] };
  test.each([
    ["a file", { path: "file/out.csv" }],
    ["a file that is merged into", { path: "merged/out.parquet", ...merge }],
    ["a workbook", { path: "workbook/out.xlsx" }],
    ["partitions", { path: "partitions/out", format: "csv", partitionBy: ["day"], ...merge }],
    ["a SQLite table", { path: "sqlite/out.db", table: "orders", mode: "Replace" }],
    ["an incremental load and its state", { path: "increment/out.csv", mode: "Append" }, { cursor: sql`id` }],
  ])("says so and leaves %s whole, however little room is missing", async (_, sink, incremental) => {
    const [folder] = sink.path.split("/");
    const load = (count) =>
      attempt(etl({ from: rowsUpTo(count), to: [sink], incremental }), {
        key: `to-${count}`,
        stateFolder: `.${folder}`,
      });
    expect(await load(OLD)).toMatchObject({ outcome: "Succeeded" });
    const before = contentOf(folder);

    let failures = 0;
    for (let room = 0; ; room += Math.max(PAGE, room), failures++) {
      disk.fillBut(room);
      const result = await load(NEW);
      disk.makeRoom();
      if (result.outcome === "Succeeded") break;
      expect(result).toMatchObject(FULL);
      // It may have failed after its commit, and the retry must then add nothing.
      if (contentOf(folder) !== before) expect([ids(OLD), ids(NEW)]).toContainEqual(await idsIn(sink));
    }
    expect(failures).toBeGreaterThan(0);
    expect(await idsIn(sink)).toEqual(ids(NEW));
    expect(filesIn(folder).filter((name) => /\.leat-(?!loads$)/.test(name))).toEqual([]);
  });

  const to = [{ path: join(roomy, "never.csv") }];
  const many = { sql: sql`SELECT hash(range) AS id FROM range(20000000)` };
  test.each([
    ["a script", { kind: "shell", script: "true" }, 0],
    [
      "rows on their way to SQLite",
      etl({ from: rowsUpTo(NEW), to: [{ path: join(roomy, "never.db"), table: "t", mode: "Replace" }] }),
      PAGE,
    ],
    ["a sort that spills", etl({ from: rowsUpTo(1), steps: [many, { sort: [sql`id`] }], to }), 2 ** 20],
  ])("says so when its scratch folder cannot hold %s", async (_, work, room) => {
    disk.fillBut(room);
    const result = await attempt(work, { scratchIn: disk.folder, memoryLimit: 100 * 2 ** 20 });
    disk.makeRoom();
    expect(result).toMatchObject(FULL);
    expect(readdirSync(roomy).filter((name) => name.includes("never"))).toEqual([]);
    expect(readdirSync(disk.path()).filter((name) => name.startsWith("leat-"))).toEqual([]);
  });
});

testInPlace(
  "leat run says when its own disk is full, and the run goes on once there is room",
  async ({ place, expect }) => {
    const disk = await SmallDisk.over(join(place.folder, ".leat"), "1m");
    const run = (...flags) =>
      start("nsenter", disk.entering(place.folder, resolve("dist/leat.js"), "run", "p.yaml", "-o", "json", ...flags));
    const saved = "until grep -qs '\"number\":1,[^}]*Running' .leat/runs/*/*/run.json; do sleep 0.1; done";
    const fill = "cat /dev/zero > .leat/.filler || true";
    // The first frees the disk again, once its log has met the end of it.
    const talker = `${saved}; ${fill}; seq 2000; until [ -e warned ]; do sleep 0.1; done; rm .leat/.filler`;
    place.given(
      pipeline({
        tasks: [
          { name: "talker", shell: talker },
          { name: "filler", dependsOn: ["talker"], shell: `[ -e filled ] || { touch filled; ${fill}; }` },
        ],
      }),
    );
    try {
      const first = run();
      await until(() => first.output.stderr.includes("could not save the rest of this log"));
      place.write("warned", "");
      const { code, stderr } = await first.ended;
      expect([code, stderr.trim().split("\n").at(-1)]).toEqual([1, expect.stringMatching(/disk is full.*--resume/)]);
      disk.makeRoom();
      const resumed = JSON.parse((await run("--resume").ended).stdout);
      expect([resumed.status.phase, task(resumed, "talker").attempts.length]).toEqual(["Succeeded", 1]);
    } finally {
      await disk.close();
    }
  },
);
