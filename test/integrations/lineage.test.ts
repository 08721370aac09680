import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { nameOf } from "../../operator/plan/lineage/names.ts";
import { shell } from "../../operator/plan/testing/driver.ts";
import { fails, succeeds } from "../../operator/plan/testing/namespace.ts";
import { INSTALL_TIMEOUT, openLineageSchemas } from "./tools.ts";
import { report, watched } from "./watched.ts";

const ajv = addFormats(new Ajv({ strict: false }));
beforeAll(async () => ajv.addSchema(await openLineageSchemas()), INSTALL_TIMEOUT);

const facetsIn = (value) =>
  typeof value === "object" ? [...(value._schemaURL ? [value] : []), ...Object.values(value).flatMap(facetsIn)] : [];

/** The core schema leaves a facet's fields open, so each is also held against the schema that it names. */
function faultsOf(event) {
  // The crate has no copy of this one.
  const facets = facetsIn(event).filter(({ _schemaURL }) => !_schemaURL.endsWith("/NominalTimeRunFacet"));
  return [event, ...facets].flatMap((part) =>
    ajv.validate(part.schemaURL ?? part._schemaURL, part) ? [] : ajv.errors,
  );
}

/** Whatever else a test says of its events, they are valid, and each run has a START and then at most one end. */
function followed(options) {
  const watching = watched(options);
  const { events, lines } = watching;
  onTestFinished(() => {
    expect(events.flatMap(faultsOf)).toEqual([]);
    for (const own of Object.values(Object.groupBy(events, ({ run }) => run.runId)))
      expect(own.map(({ eventType }) => eventType).join()).toMatch(/^START(,(COMPLETE|FAIL|ABORT))?$/);
    expect(lines.filter(({ err }) => err)).toEqual([]);
  });
  const told = () => events.map(({ eventType, job }) => `${eventType} ${job.name.replace("data.", "")}`);
  return { ...watching, told };
}

const datasets = (list) =>
  list.map(({ namespace, name, inputFacets, outputFacets }) =>
    [namespace, name, (inputFacets?.inputStatistics ?? outputFacets?.outputStatistics)?.rowCount].join(" ").trim(),
  );
const endOf = (events, task) => events.findLast(({ job }) => job.name === `data.demo.${task}`);

test("the schema refuses an event or a facet that is wrong", () => {
  const { space, events } = followed();
  space.pipeline({ tasks: [shell("a")] });
  const [, event] = structuredClone(events);
  event.run.facets.parent.run.runId = "demo-1";
  expect(faultsOf(event)).toMatchObject([{ instancePath: "/run/runId" }]);
  expect(faultsOf({ ...events[0], eventType: "DONE" })).toMatchObject([{ instancePath: "/eventType" }]);
});

test("a run holds its tasks, a retry is no new run, and a task that never began has no event", () => {
  const { space, events, told } = followed({ does: ({ attempt }) => (attempt.task === "a" ? succeeds() : fails()) });
  const tasks = [shell("a"), shell("b", { dependsOn: ["a"], retry: { limit: 1 } }), shell("c", { dependsOn: ["b"] })];
  space.pipeline({ schedule: { every: "1h" }, tasks }).wait("90m");
  expect(told()).toEqual(["START demo", "START demo.a", "COMPLETE demo.a", "START demo.b", "FAIL demo.b", "FAIL demo"]);
  expect(endOf(events, "b").run.facets).toMatchObject({
    parent: { run: { runId: events[0].run.runId }, job: { namespace: "leat", name: "data.demo" } },
    nominalTime: { nominalStartTime: "2026-03-01T12:00:00Z", nominalEndTime: "2026-03-01T13:00:00Z" },
    errorMessage: { message: "Error" },
  });
  expect(JSON.stringify(events)).not.toContain("boom");
});

test("a clear begins new runs, and a cancel or a deletion aborts", () => {
  const { space, lineage, told } = followed();
  const run = space
    .pipeline({ tasks: [shell("a")] })
    .latest()
    .fail("a");
  space.wait("1m");
  run
    .act({ clear: { failed: true } })
    .cancel()
    .see("a", { state: "gone" });
  const aborted = ["START demo", "START demo.a", "ABORT demo.a", "ABORT demo"];
  expect(told().slice(4)).toEqual(aborted);

  const { name } = space.trigger();
  space.delete("PipelineRun", name);
  lineage.notice(`data/${name}`);
  expect(told().slice(8)).toEqual(aborted);
});

test("a run that another started names it as its parent", () => {
  const { space, events } = followed({ does: succeeds });
  space.pipeline({ schedule: { manual: true }, tasks: [shell("a")] }, "child");
  space.pipeline({ tasks: [{ name: "call", pipeline: { name: "child" } }] }).wait("1m");
  expect(events.find(({ job }) => job.name === "data.child").run.facets.parent.run.runId).toBe(events[0].run.runId);
});

