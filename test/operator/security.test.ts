import { CLAIMS, JOBS } from "../../operator/kube/client/kinds.ts";
import { kubectl, Namespace } from "../support/cluster.ts";
import { until } from "../support/command.ts";
import { pipeline, pipelineRun, resource, secret, stream, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const manual = (spec, name) => pipeline({ schedule: { manual: true }, ...spec }, name);

test("a Pipeline reaches nothing of another namespace", async ({ place, expect, onTestFinished }) => {
  const other = await Namespace.create();
  onTestFinished(() => other.close());
  const theirs = ["Pool", "Connection"].map((kind, at) =>
    resource(kind, "theirs", [{ slots: 1 }, { type: "http", url: "http://127.0.0.1:1" }][at]),
  );
  await other.submit(secret("theirs", { key: "sesame" }), ...theirs, manual({ tasks: [{ name: "a" }] }, "theirs"));
  const env = [{ name: "KEY", valueFrom: { secretKeyRef: { name: "theirs", key: "key" } } }];
  const where = { name: "theirs", namespace: other.name };
  const acting = { serviceAccountName: "default" };
  const cases = {
    secret: [{ shell: "true", env }, "MissingSecret"],
    pool: [{ shell: "true", pool: "theirs" }, "PoolNotFound"],
    connection: [{ shell: "true", connections: ["theirs"] }, "ConnectionNotFound"],
    pipeline: [{ pipeline: { name: "theirs" } }, "PipelineNotFound"],
    asset: [{ updates: [`{{ '../${other.name}/theirs' }}`] }, "InvalidAsset"],
    probe: [{ ...acting, sensor: { object: { apiVersion: "v1", kind: "Secret", ...where } } }, "Forbidden"],
    object: [
      { ...acting, resource: { manifest: { apiVersion: "v1", kind: "ConfigMap", metadata: where } } },
      "Forbidden",
    ],
  };
  await place.submit(pipeline({ tasks: Object.entries(cases).map(([name, [fields]]) => ({ name, ...fields })) }));
  const reasons = (run) => Object.keys(cases).map((name) => task(run, name).reason);
  const expected = Object.values(cases).map(([, reason]) => reason);
  const run = await place.runWhen(
    (seen) =>
      ["probe", "object"].every((name) => task(seen, name).finishedAt) &&
      task(seen, "secret").reason === "MissingSecret",
  );
  expect(reasons(run)).toEqual(expected);
});

test("whoever may only create runs brings no definition, and cannot pass as the operator", async ({
  place,
  expect,
}) => {
  await place.submit(manual({ tasks: [{ name: "a" }], handlers: [{ name: "tell" }] }));
  // Without this, a cluster that enforces the permissions of owner references would refuse before the policy is asked.
  await place.kubectl(["create", "role", "delete", "--verb=delete", "--resource=pipelineruns.leat.dev"]);
  await place.kubectl(["create", "rolebinding", "delete", "--role=delete", "--user=runner"]);
  await place.kubectl(["create", "rolebinding", "runner", "--clusterrole=leat-trigger", "--user=runner"]);
  const create = (run) => place.try(["create", "--as=runner", "-f", "-"], stream([run]));
  const status = {
    definition: { tasks: [{ name: "mine", shell: "true" }] },
    tasks: [{ name: "mine", phase: "Pending" }],
  };
  const own = { ...pipelineRun("own", { trigger: { type: "Manual", by: "runner" } }), status };
  await until(
    () => create(own),
    ({ code }) => code === 0,
  );
  expect((await place.ended("own")).status.tasks).toMatchObject([{ name: "a", phase: "Succeeded" }]);

  const owner = { apiVersion: "v1", kind: "ConfigMap", name: "absent", uid: "absent" };
  const patch = JSON.stringify({ metadata: { ownerReferences: [owner] } });
  const triggers = [{ type: "Handler", name: "tell" }, { type: "Backfill" }, { type: "Manual", through: ["other"] }];
  const answers = await Promise.all([
    ...triggers.map((trigger) => create(pipelineRun("other", { trigger }))),
    place.try(["patch", "pipelinerun/own", "--as=runner", "--type=merge", `--patch=${patch}`]),
    place.try(["annotate", "pipelinerun/own", "--as=runner", "leat.dev/restoring=true"]),
  ]);
  expect(answers.map(({ stderr }) => /only the operator|sets a run's owner|hides a run/.exec(stderr)?.[0])).toEqual([
    ...triggers.map(() => "only the operator"),
    "sets a run's owner",
    "hides a run",
  ]);
  await place.kubectl(["patch", "pipelinerun/own", "--as=runner", "--type=merge", '--patch={"spec":{"cancel":true}}']);
});

test("a claim that only has the workspace's name is not taken", async ({ place, expect }) => {
  const spec = { accessModes: ["ReadWriteOnce"], storageClassName: "", resources: { requests: { storage: "1Mi" } } };
  await place.submit({ apiVersion: "v1", kind: CLAIMS.kind, metadata: { name: "demo-workspace" }, spec });
  await place.submit(pipeline({ workspace: {}, tasks: [{ name: "a", shell: "true" }] }));
  expect((await place.runWhen(({ status }) => status?.reason)).status).toMatchObject({
    reason: "WorkspaceUnavailable",
    message: expect.stringContaining("name it in spec.workspace.claim"),
  });
  expect(await place.list(JOBS)).toEqual([]);
});

test("a run whose name another Pipeline's run has taken is told of, and starts once that has gone", async ({
  place,
  expect,
}) => {
  const name = "demo-20260101t0000";
  const tasks = [{ name: "a" }];
  await place.submit(manual({ tasks }, "other"), pipelineRun(name, { pipeline: "other" }));
  await place.ended(name);
  await place.submit(
    pipeline({ schedule: { cron: "@daily", start: "2026-01-01", end: "2026-01-01", catchup: "All" }, tasks }),
  );
  const warnings = () =>
    kubectl(["get", "events", `--namespace=${place.name}`, "--field-selector=reason=RunNotCreated"]);
  expect(await until(warnings, Boolean)).toContain('a run of the Pipeline "other" has that name');
  await place.kubectl(["delete", "pipelinerun", name]);
  await place.runWhen(({ spec, status }) => spec.pipeline === "demo" && status?.phase === "Succeeded", name);
});
