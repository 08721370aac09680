import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { next } from "./next.ts";

test("leat next prints Airflow's intervals in every recorded case, and gapless ones where Airflow raised an error", () => {
  const recorded = JSON.parse(readFileSync("test/fixtures/airflow/intervals.json", "utf8"));
  const folder = mkdtempSync(join(tmpdir(), "leat-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "p.yaml");
  expect(recorded).toHaveLength(284);
  for (const { cron, timeZone, start: from, intervals } of recorded) {
    const spec = { schedule: { cron, timeZone }, tasks: [{ name: "a" }] };
    const header = { apiVersion: "leat.dev/v1alpha1", kind: "Pipeline", metadata: { name: "demo" } };
    writeFileSync(file, JSON.stringify({ ...header, spec }));
    const ours = JSON.parse(next([file], { from, count: String(intervals?.length ?? 12), output: "json" }));
    const gapless = ours.map(({ start, end }, at) => [ours[at - 1]?.end ?? start, end]);
    expect.soft(ours.map(Object.values), `${cron} in ${timeZone} from ${from}`).toEqual(intervals ?? gapless);
    expect(ours.filter(({ start, end }) => start >= end)).toEqual([]);
  }
});
