import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { JOBS, PODS } from "../../operator/kube/client/kinds.ts";
import { installChart, kubectl, Namespace, operatorPods } from "../support/cluster.ts";
import { output, start, until } from "../support/command.ts";
import { isRunning, pipeline, secret, stream, task } from "../support/manifests.ts";

const hello = pipeline({ tasks: [{ name: "a", shell: "true" }] });
const can = async (...words) =>
  (await start("kubectl", ["auth", "can-i", "--as=system:serviceaccount:leat:leat", ...words]).ended).code === 0;

async function namespace() {
  const place = await Namespace.create();
  onTestFinished(() => place.close());
  return place;
}

afterAll(() => installChart());

test("the operator serves health and metrics, and logs JSON with no errors", async () => {
  const place = await namespace();
  await place.submit(hello);
  const run = await place.ended();
  const [{ metadata }] = await operatorPods();
  const get = (path) => kubectl(["get", `--raw=/api/v1/namespaces/leat/pods/${metadata.name}:8080/proxy${path}`]);
  expect([await get("/healthz"), await get("/readyz")]).toEqual(["ok\n", "ok\n"]);
  const metrics = await get("/metrics");
  expect(metrics).toContain(`leat_runs_total{namespace="${place.name}",pipeline="demo",phase="Succeeded"} 1`);
  expect(metrics).toContain("leat_leader 1");

  const lines = (await kubectl(["logs", "--namespace=leat", metadata.name]))
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const own = lines.filter((line) => line.namespace === place.name);
  expect(own).toContainEqual(
    expect.objectContaining({ pipeline: "demo", run: run.metadata.name, task: "a", attempt: 1, msg: "attempt ended" }),
  );
  expect(own.filter(({ level }) => level !== "info")).toEqual([]);

  await place.kubectl(["delete", "pipeline/demo"]);
  expect(
    await until(
      () => get("/metrics"),
      (text) => !text.includes(place.name),
    ),
  ).toContain("leat_leader 1");

  // The watches and every request share one connection to the API server.
  const sockets = await kubectl(["exec", "--namespace=leat", metadata.name, "--", "cat", "/proc/net/tcp"]);
  expect(sockets.match(/:01BB 01 /g)).toHaveLength(1);
});

test("the operator can read no Secret, edit no Pipeline and create no Pod", async () => {
  const verdicts = await Promise.all(
    [
      "create jobs",
      "get secrets",
      "list secrets",
      "watch secrets",
      "create pods --subresource=exec",
      "list configmaps",
      "patch pipelines.leat.dev",
      "create pods",
    ].map((words) => can(...words.split(" "))),
  );
  expect(verdicts).toEqual([true, ...Array(7).fill(false)]);
});

test("view reads, edit writes, and leat-trigger steers runs but changes no code", async () => {
  const place = await namespace();
  const asked = [
    "list connections",
    "create pipelineruns",
    "patch backfills",
    "patch pipelines",
    "delete pipelineruns",
    "update pipelineruns --subresource=status",
  ];
  async function allowed(role) {
    await place.kubectl(["create", "rolebinding", role, `--clusterrole=${role}`, `--user=${role}`]);
    const may = async (words) => (await place.try(["auth", "can-i", `--as=${role}`, ...words.split(" ")])).code === 0;
    await until(() => may(asked[0]));
    const verdicts = await Promise.all(asked.map(may));
    return asked.filter((_, at) => verdicts[at]);
  }
  expect(await Promise.all(["view", "leat-trigger", "edit"].map(allowed))).toEqual(
    [1, 3, 5].map((count) => asked.slice(0, count)),
  );
});

test("a misspelt value is refused", async () => {
  const { code, stderr } = await start("helm", ["template", "charts/leat", "--set=replicaCount=2"]).ended;
  expect([code, stderr]).toEqual([1, expect.stringContaining("replicaCount")]);
});

/** A task that is an OpenLineage endpoint, until it hears that the Pipeline "other" has succeeded. */
const ENDPOINT = `
  const heard = [];
  require("node:http").createServer(async (request, response) => {
    const { eventType, job } = await require("node:stream/consumers").json(request);
    if (job.name.includes(process.env.OTHER)) heard.push([eventType, job.namespace, request.headers.authorization].join());
    response.end(() => {
      if (heard.length < 4) return;
      require("node:fs").writeFileSync(process.env.LEAT_OUTPUT, JSON.stringify({ heard }));
      process.exit();
    });
  }).listen(8080);`;

