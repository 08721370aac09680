// The scrape, the chart's alerts and its dashboard, as Prometheus's own tool reads them.
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { serveHealth } from "../../operator/kube/monitoring/health-server.ts";
import { LineageSender } from "../../operator/kube/monitoring/lineage-sender.ts";
import { ORDINARY_WAITS } from "../../operator/kube/monitoring/reporter.ts";
import { Operator } from "../../operator/kube/operator.ts";
import { shell } from "../../operator/plan/testing/driver.ts";
import { start } from "../support/command.ts";
import { CASES } from "./alert-cases.ts";
import { refusalOf, renderChart } from "./helm.ts";
import { INSTALL_TIMEOUT, promtool } from "./tools.ts";
import { report, seriesIn, watched } from "./watched.ts";

const on = { enabled: true };
const folder = mkdtempSync(join(tmpdir(), "leat-prometheus-"));
let [tool, scrape, chart] = [];

/** A scrape over HTTP, of a namespace in which there is something of everything. */
async function busyScrape() {
  const { space, metrics, log, scrape } = watched();
  const breaker = { failures: 1, coolDown: "1h" };
  space
    .apply("Pool", "db", { slots: 0 })
    .apply("Connection", "api", { type: "http", url: "https://example.com", breaker });
  space.apply("Connection", "bad", { type: "http", url: "ftp://example.com" });
  space.pipeline({ tasks: [shell("a", { dependsOn: ["nothing"] })] }, "invalid");
  space.pipeline({ tasks: [shell("a", { pool: "db" }), shell("b", { connections: ["api"] }), shell("c")] }, "held");
  const unschedulable = { state: "starting", obstacle: { reason: "Unschedulable", message: "no node" } };
  space
    .latest("held")
    .see("c", unschedulable)
    .start("b")
    .end("b", { outcome: "Failed", reason: "Unreachable", errorClass: "Transient" });
  const tasks = [shell("a", { updates: ["orders"] }), { name: "load", etl: { from: { path: "in.csv" } } }];
  space.pipeline({ schedule: { every: "1d" }, tasks, alerts: [{ name: "silent", noSuccessFor: "1m" }] });
  const outputs = { 'a "quoted\\" name\n': 1, ["x".repeat(200)]: 2 };
  space.trigger().succeed("a", outputs).succeed("load", report(5, 1));
  space.wait("2m");

  new LineageSender({ url: "http://127.0.0.1" }, log, metrics);
  metrics.requests.inc({ method: "GET", code: 200 });
  metrics.watchRestarts.inc({ kind: "Pod" });
  const standby = new Operator({ log, metrics, maxActiveTasks: 1 });
  const operator = {
    async *scrape() {
      yield* standby.scrape();
      yield scrape();
    },
  };
  const server = serveHealth(0, operator, expect.unreachable);
  await once(server, "listening");
  const response = await fetch(`http://127.0.0.1:${server.address().port}/metrics`);
  expect(response.headers.get("content-encoding")).toBe("gzip");
  return response.text().finally(() => server.close());
}

beforeAll(async () => {
  const values = { metrics: { serviceMonitor: { ...on, labels: { release: "kps" } }, alerts: on, dashboard: on } };
  [tool, scrape, chart] = await Promise.all([promtool(), busyScrape(), renderChart(values)]);
}, INSTALL_TIMEOUT);
afterAll(() => rmSync(folder, { recursive: true }));

const ofKind = (wanted, objects = chart) => objects.find(({ kind }) => kind === wanted);
const rulesIn = (objects) => ofKind("PrometheusRule", objects).spec.groups.flatMap(({ rules }) => rules);

/** What promtool has against these tests of the chart's rules. */
async function faultsIn(tests) {
  writeFileSync(join(folder, "rules.yaml"), JSON.stringify(ofKind("PrometheusRule").spec));
  writeFileSync(join(folder, "tests.yaml"), JSON.stringify({ rule_files: ["rules.yaml"], tests }));
  const { code, stdout, stderr } = await start(tool, ["test", "rules", join(folder, "tests.yaml")]).ended;
  return code === 0 ? "" : stdout + stderr;
}

test("promtool finds no fault in a scrape", async () => {
  expect(await start(tool, ["check", "metrics"], { input: scrape }).ended).toEqual({ code: 0, stdout: "", stderr: "" });
});

