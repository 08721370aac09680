import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Workspace } from "../etl/testing/workspace.ts";
import { checkObject } from "../sensors/object.ts";
import { runResource } from "./resource.ts";
import { mockCluster, refuse } from "./testing/cluster.ts";

const JOB = "/apis/batch/v1/namespaces/data/jobs/crunch";
const manifest = { apiVersion: "batch/v1", kind: "Job", metadata: { name: "crunch" }, spec: {} };
const waiting = { success: [{ condition: "Complete" }], failure: [{ condition: "Failed" }] };
const ended = (type, more) => ({ conditions: [{ type, status: "True", ...more }], succeeded: 1 });
const saying = (text) => expect.stringContaining(text);

// The cluster's tests always have kubectl, and go through it too.
const clients = spawnSync("sh", ["-c", "command -v kubectl"]).status === 0 ? ["pod", "kubectl"] : ["pod"];

async function setUp(client) {
  const workspace = new Workspace();
  const cluster = await mockCluster(client, process.cwd());
  const context = (more) => workspace.context({ namespace: "data", idempotencyKey: "key", ...more });
  return Object.assign(cluster, {
    run: (spec, more) => runResource({ manifest, ...spec }, context(more), cluster.api).catch((error) => error),
    probe: (probe) =>
      checkObject({ apiVersion: "batch/v1", kind: "Job", name: "crunch", ...probe }, context(), cluster.api),
    methods: () => cluster.writes().map(({ method }) => method),
    /** Each read of the Job takes the next step: a status, or a function that may answer instead. */
    onReads(...steps) {
      cluster.before = ({ method, url }) => {
        if (method !== "GET" || url !== JOB || !cluster.objects.has(JOB) || steps.length === 0) return undefined;
        const step = steps.shift();
        if (typeof step === "function") return step();
        cluster.objects.get(JOB).status = step;
      };
    },
  });
}

describe.each(clients)("through %s", (client) => {
  test("creates, waits through an outage, gives outputs and deletes", async () => {
    const cluster = await setUp(client);
    cluster.onReads({}, () => refuse(503, "ServiceUnavailable", "later"), ended("Complete"));
    const done = await cluster.run({
      ...waiting,
      outputs: { pods: "status.succeeded", lost: "status.failed" },
      delete: "OnSuccess",
    });
    expect(done.outputs).toEqual({ name: "crunch", namespace: "data", pods: 1, lost: null });
    expect(cluster.writes()).toMatchObject([
      { url: saying("fieldValidation=Strict") },
      { json: { propagationPolicy: "Background" } },
    ]);
    expect(cluster.objects.size).toBe(0);
  });

  test.each([
    [
      refuse(
        403,
        "Forbidden",
        'jobs.batch is forbidden: User "system:serviceaccount:data:etl" cannot create resource "jobs"',
      ),
      ["Forbidden", "Permanent"],
      'bind system:serviceaccount:data:etl to a Role in the namespace data with the rule {apiGroups: ["batch"], resources: [jobs], verbs: [get, create, delete]}',
    ],
    [refuse(403, "Forbidden", "exceeded quota: full"), ["QuotaExceeded", "Transient"], "full"],
    [
      refuse(422, "Invalid", "spec.template: Required", {
        kind: "Job",
        name: "crunch",
        causes: [{ field: "spec.template", message: "Required" }],
      }),
      ["InvalidManifest", "Permanent"],
      "spec.template",
    ],
    [refuse(400, "BadRequest", 'unknown field "spec.x"'), ["InvalidManifest", "Permanent"], "spec.x"],
    [
      refuse(400, undefined, 'admission webhook "w" denied the request: no'),
      ["InvalidManifest", "Permanent"],
      "webhook",
    ],
    [refuse(401, "Unauthorized", "Unauthorized"), ["AccessDenied", "Permanent"], "credentials"],
    [refuse(429, "TooManyRequests", "slow down"), ["RateLimited", "RateLimited"], "slow down"],
    [refuse(500, "InternalError", "etcd"), ["ServerError", "Transient"], "etcd"],
  ])("refusal %# has its reason and class", async (answer, [reason, errorClass], message) => {
    const cluster = await setUp(client);
    cluster.before = ({ method }) => (method === "POST" ? answer : undefined);
    expect(await cluster.run({})).toMatchObject({ reason, errorClass, message: saying(message) });
  });

  test("an unknown kind is permanent, and a cluster that is down transient", async () => {
    const cluster = await setUp(client);
    expect(await cluster.run({ manifest: { ...manifest, kind: "job" } })).toMatchObject({
      reason: "UnknownKind",
      message: saying('"Job"'),
    });
    expect(await cluster.run({ manifest: { ...manifest, apiVersion: "a.b/v1" } })).toMatchObject({
      message: saying("CRD"),
    });
    cluster.close();
    expect(await cluster.run({})).toMatchObject({ reason: "Unreachable", errorClass: "Transient" });
  });
});

test("a retry adopts its own object, and replaces one that failed or differs", async () => {
  const cluster = await setUp("pod");
  await cluster.run({});
  cluster.onReads({}, ended("Failed", { reason: "BackoffLimitExceeded" }));
  expect(await cluster.run(waiting)).toMatchObject({
    reason: "ResourceFailed",
    errorClass: "Transient",
    message: saying("BackoffLimitExceeded"),
    outputs: { name: "crunch" },
  });
  expect(cluster.methods()).toEqual(["POST"]);
  cluster.onReads(() => undefined, ended("Complete"));
  expect((await cluster.run(waiting)).message).toBe('Job crunch: the condition Complete is "True"');
  await cluster.run({ manifest: { ...manifest, spec: { parallelism: 2 } } });
  expect(cluster.methods()).toEqual(["POST", "DELETE", "POST", "DELETE", "POST"]);
});