test("helm upgrade disturbs no run, and the new operator sends lineage with the key from its Secret", async () => {
  const place = await namespace();
  const env = [{ name: "OTHER", value: `${place.name}.other` }];
  await place.submit(
    pipeline({
      tasks: [
        { name: "listen", env, node: ENDPOINT },
        { name: "next", dependsOn: ["listen"] },
      ],
    }),
  );
  const { metadata } = await place.runWhen(isRunning("listen"));
  const [[pod], [before]] = [
    await until(
      () => place.list(PODS),
      ([pod]) => pod.status.podIP,
    ),
    await operatorPods(),
  ];

  await kubectl(["apply", "--namespace=leat", "-f", "-"], stream([secret("lineage", { token: "s3cret" })]));
  const url = `http://${pod.status.podIP}:8080/api/v1/lineage`;
  const [after] = await installChart({
    openLineage: { url, namespace: "test", apiKeySecret: { name: "lineage", key: "token" } },
  });
  expect(after.metadata.uid).not.toBe(before.metadata.uid);
  await place.submit(pipeline({ tasks: [{ name: "a" }] }, "other"));

  const run = await place.ended(metadata.name);
  expect(run.status.phase).toBe("Succeeded");
  expect(task(run, "listen")).toMatchObject({
    attempts: [{ number: 1 }],
    outputs: { heard: ["START", "START", "COMPLETE", "COMPLETE"].map((type) => `${type},test,Bearer s3cret`) },
  });
  expect((await place.list(PODS)).map(({ metadata }) => metadata.uid)).toEqual([pod.metadata.uid]);
});

describe("with watchNamespace and restrictions", () => {
  let served: Namespace;
  beforeAll(async () => {
    served = await Namespace.create();
    await installChart({ watchNamespace: served.name, restrictions: { images: ["tools:*"], serviceAccounts: [] } });
    return () => served.close();
  });

  test("it serves that namespace, with rights in no other", async () => {
    const other = await namespace();
    await Promise.all([served.submit(hello), other.submit(hello)]);
    expect((await served.ended()).status.phase).toBe("Succeeded");
    expect((await other.pipelineWhen(Boolean)).status).toEqual({ observedGeneration: -1 });
    expect(await can("create", "jobs", `--namespace=${other.name}`)).toBe(false);
  });

  test("a Pipeline that names what is not allowed is invalid, and its runs fail", async () => {
    await served.submit(pipeline({ tasks: [{ name: "a", shell: "true", serviceAccountName: "default" }] }, "named"));
    const { status } = await served.pipelineWhen(({ status }) => status.phase, "named");
    expect(status).toMatchObject({ phase: "Invalid", reason: "NotAllowed" });
    expect((await served.runAgain("named")).status).toMatchObject({ phase: "Failed", reason: "NotAllowed" });
  });

  test("an image that a template gives is refused once, with no Job", async () => {
    const tasks = [{ name: "a", retry: { limit: 2 }, container: { image: "{{ params.image }}" } }];
    await served.submit(pipeline({ schedule: { manual: true }, params: [{ name: "image" }], tasks }, "chosen"));
    const run = await served.runAgain("chosen", { image: "other:1" });
    expect(task(run, "a")).toMatchObject({ phase: "Failed", attempts: [{ reason: "NotAllowed" }] });
    expect(await served.list(JOBS, "leat.dev/pipeline=chosen")).toEqual([]);
  });
});

test("CRDs upgrade with the chart, and they and their Pipelines survive an uninstall", async () => {
  const next = mkdtempSync(join(tmpdir(), "leat-chart-"));
  onTestFinished(() => rmSync(next, { recursive: true }));
  cpSync("charts/leat", next, { recursive: true });
  const file = join(next, "files/pipelines.yaml");
  writeFileSync(file, readFileSync(file, "utf8").replace("The lasting definition", "The upgraded definition"));
  await installChart({}, { chart: next });
  const place = await namespace();
  await place.submit(hello);
  await place.pipelineWhen(({ status }) => status.phase === "Succeeded");

  await output("helm", ["uninstall", "leat", "--namespace=leat", "--wait"]);
  expect(await kubectl(["get", "crd/pipelines.leat.dev", "--output=json"])).toContain("The upgraded definition");
  expect(await place.kubectl(["get", "leat"])).toMatch(/pipeline.leat.dev\/demo +Succeeded/);
});
