import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { K3sContainer, type StartedK3sContainer } from "@testcontainers/k3s";
import { clientEnvironment, installClients } from "./clients.ts";
import { imageVariables } from "./images/image.ts";
import { buildWithDocker } from "./images/with-docker.ts";
import { capture, type Environment, runAttached } from "./machine/commands.ts";
import { freePort } from "./machine/ports.ts";
import { step } from "./machine/progress.ts";
import type { Provider, Service } from "./provider.ts";

const K3S_IMAGE = "rancher/k3s:v1.34.1-k3s1";
const API_PORT = 6443;

const SERVER = [
  "server",
  "--node-name=node",
  "--disable=traefik,servicelb,metrics-server",
  // On a nearly full disk the defaults would evict Pods and delete the loaded images, which cannot be pulled again.
  "--kubelet-arg=eviction-hard=memory.available<100Mi",
  "--kubelet-arg=image-gc-high-threshold=100",
];

/** For a machine whose own Docker daemon can pull images. */
export const k3s: Provider = { startCluster, startDocker };

async function startCluster(): Promise<Service> {
  await installClients();
  const images = await buildWithDocker();
  // A port that Docker chose would change with a restart.
  const port = { container: API_PORT, host: await freePort() };
  const container = await step("Starting k3s", () =>
    new K3sContainer(K3S_IMAGE).withCommand(SERVER).withExposedPorts(port).start(),
  );
  const dir = await mkdtemp(join(tmpdir(), "leat-k3s-"));
  const stop = async (): Promise<void> => {
    await rm(dir, { recursive: true, force: true });
    await container.stop();
  };
  const kubeconfig = join(dir, "kubeconfig");
  // k3s is one process, so the node and its Pods restart with the API server.
  const RESTART_API_SERVER = JSON.stringify(["docker", "restart", "-t", "0", container.getId()]);
  const env = { ...clientEnvironment(kubeconfig), ...imageVariables(images), RESTART_API_SERVER, HOST_ADDRESS: "" };
  try {
    const gateway = "--format={{range .NetworkSettings.Networks}}{{.Gateway}}{{end}}";
    env.HOST_ADDRESS = (await capture(["docker", "inspect", gateway, container.getId()])).trim();
    await writeFile(kubeconfig, container.getKubeConfig(), { mode: 0o600 });
    await step("Loading images", () => load(container, Object.values(images), join(dir, "images.tar")));
    await waitUntilUsable(env);
  } catch (error) {
    await stop();
    throw error;
  }
  return { exec: (command) => runAttached(command, env), stop };
}

async function load(container: StartedK3sContainer, names: string[], archive: string): Promise<void> {
  const target = "/tmp/images.tar";
  await capture(["docker", "save", "--output", archive, ...names]);
  await container.copyFilesToContainer([{ source: archive, target }]);
  const socket = "/run/k3s/containerd/containerd.sock";
  const command = ["ctr", "--address", socket, "--namespace", "k8s.io", "images", "import", target];
  const { exitCode, output } = await container.exec(command);
  if (exitCode !== 0) throw new Error(`k3s could not import ${names.join(" and ")}:\n${output}`);
}

/** The library's own wait ends before a Pod can be admitted or placed. */
async function waitUntilUsable(env: Environment): Promise<void> {
  const wait = ["kubectl", "wait", "--timeout=120s"] as const;
  for (const object of ["node/node", "serviceaccount/default", "storageclass/local-path"]) {
    await capture([...wait, "--for=create", object], { env });
  }
  await capture([...wait, "--for=condition=Ready", "node/node"], { env });
}

async function startDocker(): Promise<Service> {
  const env = imageVariables(await buildWithDocker());
  // The daemon is the machine's own, and stays.
  return { exec: (command) => runAttached(command, env), stop: async () => {} };
}
