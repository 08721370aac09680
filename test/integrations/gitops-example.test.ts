import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { output, start } from "../support/command.ts";
import { documentsIn } from "./helm.ts";

/** What the command renders, by name, once `leat validate` has found no fault in it. */
async function rendered(program, ...args) {
  const folder = mkdtempSync(join(tmpdir(), "leat-gitops-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [file, text] = [join(folder, "rendered.yaml"), await output(program, args, { cwd: "examples/gitops" })];
  writeFileSync(file, text);
  expect(await start(process.execPath, ["dist/leat.js", "validate", file]).ended).toMatchObject({
    code: 0,
    stderr: "",
  });
  return Object.fromEntries(documentsIn(text).map((object) => [object.metadata.name, object]));
}

test("the staging overlay changes the schedule and keeps the rest", async () => {
  expect((await rendered("kubectl", "kustomize", "overlays/staging")).orders).toMatchObject({
    metadata: { namespace: "data-staging" },
    spec: {
      schedule: { cron: "0 6 * * 1", timeZone: "Europe/Berlin" },
      tasks: [{ name: "export" }, { name: "report" }],
    },
  });
});

test("the production overlay changes one task and keeps the others", async () => {
  const { orders, shop } = await rendered("kubectl", "kustomize", "overlays/production");
  expect(shop.spec.url).toBe("postgres://etl@db.example.com/shop");
  expect(orders.spec.tasks).toMatchObject([
    { retry: { limit: 3 }, etl: { to: [{ path: "orders/{{ ds }}.parquet" }] } },
    { name: "report" },
  ]);
});

test("Leat's templates survive Helm in a file, in backticks and in a value", async () => {
  const { cleanup, "demo-report": report } = await rendered("helm", "template", "demo", "chart", "--set=cron=@weekly");
  expect(cleanup.spec).toMatchObject({
    schedule: { cron: "@weekly" },
    tasks: [{ env: [{ value: "{{ interval.start }}" }] }],
  });
  expect(report.spec.tasks[0].etl).toEqual({
    from: { rows: [{ day: "{{ ds }}" }] },
    to: [{ path: "reports/{{ ds }}.csv" }],
  });
});
