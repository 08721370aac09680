// The two sides of the contract test.
import { readFileSync } from "node:fs";
import { httpApi } from "../../operator/kube/client/api.ts";
import { PODS, POOLS } from "../../operator/kube/client/kinds.ts";
import { Transport } from "../../operator/kube/client/transport.ts";
import { kubeConfig, kubectl, Namespace } from "../support/cluster.ts";
import { clientOf } from "./cluster/client.ts";
import { createCluster } from "./cluster/cluster.ts";
import { Random } from "./random.ts";
import { Process, Scheduler } from "./scheduler.ts";

/** A copy of Pool in another group, which the operator leaves alone. */
export const CUSTOM = { ...POOLS, apiVersion: `contract.${POOLS.apiVersion}` };
const PAGE_SIZE = 2;

export const SCRIPTS = {
  succeeds: "echo done > /dev/termination-log",
  fails: "echo one; echo two; exit 3",
  stopsWell: "trap 'exit 0' TERM; sleep 100 & wait",
  stopsBadly: "trap 'exit 143' TERM; sleep 100 & wait",
};

const untilStopped = (exitCode) => ({ duration: Infinity, stop: () => ({ duration: 100, exit: { exitCode } }) });
const PROGRAMS = {
  [SCRIPTS.succeeds]: { duration: 10, exit: { exitCode: 0, message: "done\n" } },
  [SCRIPTS.fails]: { duration: 10, exit: { exitCode: 3, log: "one\ntwo\n" } },
  [SCRIPTS.stopsWell]: untilStopped(0),
  [SCRIPTS.stopsBadly]: untilStopped(143),
};

const jobsIn = (namespace, image) => (name, script, ownerReferences) => ({
  metadata: { namespace, name, ownerReferences },
  spec: {
    backoffLimit: 0,
    podReplacementPolicy: "Failed",
    podFailurePolicy: {
      rules: [{ action: "FailJob", onPodConditions: [{ type: "DisruptionTarget", status: "True" }] }],
    },
    template: {
      metadata: { labels: { from: "template" } },
      spec: {
        restartPolicy: "Never",
        securityContext: { runAsNonRoot: true, runAsUser: 1000, seccompProfile: { type: "RuntimeDefault" } },
        containers: [
          {
            name: "task",
            image,
            command: ["sh", "-c", script],
            securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ["ALL"] } },
          },
        ],
      },
    },
  },
});

export function simulatedSubject() {
  const scheduler = new Scheduler(new Random(1));
  const cluster = createCluster(scheduler, (pod) => PROGRAMS[pod.spec.containers[0].command[2]]);
  const { server, kubelet } = cluster;
  server.pageSize = PAGE_SIZE;
  const fateOf = () => ({ landsAfter: 1, answeredAfter: 2 });
  const line = { fateOf, originOf: () => ({}), copiesOf: () => 1, streams: new Set(), absences: new Map() };
  const pump = setInterval(() => scheduler.step());
  return {
    api: clientOf(cluster, new Process(), line),
    namespace: "data",
    job: jobsIn("data", "busybox"),
    evict: (pod) => kubelet.evict(pod),
    forceDelete: (pod) => server.delete(PODS, pod, { isForced: true }),
    forgottenVersion() {
      server.compact();
      return "1";
    },
    close: () => clearInterval(pump),
  };
}

export async function realSubject() {
  const definition = readFileSync("crds/pools.yaml", "utf8")
    .replaceAll("leat.dev", "contract.leat.dev")
    .replace("    - leat\n", "    - contract\n");
  const [place] = await Promise.all([Namespace.create(), kubectl(["apply", "-f", "-"], definition)]);
  await kubectl(["wait", "--for=condition=Established", "-f", "-"], definition);
  const transport = new Transport(kubeConfig(), () => {});
  const inSmallPages = (request) =>
    transport.send(request.query?.limit ? { ...request, query: { ...request.query, limit: PAGE_SIZE } } : request);
  const send = async (method, { metadata: { name } }, suffix, body) =>
    (await transport.send({ method, path: `/api/v1/namespaces/${place.name}/pods/${name}${suffix}`, body })).text();
  return {
    api: httpApi({ send: inSmallPages }),
    namespace: place.name,
    job: jobsIn(place.name, process.env.BUSYBOX_IMAGE),
    evict: (pod) =>
      send("POST", pod, "/eviction", {
        apiVersion: "policy/v1",
        kind: "Eviction",
        metadata: { name: pod.metadata.name },
      }),
    forceDelete: (pod) => send("DELETE", pod, "", { gracePeriodSeconds: 0 }),
    // The server keeps a kind's changes from when it began to serve it.
    forgottenVersion: () => "1",
    close: () => Promise.all([place.close(), kubectl(["delete", "-f", "-"], definition)]),
  };
}
