// Argo Workflows, to compare with: compiled from its Go module, and run beside the cluster.
import { copyFile } from "node:fs/promises";
import { join } from "node:path";
import type { Image } from "../../cluster/images/image.ts";
import { buildAround } from "../../cluster/images/offline.ts";
import { installGoPrograms, sourceOf } from "../../cluster/machine/go-programs.ts";
import { binDir } from "../../cluster/machine/paths.ts";
import { kubectl } from "../../support/cluster.ts";
import { configMap, stream } from "../../support/manifests.ts";
import { Controller } from "./controller.ts";

const MODULE = { module: "github.com/argoproj/argo-workflows/v4", version: "v4.0.5" };
const apiVersion = "argoproj.io/v1alpha1";

export const WORKFLOWS = { apiVersion, kind: "Workflow", plural: "workflows" };
export const TASK_RESULTS = { apiVersion, kind: "WorkflowTaskResult", plural: "workflowtaskresults" };

/** The published module lacks the file for Linux, and the one for macOS serves both. */
function patch(source: string): Promise<void> {
  const folder = join(source, "workflow/executor/osspecific");
  return copyFile(join(folder, "signal_darwin.go"), join(folder, "signal_linux.go"));
}

export interface Argo {
  crds: string;
  executor: Image;
}

/** Run it outside the cluster, where the registries can be reached. */
export async function installArgo(): Promise<Argo> {
  await installGoPrograms(
    ["workflow-controller", "argoexec"].map((name) => ({ ...MODULE, name, main: `cmd/${name}`, patch })),
  );
  const crds = join(await sourceOf(MODULE), "manifests/base/crds/minimal");
  return { crds, executor: await buildAround(join(binDir, "argoexec")) };
}

const OFF = JSON.stringify({ enabled: false });

const TUNED = { flags: ["--qps=-1", "--workflow-workers=128"], config: { nodeEvents: OFF, workflowEvents: OFF } };

/** By the contender's name. Without write-back a worker sleeps for a second after each update, which gathers changes. */
const SETTINGS = {
  "Argo, tuned for latency": { ...TUNED, env: { DEFAULT_REQUEUE_TIME: "100ms", INFORMER_WRITE_BACK: "true" } },
  "Argo, tuned for bulk": { ...TUNED, env: { DEFAULT_REQUEUE_TIME: "1s" } },
  "Argo, defaults": { env: {}, flags: [], config: {} },
};

export type Settings = keyof typeof SETTINGS;
export const ARGOS = Object.keys(SETTINGS) as Settings[];
export const TUNED_ARGOS: Settings[] = ARGOS.filter((name) => name.includes("tuned"));

export async function startArgo({ crds, executor }: Argo, settings: Settings): Promise<Controller> {
  const { env, flags, config } = SETTINGS[settings];
  await kubectl(["apply", "--server-side", "--kustomize", crds]);
  await kubectl(["wait", "--for=condition=Established", "crd", "--all"]);
  await kubectl(["apply", "--filename=-"], stream([configMap("workflow-controller-configmap", config)]));
  const command = [join(binDir, "workflow-controller"), `--executor-image=${executor.name}`, ...flags] as const;
  return new Controller(command, { LEADER_ELECTION_DISABLE: "true", ...env }).hasLogged(
    "Persistence configuration disabled",
  );
}

/** Argo's executor reports through the API, under the Pod's own account. */
export async function admitExecutor(namespace: string): Promise<void> {
  const create = (...args: string[]): Promise<string> => kubectl(["create", `--namespace=${namespace}`, ...args]);
  await create("role", "executor", "--verb=create,patch", "--resource=workflowtaskresults.argoproj.io");
  await create("rolebinding", "executor", "--role=executor", `--serviceaccount=${namespace}:default`);
}

export function workflowOf(tasks: { name: string; dependsOn: string[] }[]): object {
  const idle = { name: "idle", container: { image: process.env.BUSYBOX_IMAGE, command: ["true"] } };
  const dag = { tasks: tasks.map(({ name, dependsOn }) => ({ name, template: "idle", dependencies: dependsOn })) };
  return { entrypoint: "main", templates: [{ name: "main", dag }, idle] };
}
