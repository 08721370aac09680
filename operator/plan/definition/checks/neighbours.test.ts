import { expect, test } from "vitest";
import { describeProblem } from "../../problem.ts";
import { compile } from "../compile.ts";
import { checkConnectionAmong } from "./neighbours.ts";

const types = {
  shop: "postgres",
  lake: "s3",
  crm: "http",
  bus: "kafka",
  mail: "smtp",
  chat: "slack",
  broken: undefined,
};
const neighbours = {
  Connection: new Map(Object.entries(types)),
  Pool: new Map([["warehouse", undefined]]),
  Secret: new Map([["shop-login", ["password"]]]),
  ConfigMap: new Map([["settings", ["region"]]]),
};

const worded = (root, problems) =>
  [...problems].map((problem) => `${problem.warning ? "warning: " : ""}${describeProblem(root, problem)}`);

function problems({ workspace, ...task }) {
  const spec = { workspace, tasks: [{ name: "t", ...task }] };
  return worded(spec, compile(spec, { name: "p", lookup: () => undefined, neighbours }).problems);
}

const from = (source) => ({ etl: { from: source } });
const to = (sink) => ({ etl: { from: { rows: [] }, to: [sink] } });
const env = (valueFrom) => ({ shell: "true", env: [{ name: "V", valueFrom }] });

test.each([
  [from({ connection: "lake", table: "orders" }), /^tasks\[t\].etl.from.table: .*type s3, which takes no table/],
  [to({ connection: "shop", path: "a.csv" }), /^tasks\[t\].etl.to\[0\].path: .*type postgres.*name a table/],
  [from({ connection: "shop" }), /^tasks\[t\].etl.from: .*name a table/],
  [to({ connection: "bus" }), /^tasks.*set kafka.topic/],
  [from({ connection: "mail" }), /^tasks.*type smtp; name one of postgres/],
  [{ sql: { connection: "lake", statements: ["SELECT 1"] } }, /^tasks.*type s3; name one of postgres/],
  [{ sensor: { http: { connection: "shop" } } }, /^tasks.*name one of http$/],
  [{ sensor: { connection: "crm", path: "a" } }, /^tasks.*name one of s3, gcs, azure$/],
  [{ workspace: { connection: "shop" } }, /^workspace.connection: .*name one of s3/],
  [{ notify: { message: "m", to: [{ connection: "mail" }] } }, /^tasks.*set recipients/],
  [{ notify: { message: "m", to: [{ connection: "chat", recipients: ["a@example.com"] }] } }, /remove recipients/],
  [from({ connection: "shops", table: "a" }), /^warning: .*no Connection "shops"; did you mean "shop"/],
  [{ shell: "true", connections: ["lakes"] }, /^warning: .*did you mean "lake"/],
  [{ shell: "true", pool: "warehose" }, /^warning: .*did you mean "warehouse"/],
  [env({ secretKeyRef: { name: "shop-login", key: "pasword" } }), /^warning: .*secretKeyRef.key: .*"password"/],
  [env({ configMapKeyRef: { name: "setings", key: "region" } }), /^warning: .*KeyRef.name: .*"settings"/],
  [{ shell: "true", envFrom: [{ secretRef: { name: "shop-logins" } }] }, /^warning: .*"shop-login"/],
])("%j is reported", (task, message) => {
  expect(problems(task)).toEqual([expect.stringMatching(message)]);
});

test.each([
  from({ connection: "shop", query: "SELECT 1" }),
  from({ connection: "lake" }),
  to({ connection: "crm", path: "contacts", http: {} }),
  to({ connection: "bus", kafka: { topic: "a" } }),
  from({ connection: "broken", table: "a" }),
  from({ connection: "on-the-cluster", table: "a" }),
  { shell: "true", connections: ["mail"], pool: "gpus" },
  { pipeline: { name: "other", params: { pool: "warehose" } } },
])("%j is not", (task) => {
  expect(problems(task)).toEqual([]);
});

test("a Connection is held against its Secret and its staging bucket", () => {
  const spec = { secrets: { password: { name: "shop-login", key: "Password" } }, redshift: { staging: "shop" } };
  expect(worded(spec, checkConnectionAmong(spec, neighbours))).toEqual([
    expect.stringMatching(/^warning: secrets.password.key: .*did you mean "password"/),
    expect.stringMatching(/^redshift.staging: .*name one of s3$/),
  ]);
});