test("the manual lists exactly the metrics that there are", () => {
  const listed = readFileSync("docs/monitoring.md", "utf8").match(/(?<=^\| .*`)leat_\w+(?=`)/gm);
  expect(listed.sort()).toEqual(scrape.match(/(?<=^# TYPE )leat_\w+/gm).sort());
});

test("each alert fires when it should, and not on what comes close", async () => {
  expect(rulesIn().map(({ alert }) => alert)).toEqual(Object.keys(CASES));
  const tests = rulesIn().flatMap(({ alert, labels: own, annotations }) => {
    const { labels, fires, rests } = CASES[alert];
    const input = (all) =>
      all.map(([metric, more, values]) => {
        const pairs = Object.entries({ job: "leat", ...labels, ...more }).map(([name, value]) => `${name}="${value}"`);
        return { series: `${metric}{${pairs}}`, values };
      });
    const filled = JSON.stringify(annotations).replaceAll(/\{\{ \$labels\.(\w+) \}\}/g, (_, name) => labels[name]);
    const firing = { exp_labels: { ...labels, ...own }, exp_annotations: JSON.parse(filled) };
    return [
      [fires, [firing]],
      [rests, []],
    ].map(([series, exp_alerts]) => ({
      interval: "1m",
      input_series: input(series),
      alert_rule_test: [{ eval_time: "90m", alertname: alert, exp_alerts }],
    }));
  });
  expect(await faultsIn(tests)).toBe("");
  expect(rulesIn().find(({ alert }) => alert === "LeatTaskStuck").expr).toContain(
    `"${ORDINARY_WAITS.filter(Boolean).join("|")}"`,
  );
});

test("every query of the dashboard and the alerts finds real series, with the labels that it goes by", async () => {
  const { panels, templating } = JSON.parse(ofKind("ConfigMap").data["leat.json"]);
  const variables = { job: "leat", namespace: ".*", pipeline: ".*" };
  const filled = (query) => query.replaceAll(/\$(\w+)/g, (_, name) => (name.startsWith("__") ? "5m" : variables[name]));
  const targets = panels.flatMap(({ targets = [] }) => targets);
  const choices = templating.list
    .slice(1)
    .map(({ query }) => query.replace(/^label_values\((.*), (\w+)\)$/, "max by ($2) ($1)"));
  const queries = [...targets, ...rulesIn()]
    .map(({ expr }) => expr)
    .concat(choices)
    .map(filled);

  const probes = queries.flatMap((query) => {
    const grouping = [...query.matchAll(/by \((.*?)\)/g)].flatMap(([, names]) => names.split(", "));
    const selectors = [...query.matchAll(/\b([a-z]+_\w+)(?:\{(.*?)\}|(?=\)))/g)];
    expect(selectors, query).not.toEqual([]);
    return selectors.map(
      ([, metric, matchers]) => `${metric}{${[matchers ?? [], grouping.map((name) => `${name}!=""`)].flat()}}`,
    );
  });
  for (const { expr, legendFormat = "" } of targets)
    for (const [, label] of legendFormat.matchAll(/\{\{(\w+)\}\}/g))
      expect(/by \((.*?)\)/.exec(expr)[1].split(", ")).toContain(label);

  const scraped = (series) => `${series}{}`.replace(/\{/, '{job="leat",instance="a",').replace(/\}\{\}$/, "}");
  const input_series = Object.keys(seriesIn(scrape)).map((series) => ({ series: scraped(series), values: "1+1x5" }));
  const promql_expr_test = [...new Set([...probes, ...targets.map(({ expr }) => filled(expr))])].map((query) => ({
    expr: `count(${query}) > bool 0`,
    eval_time: "5m",
    exp_samples: [{ labels: "{}", value: 1 }],
  }));
  expect(await faultsIn([{ interval: "1m", input_series, promql_expr_test }])).toBe("");
});

test("the ServiceMonitor finds the Service, and keeps the Pipelines' namespaces", () => {
  const [{ metadata, spec }, service] = [ofKind("ServiceMonitor"), ofKind("Service")];
  expect(service.metadata).toMatchObject({ name: "leat", labels: spec.selector.matchLabels });
  expect(spec.endpoints).toMatchObject([{ port: service.spec.ports[0].name, honorLabels: true }]);
  expect(metadata.labels.release).toBe("kps");
});

test("all three are off by default, and alerts can be left out or given another job", async () => {
  const alerts = { ...on, disabled: ["LeatRunFailed"], job: "ops/leat" };
  const [plain, changed] = await Promise.all([renderChart(), renderChart({ metrics: { alerts } })]);
  expect(plain.filter(({ kind }) => /ServiceMonitor|PrometheusRule|ConfigMap/.test(kind))).toEqual([]);
  expect(rulesIn(changed).map(({ alert }) => alert)).toEqual(Object.keys(CASES).slice(1));
  for (const { expr } of rulesIn(changed)) expect(expr).toContain('job="ops/leat"');
});

test.each([
  [{ metrics: { alerts: { ...on, disabled: ["RunFailed"] } } }, "there is no alert RunFailed"],
  [{ openLineage: { url: "https://me:hunter2@example.com/" } }, "openLineage/url"],
  [{ openLineage: { apiKeySecret: { name: "lineage" } } }, "key"],
])("the chart refuses %j", async (values, fault) => {
  expect(await refusalOf(values)).toContain(fault);
});