test("an object that is not its own is never touched", async () => {
  const cluster = await setUp("pod");
  await cluster.run({}, { idempotencyKey: "another run" });
  expect(await cluster.run({ delete: "Always" })).toMatchObject({ reason: "ResourceExists", errorClass: "Permanent" });
  const stop = new AbortController();
  cluster.onReads(() => stop.abort("SIGTERM"));
  await cluster.run({}, { signal: stop.signal });
  expect(cluster.methods()).toEqual(["POST"]);
});

test("nor is one that took its place while it waited", async () => {
  const cluster = await setUp("pod");
  cluster.onReads(() => void cluster.objects.set(JOB, { metadata: { uid: "other" }, status: ended("Complete") }));
  expect(await cluster.run({ ...waiting, delete: "Always" })).toMatchObject({ reason: "ResourceDeleted" });
  expect(cluster.methods()).toEqual(["POST"]);
});

test.each(["POST", "GET"])("a stop during a %s deletes it", async (during) => {
  const cluster = await setUp("pod");
  const stop = new AbortController();
  cluster.before = ({ method }) => void (method === during && cluster.writes().length > 0 && stop.abort("SIGTERM"));
  expect((await cluster.run(waiting, { signal: stop.signal })).message).toBe("stopped, and deleted Job crunch");
  expect(cluster.objects.size).toBe(0);
});

test.each([
  [undefined, "Complete", 1],
  ["OnSuccess", "Failed", 1],
  ["Always", "Failed", 0],
  ["Always", "Complete", 0],
])("with delete %s, a Job that is %s leaves %i", async (policy, type, left) => {
  const cluster = await setUp("pod");
  cluster.onReads(ended(type));
  await cluster.run({ ...waiting, delete: policy });
  expect(cluster.objects.size).toBe(left);
});

test.each([
  [manifest, "uid-1", [{ apiVersion: "leat.dev/v1alpha1", kind: "PipelineRun", name: "run", uid: "uid-1" }]],
  [manifest, undefined, undefined],
  [{ ...manifest, metadata: { namespace: "other" } }, "uid-1", undefined],
  [{ apiVersion: "v1", kind: "Namespace" }, "uid-1", undefined],
])("the run owns it only in its own namespace: case %#", async (manifest, runUid, owners) => {
  const cluster = await setUp("pod");
  await cluster.run({ manifest }, { runUid });
  expect(cluster.writes()[0].json.metadata.ownerReferences).toEqual(owners);
});

test("a generated name is the same for a retry, and another for the next run", async () => {
  const cluster = await setUp("pod");
  const spec = { manifest: { ...manifest, metadata: { generateName: "spark-" } } };
  const nameFor = async (idempotencyKey) => (await cluster.run(spec, { idempotencyKey })).outputs.name;
  const first = await nameFor("a");
  expect(first).toMatch(/^spark-[0-9a-f]{10}$/);
  expect(await nameFor("a")).toBe(first);
  expect(await nameFor("b")).not.toBe(first);
});

test.each([
  [{ manifest: "text" }, "InvalidManifest"],
  [{ manifest: { ...manifest, metadata: { name: ".." } } }, "InvalidManifest"],
  [{ manifest: { ...manifest, metadata: { name: 7 } } }, "InvalidManifest"],
  [{ outputs: { a: "a..b" } }, "InvalidMatch"],
])("%j is refused before anything is made", async (spec, reason) => {
  const cluster = await setUp("pod");
  expect(await cluster.run(spec)).toMatchObject({ reason, errorClass: "Permanent" });
  expect(cluster.writes()).toEqual([]);
});

test("a Pod without a token is told to name a service account", async () => {
  const cluster = await setUp("pod");
  rmSync("token");
  expect(await cluster.run({})).toMatchObject({ reason: "NoServiceAccount", message: saying("serviceAccountName") });
});

test("the object probe says what it saw", async () => {
  const cluster = await setUp("pod");
  const match = [{ field: "status.succeeded" }];
  expect(await cluster.probe({})).toEqual({ outcome: "NotYet", message: "Job crunch is not there yet" });
  cluster.objects.set(JOB, { metadata: { uid: "u" } });
  expect(await cluster.probe({})).toEqual({ message: "found Job crunch", outputs: { uid: "u" } });
  expect(await cluster.probe({ match })).toEqual({
    outcome: "NotYet",
    message: "Job crunch: status.succeeded is not set",
  });
  cluster.onReads(ended("Complete"));
  expect((await cluster.probe({ match })).outputs).toEqual({ uid: "u", value: 1 });
});

test("the object probe shows no Secret's value", async () => {
  const cluster = await setUp("pod");
  const secret = { apiVersion: "v1", kind: "Secret" };
  cluster.objects.set("/api/v1/namespaces/data/secrets/crunch", { ...secret, metadata: {}, data: { key: "czNjcmV0" } });
  expect((await cluster.probe({ ...secret, match: [{ field: "data.key" }] })).outputs.value).toBe("[secret]");
});
