// Two releases that divide the namespaces between them by a label.
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { JOBS } from "../../operator/kube/client/kinds.ts";
import { installChart, kubectl, Namespace, operatorPods } from "../support/cluster.ts";
import { output, start, until } from "../support/command.ts";
import { isRunning, pipeline, task } from "../support/manifests.ts";

const [FIRST, SECOND] = ["leat", "leat-second"];

beforeAll(() =>
  Promise.all([
    installChart({ watchNamespaceSelector: { matchExpressions: [{ key: "shard", operator: "DoesNotExist" }] } }),
    installChart(
      {
        watchNamespaceSelector: { matchLabels: { shard: "second" } },
        crds: { enabled: false },
        userRoles: { enabled: false },
      },
      { namespace: SECOND },
    ),
  ]),
);
afterAll(() => Promise.all([output("helm", ["uninstall", "leat", `--namespace=${SECOND}`]), installChart()]));

async function inShard(shard) {
  const place = await Namespace.create();
  onTestFinished(() => place.close());
  if (shard) await kubectl(["label", "namespace", place.name, `shard=${shard}`]);
  return place;
}

async function attemptsEndedBy(release, place) {
  const lines = (await kubectl(["logs", `--namespace=${release}`, "deployment/leat"])).trim().split("\n");
  const own = lines.map((line) => JSON.parse(line)).filter(({ namespace }) => namespace === place.name);
  return own.flatMap(({ msg, task }) => (msg === "attempt ended" ? task : []));
}

async function hasMetricsOf(release, place) {
  const [{ metadata }] = await operatorPods(1, release);
  const path = `/api/v1/namespaces/${release}/pods/${metadata.name}:8080/proxy/metrics`;
  return (await kubectl(["get", `--raw=${path}`])).includes(place.name);
}

test("each release serves its own namespaces, and one that is relabelled moves with its run in flight", async () => {
  const [moving, second, nobodys] = await Promise.all([inShard(), inShard("second"), inShard("third")]);
  const tasks = [
    { name: "before", shell: "true" },
    { name: "during", dependsOn: ["before"], shell: "until [ -e /tmp/go ]; do sleep 0.2; done" },
    { name: "after", dependsOn: ["during"], shell: "true" },
  ];
  await moving.submit(pipeline({ tasks }));
  for (const place of [second, nobodys]) await place.submit(pipeline({ tasks: tasks.slice(0, 1) }));
  const { job } = task(await moving.runWhen(isRunning("during")), "during").attempts[0];
  await second.ended();
  expect([await attemptsEndedBy(FIRST, second), await attemptsEndedBy(SECOND, second)]).toEqual([[], ["before"]]);

  expect(await hasMetricsOf(FIRST, moving)).toBe(true);
  await kubectl(["label", "namespace", moving.name, "shard=second"]);
  await until(async () => !(await hasMetricsOf(FIRST, moving)));
  await moving.kubectl(["exec", `job/${job}`, "--", "touch", "/tmp/go"]);
  expect((await moving.ended()).status.phase).toBe("Succeeded");
  expect(await moving.list(JOBS)).toHaveLength(3);
  expect(await attemptsEndedBy(FIRST, moving)).toEqual(["before"]);
  expect(await attemptsEndedBy(SECOND, moving)).toEqual(["during", "after"]);
  expect((await nobodys.pipelineWhen(Boolean)).status).toEqual({ observedGeneration: -1 });
});

test.each([
  [{ watchNamespace: "a", watchNamespaceSelector: { matchLabels: { a: "b" } } }, "cannot both be set"],
  [{ watchNamespaceSelector: { matchExpressions: [{ key: "a", operator: "In" }] } }, "give values with In and NotIn"],
  [{ watchNamespaceSelector: { shard: "a" } }, "'shard' not allowed"],
  [
    {
      watchNamespaceSelector: {
        matchLabels: { a: "b" },
        matchExpressions: [
          { key: "c", operator: "NotIn", values: ["d", "e"] },
          { key: "f", operator: "Exists" },
        ],
      },
    },
    '"--namespace-selector=a=b,c notin (d,e),f"',
  ],
])("the chart with %j says %s", async (values, words) => {
  const { stdout, stderr } = await start("helm", ["template", "charts/leat", "--values=-"], {
    input: JSON.stringify(values),
  }).ended;
  expect(stdout + stderr).toContain(words);
});
