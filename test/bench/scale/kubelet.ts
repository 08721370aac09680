// A stand-in for the kubelet, so that no node is the limit. It reports each Pod as running, and then as succeeded.
import { PODS, type Pod } from "../../../operator/kube/client/kinds.ts";
import { Transport } from "../../../operator/kube/client/transport.ts";
import { api, kubeConfig } from "../../support/cluster.ts";
import { TASK_RESULTS } from "../cluster/argo.ts";
import { follow, lanes } from "../cluster/objects.ts";

const RESULT = JSON.stringify({ outcome: "Succeeded" });

function statusOf({ spec }: Pod, phase: "Running" | "Succeeded", startedAt: string): object {
  const finishedAt = new Date().toISOString();
  const terminated = { exitCode: 0, reason: "Completed", startedAt, finishedAt, message: RESULT };
  const of =
    (state: object) =>
    ({ name, image }) => ({
      name,
      image,
      imageID: `${image}@sha256:${"0".repeat(64)}`,
      containerID: `containerd://${"0".repeat(64)}`,
      ready: "running" in state,
      restartCount: 0,
      state,
    });
  const conditions = ["PodScheduled", "PodReadyToStartContainers", "Initialized", "ContainersReady", "Ready"].map(
    (type, at) => ({
      type,
      status: at < 3 || phase === "Running" ? "True" : "False",
      lastTransitionTime: startedAt,
    }),
  );
  return {
    phase,
    conditions,
    startTime: startedAt,
    initContainerStatuses: spec.initContainers?.map(of({ terminated })),
    containerStatuses: spec.containers.map(of(phase === "Running" ? { running: { startedAt } } : { terminated })),
  };
}

/** What Argo's executor would do from inside the Pod, in one request where it takes several. */
async function reportToArgo({ metadata: { namespace, labels, annotations, ownerReferences } }: Pod): Promise<void> {
  const [prefix, name] = ["workflows.argoproj.io", annotations?.["workflows.argoproj.io/node-id"]];
  if (!name) return;
  const done = { [`${prefix}/workflow`]: labels[`${prefix}/workflow`], [`${prefix}/report-outputs-completed`]: "true" };
  await api().create(TASK_RESULTS, { metadata: { namespace, name, labels: done, ownerReferences } });
}

/** `work` is what a Pod does while it runs. */
export async function standInForKubelet(
  work: (pod: Pod) => Promise<unknown> | undefined = () => undefined,
): Promise<void> {
  const transport = new Transport(kubeConfig(), () => {});
  async function report(pod: Pod, phase: "Running" | "Succeeded", startedAt: string): Promise<void> {
    const path = `/api/v1/namespaces/${pod.metadata.namespace}/pods/${pod.metadata.name}/status`;
    await (await transport.send({ method: "PATCH", path, body: { status: statusOf(pod, phase, startedAt) } })).dump();
  }
  const inTurn = lanes();
  const begun = new Set<string>();
  await follow(PODS, async (pod) => {
    if (pod.status?.phase !== "Pending" || begun.has(pod.metadata.uid)) return;
    begun.add(pod.metadata.uid);
    const startedAt = new Date().toISOString();
    await inTurn(() => report(pod, "Running", startedAt));
    await work(pod);
    await inTurn(() => reportToArgo(pod).then(() => report(pod, "Succeeded", startedAt)));
  });
}
