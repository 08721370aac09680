// What Flux and Argo CD make of the statuses that the planners write.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { definitions } from "../../crds/definitions.ts";
import { shell } from "../../operator/plan/testing/driver.ts";
import { fails, Namespace, succeeds } from "../../operator/plan/testing/namespace.ts";
import { output } from "../support/command.ts";
import { documentsIn } from "./helm.ts";
import { INSTALL_TIMEOUT, kstatus, lua } from "./tools.ts";

const [WELL, BUSY, BAD, ASKING] = [
  "Current Healthy",
  "InProgress Progressing",
  "Failed Degraded",
  "InProgress Suspended",
];

const plain = { tasks: [shell("a")] };
const daily = { ...plain, schedule: { cron: "@daily" } };
const asking = { tasks: [{ name: "a", approval: {} }] };
const range = { pipeline: "demo", start: "2026-02-01", end: "2026-02-02" };
const http = { type: "http", url: "https://example.com", breaker: { failures: 1 } };
const unreachable = () => ({ outcome: "Failed", reason: "Unreachable", errorClass: "Transient" });

const after = (does, spec) => new Namespace({ does }).pipeline(spec).wait("10s");
const waiting = (spec) => after(undefined, spec);
const tripped = () =>
  new Namespace({ does: unreachable })
    .apply("Connection", "it", http)
    .pipeline({ tasks: [shell("a", { connections: ["it"] })] });
const backfilled = (does, spec) =>
  after(does, daily)
    .apply("Backfill", "it", { ...range, ...spec })
    .wait("10s");

/** The state, its verdicts, and a namespace whose last object of the kind is in it. */
const STATES = {
  Pipeline: [
    ["running", BUSY, waiting(plain)],
    ["succeeded", WELL, after(succeeds, plain)],
    ["failed", BAD, after(fails, plain)],
    [
      "put right by a rerun",
      WELL,
      waiting(plain).latest().fail("a").namespace.wait("1s").trigger().succeed("a").namespace,
    ],
    ["edited during its run", BUSY, waiting(plain).pipeline({ tasks: [shell("b")] })],
    ["edited after a failure", BUSY, after(fails, plain).pipeline({ tasks: [shell("b")] })],
    ["awaiting approval", ASKING, waiting(asking)],
    ["paused", WELL, waiting({ ...plain, paused: true })],
    ["invalid", BAD, waiting({ tasks: [shell("a", { dependsOn: ["b"] })] })],
    ["scheduled", WELL, waiting(daily)],
    ["scheduled and running", WELL, waiting(daily).wait("1d")],
    ["scheduled with a failed run", WELL, after(fails, daily).wait("1d")],
    ["scheduled and paused", WELL, waiting({ ...daily, paused: true })],
  ],
  PipelineRun: [
    ["without its Pipeline", BUSY, new Namespace().trigger().namespace],
    ["running", BUSY, waiting(plain)],
    ["between retries", BUSY, after(fails, { tasks: [shell("a", { retry: { limit: 1, delay: "1h" } })] })],
    ["awaiting approval", ASKING, waiting(asking)],
    ["succeeded", WELL, after(succeeds, plain)],
    ["succeeded, and cancelled too late", WELL, after(succeeds, plain).latest().cancel().namespace],
    ["failed", BAD, after(fails, plain)],
    [
      "cleared",
      BUSY,
      after(fails, plain)
        .latest()
        .act({ clear: { failed: true } }).namespace,
    ],
    ["cancelled", BAD, waiting(asking).latest().cancel().namespace],
  ],
  Backfill: [
    ["without its Pipeline", BUSY, new Namespace().apply("Backfill", "it", range)],
    ["running", BUSY, backfilled()],
    ["succeeded", WELL, backfilled(succeeds)],
    ["a dry run", WELL, backfilled(succeeds, { dryRun: true })],
    ["failed", BAD, backfilled(fails)],
    ["invalid", BAD, backfilled(succeeds, { end: "2026-01-01" })],
    ["cancelled", BAD, backfilled(succeeds, { cancel: true })],
  ],
  Connection: [
    ["Closed", WELL, new Namespace().apply("Connection", "it", http)],
    ["Open", WELL, tripped().wait("10s")],
    ["HalfOpen", WELL, tripped().wait("2m")],
    ["Invalid", BAD, new Namespace().apply("Connection", "it", { ...http, url: "ftp://example.com" })],
  ],
  Pool: [
    ["full", WELL, new Namespace().apply("Pool", "it", { slots: 1 }).pipeline({ tasks: [shell("a", { pool: "it" })] })],
  ],
  Asset: [
    ["never updated", WELL, new Namespace().apply("Asset", "it", {})],
    ["updated", WELL, after(succeeds, { tasks: [shell("a", { updates: ["it"] })] })],
  ],
};

