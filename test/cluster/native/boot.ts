import { delimiter, join } from "node:path";
import { clientEnvironment } from "../clients.ts";
import type { Image } from "../images/image.ts";
import { buildPause } from "../images/offline.ts";
import { type Command, capture, succeeds } from "../machine/commands.ts";
import { binDir } from "../machine/paths.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import { BRIDGE, NODE_IP, SERVICE_RANGE, writeConfiguration } from "./configuration.ts";
import { createVolumePool } from "./volumes.ts";

/** File names are relative to the sandbox's folder. */
const FLAGS = {
  containerd: ["--config=containerd.toml"],
  // The benchmarks write gigabytes between two compactions.
  etcd: ["--data-dir=/run/etcd", `--quota-backend-bytes=${8 * 2 ** 30}`],
  "kube-apiserver": [
    "--etcd-servers=http://127.0.0.1:2379",
    `--advertise-address=${NODE_IP}`,
    `--service-cluster-ip-range=${SERVICE_RANGE}`,
    "--tls-cert-file=tls.crt",
    "--tls-private-key-file=tls.key",
    "--token-auth-file=tokens.csv",
    "--authorization-mode=RBAC",
    "--service-account-key-file=sa.key",
    "--service-account-signing-key-file=sa.key",
    "--service-account-issuer=https://kubernetes.default.svc",
    "--kubelet-preferred-address-types=InternalIP",
    // As strict about owner references as OpenShift is.
    "--enable-admission-plugins=OwnerReferencesPermissionEnforcement",
  ],
  "kube-controller-manager": [
    "--kubeconfig=kubeconfig",
    "--leader-elect=false",
    "--service-account-private-key-file=sa.key",
    "--root-ca-file=tls.crt",
    "--flex-volume-plugin-dir=/var/lib/kubelet/volume-plugins",
  ],
  "kube-scheduler": ["--kubeconfig=kubeconfig", "--leader-elect=false"],
  kubelet: ["--kubeconfig=kubeconfig", "--config=kubelet.json", `--node-ip=${NODE_IP}`],
  "kube-proxy": ["--kubeconfig=kubeconfig", "--conntrack-max-per-core=0", "--oom-score-adj=0"],
} as const;

const CTR: Command = [join(binDir, "ctr"), "--namespace=k8s.io"];

/** Starts Kubernetes in an empty sandbox, and returns when it can run a Pod. */
export async function boot(sandbox: Sandbox): Promise<void> {
  const env = clientEnvironment(sandbox.path("kubeconfig"));
  const pause = await buildPause();
  await writeConfiguration(sandbox.dir, pause.name);
  await createBridge(sandbox);

  await start(sandbox, "containerd", "etcd", "kube-apiserver");
  await sandbox.waitFor("containerd", () => succeeds(sandbox.inside([...CTR, "version"])));
  await importImage(sandbox, pause);
  await waitForKubectl(sandbox, "the API server", "get", "--raw=/readyz");

  await start(sandbox, "kube-controller-manager", "kube-scheduler", "kubelet", "kube-proxy");
  const input = JSON.stringify(await createVolumePool(sandbox.path("volumes")));
  await capture(sandbox.onNetwork(["kubectl", "create", "--validate=false", "--filename=-"]), { env, input });
  await waitForKubectl(sandbox, "the node", "wait", "node/node", "--for=condition=Ready", "--timeout=10s");
  await waitForKubectl(sandbox, "the default service account", "get", "serviceaccount/default");
}

/** Starts only etcd, the API server and the controller manager, so that no Pod is ever scheduled. */
export async function bootControlPlane(sandbox: Sandbox, controllerFlags: readonly string[]): Promise<void> {
  await writeConfiguration(sandbox.dir, "none");
  await createBridge(sandbox);
  await start(sandbox, "etcd", "kube-apiserver");
  await waitForKubectl(sandbox, "the API server", "get", "--raw=/readyz");
  const manager = "kube-controller-manager";
  await sandbox.startDaemon([join(binDir, manager), ...FLAGS[manager], ...controllerFlags]);
  await waitForKubectl(sandbox, "the default service account", "get", "serviceaccount/default");
}

function waitForKubectl(sandbox: Sandbox, what: string, ...args: string[]): Promise<void> {
  const env = clientEnvironment(sandbox.path("kubeconfig"));
  return sandbox.waitFor(what, () => succeeds(sandbox.onNetwork(["kubectl", ...args]), { env }));
}

/** Kills the API server and starts another. It does not wait for that to answer. */
export async function restartApiServer(sandbox: Sandbox): Promise<void> {
  await sandbox.killDaemon("kube-apiserver");
  await start(sandbox, "kube-apiserver");
}

export async function importImage(sandbox: Sandbox, { name, archive }: Image): Promise<void> {
  const present = await capture(sandbox.inside([...CTR, "images", "list", "--quiet"]));
  if (!present.split("\n").includes(name)) await capture(sandbox.inside([...CTR, "images", "import", archive]));
}

async function start(sandbox: Sandbox, ...daemons: (keyof typeof FLAGS)[]): Promise<void> {
  // containerd must find its own shim, not the older one that comes with Debian's Docker.
  const env = { PATH: [binDir, process.env.PATH].join(delimiter) };
  for (const daemon of daemons) await sandbox.startDaemon([daemon, ...FLAGS[daemon]], env);
}

async function createBridge(sandbox: Sandbox): Promise<void> {
  const input = `link add ${BRIDGE} type bridge
address add ${NODE_IP}/24 dev ${BRIDGE}
link set ${BRIDGE} up
route add ${SERVICE_RANGE} dev ${BRIDGE}
`;
  await capture(sandbox.onNetwork(["ip", "-batch", "-"]), { input });
}
