import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runsFolder } from "./contract.ts";
import { removePrunedRuns, storageOf } from "./run-folder.ts";

const folderOf = (day) => `2026010${day}T000000Z-orders`;

test.each([
  ["older folders that are not listed go", { liveFolders: [2, 4].map(folderOf) }, [2, 4, 5]],
  ["those beyond a list that was cut stay", { liveFolders: [], unlistedFrom: folderOf(2) }, [2, 3, 4, 5]],
  ["all stay without a list", {}, [1, 2, 3, 4, 5]],
])("%s", async (_, delivery, left) => {
  const [home, workspace] = [process.cwd(), mkdtempSync(join(tmpdir(), "leat-"))];
  process.chdir(workspace);
  onTestFinished(() => {
    process.chdir(home);
    rmSync(workspace, { recursive: true });
  });
  for (const day of [1, 2, 3, 4, 5]) mkdirSync(join(runsFolder("orders"), folderOf(day)), { recursive: true });
  await removePrunedRuns({ pipeline: "orders", folder: folderOf(4) }, {}, delivery);
  expect(readdirSync(runsFolder("orders")).sort()).toEqual(left.map(folderOf));
});

test("namespaces that share a bucket keep their rows and state apart", () => {
  const task = { pipeline: "orders", task: "a", folder: "run", stateFolder: ".leat/state/orders/a", bucket: "lake" };
  const keys = ["sales", "finance"].map((namespace) => {
    const { rows, stateFolder } = storageOf({ ...task, namespace, rows: { keep: true, upstream: {} } });
    return [rows.keepIn, stateFolder];
  });
  expect(keys).toEqual([
    ["sales/runs/orders/run/rows/a/0.parquet", "sales/state/orders/a"],
    ["finance/runs/orders/run/rows/a/0.parquet", "finance/state/orders/a"],
  ]);
});
