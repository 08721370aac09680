import { EVENTS, JOBS, PODS, RUNS } from "../../operator/kube/client/kinds.ts";
import { until } from "../support/command.ts";
import { isRunning, pipeline, pipelineRun, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const script = (shell, more) => pipeline({ tasks: [{ name: "a", shell }], ...more });
const waitReady = (place) => place.kubectl(["wait", "pipeline/demo", "--for=condition=Ready", "--timeout=3m"]);

test("an apply runs once, the same content starts nothing, and Ready waits for an edit's own run", async ({
  place,
  expect,
}) => {
  await place.submit(script("true"));
  await waitReady(place);
  await place.submit(script("true", { description: "only words" }));
  await waitReady(place);
  expect(await place.list(RUNS)).toHaveLength(1);

  await place.submit(script("sleep 2"));
  await waitReady(place);
  expect((await place.list(RUNS)).map(({ status }) => status.phase)).toEqual(["Succeeded", "Succeeded"]);
  expect(await place.kubectl(["get", "leat"])).toMatch(/pipeline.leat.dev\/demo +Succeeded +1\/1 +[\d.]+s/);
});

test("kubectl get and the Events say which task failed and why", async ({ place, expect }) => {
  await place.submit(script("echo 'disk is full' >&2; exit 4"));
  await place.kubectl(["wait", "pipeline/demo", "--for=condition=Stalled", "--timeout=3m"]);
  for (const kind of ["pipelines", "pipelineruns"]) {
    expect(await place.kubectl(["get", kind])).toMatch(
      /Failed +1\/1 +\S+ +\S+ +task a failed: exit code 4: disk is full/,
    );
  }
  const reasons = async () =>
    (await place.list(EVENTS)).filter(({ source }) => source.component === "leat").map(({ reason }) => reason);
  expect((await until(reasons, (all) => all.length === 4)).sort()).toEqual([
    "RunCreated",
    "RunFailed",
    "RunStarted",
    "TaskFailed",
  ]);
});

test("an edit never changes a run in flight", async ({ place, expect }) => {
  const version = (word) =>
    pipeline({
      tasks: [
        { name: "wait", sensor: { delay: "3s" } },
        { name: "say", dependsOn: ["wait"], shell: `echo '{"word": "${word}"}' > $LEAT_OUTPUT` },
      ],
    });
  await place.submit(version("old"));
  await place.runWhen((run) => run.status.startedAt);
  await place.submit(version("new"));
  await waitReady(place);
  expect((await place.list(RUNS)).map((run) => task(run, "say").outputs.word)).toEqual(["old", "new"]);
});

test("a run made by hand waits for its Pipeline, takes params and an interval, and is pruned in its turn", async ({
  place,
  expect,
}) => {
  const interval = { start: "2026-02-03T00:00:00Z", end: "2026-02-04T00:00:00Z" };
  await place.submit(pipelineRun("early", { params: { env: "prod" }, interval }));
  const { metadata: early } = await place.runWhen((run) => run.status.reason === "PipelineNotFound");
  // Creation times have whole seconds, and this run must be older than the Pipeline's own.
  await until(() => Date.now() >= Date.parse(early.creationTimestamp) + 1000);
  const params = [{ name: "env", default: "dev", enum: ["dev", "prod"] }];
  await place.submit(
    pipeline({
      historyLimit: 2,
      params,
      tasks: [{ name: "a", when: "{{ params.env == 'prod' && ds == '2026-02-03' }}", shell: "true" }],
    }),
  );
  expect(task(await place.ended("early"), "a").phase).toBe("Succeeded");

  await place.submit(pipelineRun("wrong", { params: { env: "test" } }));
  expect((await place.ended("wrong")).status).toMatchObject({
    phase: "Failed",
    message: expect.stringContaining("choose from dev, prod"),
  });
  await until(
    () => place.list(RUNS),
    (runs) => runs.length === 2 && !runs.some(({ metadata }) => metadata.name === "early"),
  );
  await until(() => place.isIdle());
});

test("deleting a Pipeline removes its runs, Jobs, Pods and workspace", async ({ place, expect }) => {
  await place.submit(script("sleep 600", { workspace: { size: "1Gi" } }), pipelineRun("by-hand"));
  await place.runWhen(isRunning("a"), "by-hand");
  const left = () => place.kubectl(["get", "pipelineruns,jobs,pods,pvc", "--output=name"]);
  expect(await left()).toContain("persistentvolumeclaim/demo-workspace");
  await place.kubectl(["delete", "pipeline/demo"]);
  await until(left, (names) => names === "");
});

test("a file sensor holds no Pod between checks", async ({ place, expect }) => {
  await place.submit(pipeline({ tasks: [{ name: "a", sensor: { path: "absent.csv", every: "1h" } }] }));
  await place.runWhen((run) => task(run, "a").nextAt);
  await until(() => place.isIdle());
  expect(task(await place.runWhen(Boolean), "a")).toMatchObject({ phase: "Waiting", attempts: [{ checks: 1 }] });
});

test("Pod settings reach the Pod, a task's own over the defaults", async ({ place, expect }) => {
  const affinity = {
    nodeAffinity: {
      preferredDuringSchedulingIgnoredDuringExecution: [
        { weight: 1, preference: { matchExpressions: [{ key: "fast", operator: "Exists" }] } },
      ],
    },
  };
  const defaults = {
    serviceAccountName: "loader",
    imagePullSecrets: [{ name: "registry" }],
    labels: { team: "data", tier: "low" },
    annotations: { note: "kept" },
    nodeSelector: { "kubernetes.io/os": "linux" },
    tolerations: [{ key: "batch", operator: "Exists" }],
    resources: { limits: { memory: "300Mi" } },
    volumes: [{ name: "settings", configMap: { name: "kube-root-ca.crt" } }],
    podSecurityContext: { runAsUser: 2000 },
  };
  const own = {
    image: process.env.LEAT_IMAGE,
    imagePullPolicy: "Never",
    labels: { tier: "high" },
    affinity,
    resources: { requests: { cpu: "10m" } },
    volumeMounts: [{ name: "settings", mountPath: "/settings" }],
    securityContext: { runAsGroup: 3000 },
  };
  const manifest = pipeline({
    defaults,
    tasks: [
      {
        name: "a",
        ...own,
        shell: "echo $(id -u) $(id -g) $(ls /settings /run/secrets/kubernetes.io/serviceaccount/token)",
      },
    ],
  });
  await place.submit({ apiVersion: "v1", kind: "ServiceAccount", metadata: { name: "loader" } }, manifest);
  const run = await place.ended();
  expect(await place.logOf("a")).toMatch(/^2000 3000 .*token .*ca.crt/);
  const [[job], [pod]] = [await place.list(JOBS), await place.list(PODS)];
  expect(pod).toMatchObject({
    metadata: { labels: { team: "data", tier: "high" }, annotations: { note: "kept" } },
    spec: {
      serviceAccountName: "loader",
      imagePullSecrets: defaults.imagePullSecrets,
      nodeSelector: defaults.nodeSelector,
      tolerations: expect.arrayContaining(defaults.tolerations),
      affinity,
      containers: [{ imagePullPolicy: "Never", resources: { limits: { memory: "300Mi" }, requests: { cpu: "10m" } } }],
    },
  });
  expect(job).toMatchObject({ metadata: { ownerReferences: [{ uid: run.metadata.uid }] }, spec: { backoffLimit: 0 } });
});

test("a task has no API token by default, and a pruned run's rows leave the workspace", async ({ place, expect }) => {
  const tasks = [
    { name: "write", shell: "test ! -e /run/secrets/kubernetes.io; printf 'a\\n1\\n' > in.csv" },
    { name: "read", dependsOn: ["write"], etl: { from: { path: "in.csv" } } },
    { name: "copy", dependsOn: ["read"], etl: { from: { task: "read" }, to: [{ path: "out.csv" }] } },
  ];
  await place.submit(pipeline({ tasks }));
  const first = await place.ended();
  expect(await place.exec("ls", "/workspace/.leat/runs/demo")).toContain(first.metadata.name);
  await place.kubectl(["delete", "pipelinerun", first.metadata.name]);
  await place.submit(pipelineRun("second"));
  await place.ended("second");
  expect(await place.exec("ls", "/workspace/.leat/runs/demo")).toMatch(/^\w+-second\n$/);
});
