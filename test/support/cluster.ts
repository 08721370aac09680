// The cluster in $KUBECONFIG. Tests act with kubectl and Helm, as a user does, and read through the API, which is cheaper.
import { randomBytes } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { KubeConfig } from "@kubernetes/client-node";
import { type Api, httpApi } from "../../operator/kube/client/api.ts";
import { JOBS, PIPELINES, PODS, RUNS } from "../../operator/kube/client/kinds.ts";
import { Transport } from "../../operator/kube/client/transport.ts";
import { output, start, until } from "./command.ts";
import { copyExample } from "./examples.ts";
import { hasEnded, pipelineRun, stream } from "./manifests.ts";

/** These tests install and delete things, so they never fall back on the user's own kubeconfig. */
export function kubeConfig() {
  if (!process.env.LEAT_IMAGE || !process.env.KUBECONFIG) throw new Error("no test cluster; run `make test-cluster`");
  const config = new KubeConfig();
  config.loadFromFile(process.env.KUBECONFIG);
  return config;
}

let shared: Api;
export function api() {
  shared ??= httpApi(new Transport(kubeConfig(), () => {}));
  return shared;
}

export const kubectl = (args, input) => output("kubectl", args, { input });

const restricted = (name) => ({
  apiVersion: "v1",
  kind: "Namespace",
  metadata: { name, labels: { "pod-security.kubernetes.io/enforce": "restricted" } },
});

/** Installs or upgrades the chart, and waits until only Pods of the new release are left. */
export async function installChart(values = {}, { chart = "charts/leat", namespace = "leat" } = {}) {
  kubeConfig();
  await kubectl(["apply", "-f", "-"], stream([restricted(namespace)]));
  const [, repository, tag] = /(.*):(.*)/.exec(process.env.LEAT_IMAGE);
  const input = JSON.stringify({ image: { repository, tag }, ...values });
  await output("helm", ["upgrade", "--install", "leat", chart, `--namespace=${namespace}`, "--values=-", "--wait"], {
    input,
  });
  return operatorPods(values.replicas, namespace);
}

export function operatorPods(count = 1, namespace = "leat") {
  const read = async () => (await api().list(PODS, { namespace, labelSelector: "app.kubernetes.io/name=leat" })).items;
  return until(
    read,
    (pods) => pods.length === count && pods.every(({ status }) => status.containerStatuses?.[0].ready),
  );
}

/** A namespace of its own, which enforces the restricted Pod Security level. */
export class Namespace {
  name = `test-${randomBytes(4).toString("hex")}`;

  static async create() {
    kubeConfig();
    const namespace = new Namespace();
    await kubectl(["create", "-f", "-"], stream([restricted(namespace.name)]));
    return namespace;
  }

  kubectl(args, input) {
    return kubectl([`--namespace=${this.name}`, ...args], input);
  }

  /** As `kubectl`, but gives the exit code and both outputs rather than throwing. */
  try(args, input) {
    return start("kubectl", [`--namespace=${this.name}`, ...args], { input }).ended;
  }

  /** The built command, in this namespace. */
  startLeat(...args) {
    return start(resolve("dist/leat.js"), [...args, "-n", this.name]);
  }

  leat(...args) {
    return this.startLeat(...args).ended;
  }

  async list(kind, labelSelector) {
    return (await api().list(kind, { namespace: this.name, labelSelector })).items;
  }

  pipelineWhen(holds, name = "demo") {
    return until(() => api().get(PIPELINES, { namespace: this.name, name }), holds);
  }

  async isIdle() {
    return (await this.list(JOBS)).length + (await this.list(PODS)).length === 0;
  }

  async #filesPod() {
    const [{ status }] = await until(
      () => this.list(RUNS),
      ([run]) => run?.status.workspace,
    );
    const manifest = readFileSync("examples/flights/files-pod.yaml", "utf8");
    return this.#startPod("flights-files", manifest.replace("flights-workspace", status.workspace.claim));
  }

  async #startPod(name, manifest) {
    await this.submit(manifest.replace(/busybox.*/, process.env.BUSYBOX_IMAGE));
    await this.kubectl(["wait", `pod/${name}`, "--for=condition=Ready", "--timeout=2m"]);
    return name;
  }

  async exec(...command) {
    this.files ??= this.#filesPod();
    return this.kubectl(["exec", await this.files, "--", ...command]);
  }

  // From here on, what Laptop offers too.

  submit(...documents) {
    return this.kubectl(["apply", "-f", "-"], stream(documents));
  }

  /** The first run, or the one named, once `holds` accepts it. */
  runWhen(holds, name) {
    return until(
      async () => (await this.list(RUNS)).find(({ metadata }) => (name ?? metadata.name) === metadata.name),
      holds,
    );
  }

  /** Every run, once `holds` accepts the list. */
  runsWhen(holds) {
    return until(() => this.list(RUNS), holds);
  }

  ended(name) {
    return this.runWhen(hasEnded, name);
  }

  async runAgain(pipeline, params) {
    const name = `again-${randomBytes(4).toString("hex")}`;
    await this.submit(pipelineRun(name, { pipeline, params }));
    return this.ended(name);
  }

  async cancel() {
    const { metadata } = await this.runWhen(Boolean);
    await this.kubectl(["patch", "pipelinerun", metadata.name, "--type=merge", "--patch", '{"spec":{"cancel":true}}']);
  }

  async logsCommand(...args) {
    return (await this.leat("logs", ...args)).stdout;
  }

  logOf(task) {
    return this.kubectl(["logs", `--selector=leat.dev/task=${task}`, "--tail=-1"]);
  }

  /** As examples/README.md tells a user to. */
  async copyExample(name) {
    this.files = this.#startPod("example-files", readFileSync("examples/workspace.yaml", "utf8"));
    const folder = mkdtempSync(join(tmpdir(), "leat-example-"));
    try {
      copyExample(name, folder);
      await this.kubectl(["cp", `${folder}/.`, `${await this.files}:/workspace`]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  async upload(file, name) {
    await this.exec("true");
    await this.kubectl(["cp", file, `${await this.files}:/workspace/upload`]);
    await this.exec("mv", "/workspace/upload", `/workspace/${name}`);
  }

  download(name) {
    return this.exec("cat", `/workspace/${name}`);
  }

  async close() {
    await kubectl(["delete", "namespace", this.name, "--wait=false"]);
  }
}