test("etl tasks name what they read and wrote, with rows added up over items", () => {
  const outputs = { ...report(10, 1), rowsQuarantined: 1 };
  const { space, events } = followed({ does: () => ({ outcome: "Succeeded", outputs }) });
  space.apply("Connection", "shop", { type: "postgres", url: "postgres://etl@db/shop" });
  const extract = {
    from: { connection: "shop", table: "orders" },
    with: [{ name: "rates", path: "https://example.com/rates.csv?signature=hunter2" }],
    steps: [{ check: { column: "id", unique: true, onFailure: "Quarantine" } }],
    to: [{ path: "s3://lake/{{ ds }}/{{ item }}.parquet" }],
    quarantine: { path: "/tmp/bad.ndjson" },
  };
  const load = { from: { task: "extract" }, to: [{ connection: "shop", table: "sales.totals" }] };
  space.pipeline({
    tasks: [
      { name: "extract", forEach: ["eu", "us"], etl: extract },
      { name: "load", dependsOn: ["extract"], etl: load },
    ],
  });
  space.wait("1m");
  expect(datasets(endOf(events, "extract").inputs)).toEqual([
    "postgres://db:5432 shop.public.orders 20",
    "https://example.com /rates.csv",
  ]);
  expect(datasets(endOf(events, "extract").outputs)).toEqual([
    "s3://lake 2026-03-01/eu.parquet 9",
    "leat://data demo.extract 18",
    "file /tmp/bad.ndjson 2",
    "s3://lake 2026-03-01/us.parquet 9",
  ]);
  expect(datasets(endOf(events, "load").inputs)).toEqual(["leat://data demo.extract 10"]);
  expect(datasets(endOf(events, "load").outputs)).toEqual(["postgres://db:5432 shop.sales.totals 9"]);
});

test("a result from the cache touches no dataset, and a faulty template names none", () => {
  const { space, events, told } = followed({ does: () => ({ outcome: "Succeeded", outputs: report(1) }) });
  const forEach = Array.from({ length: 60 }, (_, at) => at);
  const faulty = { name: "b", dependsOn: ["a"], etl: { from: { path: "{{ tasks.a.outputs[0].missing }}" } } };
  space
    .pipeline({ tasks: [{ name: "a", forEach, cache: { key: "v1" }, etl: { from: { path: "/in.csv" } } }, faulty] })
    .wait("1m");
  expect(datasets(endOf(events, "a").inputs)).toEqual(["file /in.csv 60"]);
  space.trigger();
  expect(told().slice(-4)).toEqual(["COMPLETE demo.a", "START demo.b", "FAIL demo.b", "FAIL demo"]);
  expect([endOf(events, "a").inputs, endOf(events, "b").inputs]).toEqual([[], []]);
});

const secret = { secrets: { url: { name: "a", key: "b" } } };
const redshift = "redshift://etl@acme.abc123.eu-west-1.redshift.amazonaws.com/sales?sslmode=require";
const snowflake = "https://etl@acme-prod.snowflakecomputing.com/analytics/raw";

test.each([
  [
    { type: "postgres", url: "postgresql://etl@db:6432/shop" },
    { table: 'sales."a.b"' },
    "postgres://db:6432 shop.sales.a.b",
  ],
  [{ type: "mysql", url: "mariadb://etl@db/shop" }, { table: "orders" }, "mysql://db:3306 shop.orders"],
  [{ type: "mysql", url: "mysql://etl@db/shop" }, { table: "crm.people" }, "mysql://db:3306 crm.people"],
  [{ type: "redshift", url: redshift }, { table: "orders" }, "redshift://acme.eu-west-1:5439 sales.public.orders"],
  [{ type: "snowflake", url: snowflake }, { table: "orders" }, "snowflake://acme-prod ANALYTICS.RAW.ORDERS"],
  [{ type: "snowflake", url: snowflake }, { table: 'mart."orders"' }, "snowflake://acme-prod ANALYTICS.MART.orders"],
  [{ type: "bigquery", url: "bigquery://acme/raw" }, { table: "mart.orders" }, "bigquery acme.mart.orders"],
  [{ type: "kafka", url: "kafkas://etl@broker" }, { kafka: { topic: "orders" } }, "kafka://broker:9092 orders"],
  [{ type: "s3", url: "s3://lake/raw%20zone/" }, { path: "in/*.csv" }, "s3://lake raw zone/in"],
  [{ type: "gcs", url: "gs://lake" }, { path: "*.csv" }, "gs://lake /"],
  [
    { type: "azure", url: "az://lake/raw", azure: { account: "acme" } },
    { path: "a.csv" },
    "wasbs://lake@acme.dfs.core.windows.net raw/a.csv",
  ],
  [
    { type: "http", url: "https://me@example.com/v2?key=hunter2" },
    { path: "orders?token=hunter2" },
    "https://example.com /v2/orders",
  ],
  [{ type: "http", ...secret }, { path: "orders?token=hunter2" }, "leat://data/it /orders"],
  [{ type: "postgres", ...secret }, { table: "orders" }, "leat://data/it orders"],
  [{ type: "postgres", url: "postgres://db/shop" }, {}, ""],
  [undefined, { path: "https://me:hunter2@example.com/a.csv?sig=hunter2#hunter2" }, "https://example.com /a.csv"],
  [undefined, { path: "s3://me:hunter2@lake/a.csv" }, "s3://lake a.csv"],
  [undefined, { path: "./out/orders/" }, "file://files.data /out/orders"],
  [undefined, { path: "/workspace/out/orders/**/*.parquet" }, "file://files.data /out/orders"],
  [undefined, { path: "shop.sqlite", table: "orders" }, "file://files.data /shop.sqlite#orders"],
])("%j and %j are called %j", (spec, place, expected) => {
  const named = nameOf(
    { ...place, connection: spec && "it" },
    { namespace: "data", claim: "files", connection: () => spec },
  );
  expect(Object.values(named ?? {}).join(" ")).toBe(expected);
});
