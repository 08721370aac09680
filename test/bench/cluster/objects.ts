// Making objects and following them, inside a cluster.
import { randomBytes } from "node:crypto";
import type { Kind, KubeObject } from "../../../operator/kube/client/kinds.ts";
import { Reflector } from "../../../operator/kube/controller/reflector.ts";
import { Store } from "../../../operator/kube/controller/store.ts";
import { api, kubectl } from "../../support/cluster.ts";

/** It enforces no Pod Security level, since Argo's Pods do not meet the restricted one by default. */
export async function createNamespace(): Promise<string> {
  const name = `bench-${randomBytes(4).toString("hex")}`;
  await kubectl(["create", "namespace", name]);
  await kubectl(["wait", `--namespace=${name}`, "serviceaccount/default", "--for=create"]);
  return name;
}

/** Calls `listener` with every version of every object from now on, for as long as the process lives. */
export async function follow<T extends KubeObject>(kind: Kind<T>, listener: (object: T) => void): Promise<void> {
  const onChange = (object: T, change: string): void => void (change === "updated" && listener(object));
  const reflector = new Reflector(kind, {}, new Store({ onChange }), { api: api(), onFailure() {} });
  void reflector.run(new AbortController().signal);
  await reflector.synced;
}

/** Pods, Workflows, Pipelines and runs have a phase, and Jobs have counts. */
const outcomeOf = ({ status = {} }): string | undefined =>
  status.phase ?? (status.succeeded ? "Succeeded" : status.failed && "Failed");

/** Gives a function that creates an object of the kind, and resolves when a watch sees it succeed. */
export async function runnerOf(
  kind: Kind<KubeObject>,
  namespace: string,
): Promise<(name: string, spec: object) => Promise<void>> {
  const awaited = new Map<string, PromiseWithResolvers<void>>();
  await follow(kind, (object) => {
    const end = object.metadata.namespace === namespace ? awaited.get(object.metadata.name) : undefined;
    const outcome = outcomeOf(object) ?? "";
    if (outcome === "Succeeded") end?.resolve();
    if (["Failed", "Error", "Invalid"].includes(outcome)) end?.reject(new Error(JSON.stringify(object.status)));
  });
  const inTurn = lanes();
  return async (name, spec) => {
    const end = Promise.withResolvers<void>();
    awaited.set(name, end);
    setTimeout(() => end.reject(new Error(`${kind.kind} ${name} has not ended in an hour`)), 3_600_000).unref();
    await Promise.all([inTurn(() => api().create(kind, { metadata: { namespace, name }, spec })), end.promise]);
  };
}

export interface Step {
  name: string;
  dependsOn: string[];
}

const stepsOf = (count: number, upstreamOf: (at: number) => number[]): Step[] =>
  Array.from({ length: count }, (_, at) => ({ name: `t${at}`, dependsOn: upstreamOf(at).map((other) => `t${other}`) }));

export const SHAPES = {
  chain: (count: number) => stepsOf(count, (at) => (at > 0 ? [at - 1] : [])),
  sideBySide: (count: number) => stepsOf(count, () => []),
  /** Each task has four dependants. */
  tree: (count: number) => stepsOf(count, (at) => (at > 0 ? [Math.floor((at - 1) / 4)] : [])),
};

export const asShellTasks = (steps: Step[]): object[] => steps.map((step) => ({ ...step, shell: "true" }));

/** The least that a Pod can be: a tiny image, and no volumes. */
export const IDLE_POD = {
  restartPolicy: "Never",
  automountServiceAccountToken: false,
  containers: [{ name: "idle", image: process.env.BUSYBOX_IMAGE, command: ["true"] }],
};

/** Gives a function that does the work that it is given in order, eight at a time, as a few clients would. */
export function lanes(): (work: () => Promise<unknown>) => Promise<unknown> {
  const ends: Promise<unknown>[] = Array(8).fill(Promise.resolve());
  return (work) => {
    const end = ends.shift().then(work);
    ends.push(end);
    return end;
  };
}

export function forEachOf(count: number, work: (at: number) => Promise<unknown>): Promise<unknown> {
  const inTurn = lanes();
  return Promise.all(Array.from({ length: count }, (_, at) => inTurn(() => work(at))));
}