const cases = definitions().flatMap(
  ({
    spec: {
      names: { kind },
      versions,
    },
  }) => {
    const own = STATES[kind].map(([state, verdicts, space]) => {
      const object = space.all(kind).at(-1);
      return {
        kind,
        state,
        verdicts,
        object: kind === "Pool" ? { ...object, status: space.board.poolStatus(object) } : object,
      };
    });
    const { object } = own.find(({ verdicts }) => verdicts === WELL);
    const status = versions[0].schema.openAPIV3Schema.properties.status.default;
    const metadata = { ...object.metadata, generation: object.metadata.generation + 1 };
    return [
      ...own,
      { kind, state: "just created", verdicts: BUSY, object: { ...object, status } },
      { kind, state: "just edited", verdicts: BUSY, object: { ...object, metadata } },
    ];
  },
);

function inLua(value) {
  if (typeof value === "string") return `"${[...Buffer.from(value)].map((byte) => `\\${byte}`).join("")}"`;
  if (typeof value !== "object" || value === null) return String(value ?? "nil");
  const entry = ([key, inner]) => (Array.isArray(value) ? inLua(inner) : `[${inLua(key)}]=${inLua(inner)}`);
  return `{${Object.entries(value).map(entry)}}`;
}

/** argocd-cm, as the example's component leaves it. */
async function argoSettings() {
  const folder = mkdtempSync(join(tmpdir(), "leat-argocd-"));
  const settings = { apiVersion: "v1", kind: "ConfigMap", metadata: { name: "argocd-cm" } };
  cpSync("examples/gitops/argocd", join(folder, "leat"), { recursive: true });
  writeFileSync(join(folder, "install.yaml"), JSON.stringify(settings));
  writeFileSync(
    join(folder, "kustomization.yaml"),
    "{resources: [install.yaml], components: [leat], namespace: argocd}",
  );
  const [merged] = documentsIn(
    await output("kubectl", ["kustomize", folder]).finally(() => rmSync(folder, { recursive: true })),
  );
  expect(merged).toMatchObject(settings);
  return merged.data;
}

/** Without useOpenLibs, Argo CD's Lua has no string, math or io library. */
async function argoVerdicts() {
  const settings = await argoSettings();
  const calls = cases.map(({ kind, object }) => {
    const script = settings[`resource.customizations.health.leat.dev_${kind}`];
    return `obj = ${inLua(object)} show(assert(loadstring(${inLua(script)}))())`;
  });
  const input = `string, math, io, debug, coroutine, os, getmetatable("").__index = nil
    local function show(health) print(health.status, health.message or "") end
    ${calls.join("\n")}`;
  return (await output(await lua(), ["-"], { input })).split("\n").map((line) => line.split("\t"));
}

let [flux, argo] = [];
beforeAll(async () => {
  const input = JSON.stringify(cases.map(({ object }) => object));
  [flux, argo] = [JSON.parse(await output(await kstatus(), [], { input })), await argoVerdicts()];
}, INSTALL_TIMEOUT);

test.each(cases.map((one, at) => ({ ...one, at })))(
  "a $kind that is $state is $verdicts",
  ({ kind, state, verdicts, object, at }) => {
    expect(`${flux[at].status} ${argo[at][0]}`).toBe(verdicts);
    if (verdicts === BAD)
      expect([flux[at].message, argo[at][1]]).toEqual([object.status.message, object.status.message]);
    if (kind === "Connection" && !state.startsWith("just")) expect(object.status.state).toBe(state);
  },
);
