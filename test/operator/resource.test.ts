import { JOBS, PODS } from "../../operator/kube/client/kinds.ts";
import { until } from "../support/command.ts";
import { Laptop } from "../support/laptop.ts";
import { configMap, pipeline, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const RBAC = "rbac.authorization.k8s.io";
const verbs = ["get", "create", "delete"];
const RULES = [
  { apiGroups: ["batch"], resources: ["jobs"], verbs },
  { apiGroups: [""], resources: ["configmaps"], verbs },
];
const metadata = { name: "maker" };
const account = (rules = RULES) => [
  { apiVersion: "v1", kind: "ServiceAccount", metadata },
  { apiVersion: `${RBAC}/v1`, kind: "Role", metadata, rules },
  {
    apiVersion: `${RBAC}/v1`,
    kind: "RoleBinding",
    metadata,
    roleRef: { apiGroup: RBAC, kind: "Role", name: "maker" },
    subjects: [{ kind: "ServiceAccount", name: "maker" }],
  },
];

const job = (script) => ({
  apiVersion: "batch/v1",
  kind: "Job",
  metadata: { name: "outside", labels: { outside: "yes" } },
  spec: {
    backoffLimit: 0,
    template: {
      metadata: { labels: { outside: "yes" } },
      spec: {
        restartPolicy: "Never",
        terminationGracePeriodSeconds: 1,
        securityContext: { runAsNonRoot: true, runAsUser: 1000, seccompProfile: { type: "RuntimeDefault" } },
        containers: [
          {
            name: "main",
            image: process.env.BUSYBOX_IMAGE,
            command: ["sh", "-c", script],
            securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ["ALL"] } },
          },
        ],
      },
    },
  },
});

const making = (resource, more) => pipeline({ tasks: [{ name: "a", serviceAccountName: "maker", resource, ...more }] });
const running = (script, more) => ({
  manifest: job(script),
  success: [{ condition: "Complete" }],
  failure: [{ condition: "Failed" }],
  ...more,
});
const outside = (place, kind) => place.list(kind, "outside=yes");
const count = (place, kind, wanted) =>
  until(
    () => outside(place, kind),
    (found) => found.length === wanted,
  );

test("a Job is made, waited on and owned by the run", async ({ place, expect }) => {
  await place.submit(...account(), making(running("true", { outputs: { pods: "status.succeeded" } })));
  const run = await place.ended();
  expect(task(run, "a")).toMatchObject({ phase: "Succeeded", outputs: { name: "outside", pods: 1 } });
  const [{ metadata }] = await outside(place, JOBS);
  expect(metadata.ownerReferences).toMatchObject([{ kind: "PipelineRun", uid: run.metadata.uid }]);
  await place.kubectl(["delete", "pipeline", "demo"]);
  await count(place, JOBS, 0);
});

test("a retry replaces the Job that failed", async ({ place, expect }) => {
  await place.submit(...account(), making(running("false"), { retry: { limit: 1, delay: "1s" } }));
  const [first] = await count(place, JOBS, 1);
  expect(task(await place.ended(), "a")).toMatchObject({
    message: expect.stringContaining("BackoffLimitExceeded"),
    attempts: [{ reason: "ResourceFailed" }, { reason: "ResourceFailed" }],
  });
  const [second] = await outside(place, JOBS);
  expect(second.metadata.uid).not.toBe(first.metadata.uid);
});

test("cancelling deletes the Job and its Pod", async ({ place, expect }) => {
  await place.submit(...account(), making(running("sleep 600")));
  await count(place, PODS, 1);
  await place.cancel();
  expect((await place.ended()).status.phase).toBe("Cancelled");
  await count(place, JOBS, 0);
  await count(place, PODS, 0);
});

test("an object that is not its own is left alone", async ({ place, expect }) => {
  const resource = { manifest: configMap("taken", { by: "task" }), delete: "Always" };
  await place.submit(...account(), configMap("taken", { by: "user" }), making(resource));
  expect(task(await place.ended(), "a").reason).toBe("ResourceExists");
  expect(await place.kubectl(["get", "configmap", "taken", "--output=jsonpath={.data.by}"])).toBe("user");
});

test("each refusal names its remedy, and is not retried", async ({ place, expect }) => {
  const map = configMap("made", {});
  const cases = {
    role: [{ resource: { manifest: job("true") } }, "Forbidden", 'apiGroups: ["batch"], resources: [jobs]'],
    token: [{ resource: { manifest: map }, serviceAccountName: undefined }, "NoServiceAccount", "serviceAccountName"],
    field: [{ resource: { manifest: { ...map, dta: {} } } }, "InvalidManifest", "dta"],
    kind: [{ resource: { manifest: { ...map, kind: "Configmap" } } }, "UnknownKind", '"ConfigMap"'],
  };
  const tasks = Object.entries(cases).map(([name, [more]]) => ({ name, serviceAccountName: "maker", ...more }));
  await place.submit(...account(RULES.slice(1)), pipeline({ defaults: { retry: { limit: 2 } }, tasks }));
  const run = await place.ended();
  for (const [name, [, reason, remedy]] of Object.entries(cases)) {
    expect(task(run, name)).toMatchObject({ message: expect.stringContaining(remedy), attempts: [{ reason }] });
  }
});

test("a sensor waits for an object's field", async ({ place, expect }) => {
  const object = { apiVersion: "v1", kind: "ConfigMap", name: "flag", match: [{ field: "data.state", in: ["done"] }] };
  const tasks = [{ name: "a", serviceAccountName: "maker", sensor: { object, every: "1s" } }];
  await place.submit(...account(), configMap("flag", { state: "busy" }), pipeline({ tasks }));
  await place.runWhen((run) => task(run, "a").message?.includes('data.state is "busy"'));
  await place.submit(configMap("flag", { state: "done" }));
  expect(task(await place.ended(), "a")).toMatchObject({ phase: "Succeeded", outputs: { value: "done" } });
});

test("leat run goes through the user's kubeconfig", async ({ place, expect, onTestFinished }) => {
  const laptop = new Laptop();
  onTestFinished(() => laptop.close());
  const manifest = job("true");
  manifest.metadata.namespace = place.name;
  const resource = running("true", { manifest, outputs: { pods: "status.succeeded" }, delete: "OnSuccess" });
  await laptop.submit(pipeline({ tasks: [{ name: "a", resource }] }));
  expect(task(await laptop.ended(), "a")).toMatchObject({ phase: "Succeeded", outputs: { pods: 1 } });
  await count(place, JOBS, 0);
  await count(place, PODS, 0);
});
