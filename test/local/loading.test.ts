import { readFileSync } from "node:fs";
import { pipeline, resource, secret } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const CLIENTS = [
  "@aws-sdk/client-s3",
  "@azure/storage-blob",
  "@google-cloud/bigquery",
  "@platformatic/kafka",
  "google-auth-library",
  "mysql2",
  "nodemailer",
  "pg",
  "snowflake-sdk",
];

const NOTE_MODULES = `
  const { appendFileSync } = require("node:fs");
  require("node:module").registerHooks({
    load(url, context, next) {
      if (url.includes("/dist/chunks/")) appendFileSync(__dirname + "/loaded", url + "\\n");
      return next(url, context);
    },
  });`;

const nowhere = resource("Connection", "db", { type: "postgres", url: "postgres://leat@127.0.0.1:1/shop" });
const copy = (from) => ({ name: "copy", etl: { from, to: [{ path: "out.csv" }] } });

test.for([
  ["a script", { name: "say", shell: "true" }, []],
  ["a copy between files", copy({ rows: [{ id: 1 }] }), []],
  ["a copy from Postgres", copy({ connection: "db", table: "orders" }), ["pg"]],
])("%s loads only the client that it uses", async ([, task, expected], { place, expect }) => {
  place.write("note.cjs", NOTE_MODULES);
  place.given(nowhere, pipeline({ tasks: [task] }));
  await place.leat(["run", "p.yaml"], { env: { ...process.env, NODE_OPTIONS: "--require ./note.cjs" } });
  const chunks = place.lines("loaded");
  // The bundler names each module's file in a comment.
  const code = chunks.map((url) => readFileSync(new URL(url), "utf8")).join("\n");
  expect(CLIENTS.filter((name) => code.includes(`\n// node_modules/${name}/`))).toEqual(expected);
});

test("a script that is given a Secret loads neither zod nor DuckDB", async ({ place, expect }) => {
  // Only the runner has an assignment.
  place.write("note.cjs", `if (process.env.LEAT_ASSIGNMENT) {${NOTE_MODULES}}`);
  const task = { name: "say", envFrom: [{ secretRef: { name: "db" } }], shell: "echo $PASSWORD" };
  place.given(secret("db", { PASSWORD: "sesame" }), pipeline({ tasks: [task] }));
  await place.leat(["run", "p.yaml"], { env: { ...process.env, NODE_OPTIONS: "--require ./note.cjs" } });
  const code = place
    .lines("loaded")
    .map((url) => readFileSync(new URL(url), "utf8"))
    .join("\n");
  expect(code.match(/^\/\/ (runner\/masking|node_modules\/zod)|@duckdb/gm)).toEqual(["// runner/masking"]);
});
