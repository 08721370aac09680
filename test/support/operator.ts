// The operator's own Pods, for tests that disturb them.
import { LEASES } from "../../operator/kube/client/kinds.ts";
import { api, installChart, kubectl, operatorPods } from "./cluster.ts";
import { start, until } from "./command.ts";

/** The name of the Pod that holds the Lease. */
export const leader = async () => (await api().get(LEASES, { namespace: "leat", name: "leat" })).spec.holderIdentity;

/** PID 1 ignores signals from inside its own container, so the Pods are given another one. */
export async function signallableOperator(replicas) {
  await kubectl([
    "patch",
    "--namespace=leat",
    "deployment/leat",
    "--field-manager=helm",
    "--patch",
    JSON.stringify({ spec: { replicas, template: { spec: { shareProcessNamespace: true } } } }),
  ]);
  await kubectl(["rollout", "status", "--namespace=leat", "deployment/leat"]);
  const pods = await operatorPods(replicas);
  await until(leader, (name) => pods.some(({ metadata }) => metadata.name === name));
}

export async function signalOperator(pod, signal) {
  const script = `for p in /proc/[0-9]*; do if grep -qa 'dist/operator[.]js' $p/cmdline; then kill -${signal} \${p#/proc/}; fi; done`;
  await start("kubectl", ["exec", "--namespace=leat", pod, "--", "sh", "-c", script]).ended;
}

export async function restoreOperator() {
  await kubectl(["delete", "--namespace=leat", "deployment/leat"]);
  await installChart();
}
