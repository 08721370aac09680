import * as fc from "fast-check";
import { expect, test } from "vitest";
import { ASSIGNMENT_VARIABLE, decodeAssignment } from "../../../runner/contract.ts";
import { Driver, shell } from "../../plan/testing/driver.ts";
import { jobManifest } from "./manifest.ts";

const runner = { name: "leat:1", pullPolicy: "Never", pullSecrets: ["shared"] };

function podOf(task, workspace) {
  const { run, launches } = new Driver({ tasks: [shell("a", task)] });
  return jobManifest({ ...run, status: { workspace } }, launches[0], runner, []).spec.template;
}

test("Pods that share a single-node volume are drawn to each other, beside the task's own affinity", () => {
  const own = { topologyKey: "zone" };
  const { metadata, spec } = podOf(
    { affinity: { podAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [own] } } },
    { claim: "c", singleNode: true },
  );
  const matchLabels = { "leat.dev/workspace": metadata.labels["leat.dev/workspace"] };
  expect(matchLabels["leat.dev/workspace"]).toMatch(/^\w+$/);
  expect(spec.affinity.podAffinity.requiredDuringSchedulingIgnoredDuringExecution).toEqual([
    own,
    { topologyKey: "kubernetes.io/hostname", labelSelector: { matchLabels } },
  ]);
});

test("Pods that share a ReadWriteMany volume may go anywhere", () => {
  expect(podOf({}, { claim: "c", singleNode: false }).spec.affinity).toBeUndefined();
});

test("the operator's pull Secrets join the task's", () => {
  expect(podOf({ imagePullSecrets: [{ name: "own" }] }).spec.imagePullSecrets).toEqual([
    { name: "shared" },
    { name: "own" },
  ]);
});

test("no value is expanded by Kubernetes, in a variable, an argument or the assignment", async () => {
  const expanded = (text) => text.replaceAll(/\$\$|\$\([^)]*\)/g, (found) => (found === "$$" ? "$" : "<expanded>"));
  const env = [{ name: "V", value: "{{ params.v }}" }];
  const tasks = [
    { name: "box", env, container: { image: "any", command: ["{{ params.v }}"], args: ["$({{ params.v }})"] } },
    { name: "call", http: { url: "http://127.0.0.1/", body: "{{ params.v }}" } },
  ];
  const values = fc.string({ unit: fc.constantFrom("$", "$$", "(", ")", "$(HOME)", "$&", "\\", "a") });
  await fc.assert(
    fc.property(values, (v) => {
      const { run, launches } = new Driver({ params: [{ name: "v" }], tasks }, { params: { v } });
      const [box, call] = launches.map(
        (launch) => jobManifest(run, launch, runner, []).spec.template.spec.containers[0],
      );
      const variable = ({ env }, wanted) => expanded(env.find(({ name }) => name === wanted).value);
      const { body } = decodeAssignment(variable(call, ASSIGNMENT_VARIABLE)).assignment.work.spec;
      expect([variable(box, "V"), ...[...box.command, ...box.args].map(expanded), body]).toEqual([v, v, `$(${v})`, v]);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("however long the history, an assignment fits one variable, and says where its list of folders ends", () => {
  const etl = { from: { path: "in.csv" }, to: [{ path: "out.csv" }] };
  const { run, launches } = new Driver({ tasks: [{ name: "a", etl }] });
  const folders = Array.from({ length: 3000 }, (_, n) => `20260101T00${1000 + n}Z-${"x".repeat(63)}`);
  const withVolume = { ...run, status: { workspace: { claim: "c" } } };
  const [{ env }] = jobManifest(withVolume, launches[0], runner, folders.toReversed()).spec.template.spec.containers;
  const { name, value } = env.find((variable) => variable.name === ASSIGNMENT_VARIABLE);
  expect(Buffer.byteLength(`${name}=${value}`)).toBeLessThan(128 * 1024);
  const { liveFolders, unlistedFrom } = decodeAssignment(value).delivery;
  expect(liveFolders.length).toBeGreaterThan(1000);
  expect([...liveFolders, unlistedFrom]).toEqual(folders.slice(0, liveFolders.length + 1));
});

test("Kubernetes never retries an attempt, nor expires its Job, and the Pod has one container", () => {
  const { run, launches } = new Driver({ tasks: [shell("a", { retry: { limit: 3 } })] });
  const { spec } = jobManifest(run, launches[0], runner, []);
  expect(spec).toMatchObject({
    backoffLimit: 0,
    podFailurePolicy: { rules: [{ action: "FailJob" }] },
    template: { spec: { restartPolicy: "Never", containers: [{ name: "task" }] } },
  });
  expect(spec).not.toHaveProperty("ttlSecondsAfterFinished");
});
