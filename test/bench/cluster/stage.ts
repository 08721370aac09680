// Clusters for benchmarks. A cluster has a network of its own, so what talks to it runs as another process, inside.
import { mkdtempDisposable, readFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { clientEnvironment } from "../../cluster/clients.ts";
import { type Image, imageVariables } from "../../cluster/images/image.ts";
import { buildOffline } from "../../cluster/images/offline.ts";
import { type Environment, runAttached } from "../../cluster/machine/commands.ts";
import { boot, bootControlPlane, importImage } from "../../cluster/native/boot.ts";
import { installCluster } from "../../cluster/native/cluster.ts";
import { Sandbox } from "../../cluster/sandbox/sandbox.ts";

export class Stage implements AsyncDisposable {
  readonly #sandbox: Sandbox;
  readonly #env: Environment;

  private constructor(sandbox: Sandbox, env: Environment) {
    this.#sandbox = sandbox;
    this.#env = { ...clientEnvironment(sandbox.path("kubeconfig")), ...env };
  }

  /** A whole cluster, with the test images and `others` loaded. */
  static async withNode(...others: Image[]): Promise<Stage> {
    await installCluster();
    const { leat, busybox } = await buildOffline();
    const sandbox = await Sandbox.temporary();
    await sandbox.stopOnFailure(async () => {
      await boot(sandbox);
      for (const image of [leat, busybox, ...others]) await importImage(sandbox, image);
    });
    return new Stage(sandbox, imageVariables({ leat: leat.name, busybox: busybox.name }));
  }

  /** A control plane alone. Unless `isThrottled`, its Job controller may send any number of requests a second. */
  static async withoutNode({ isThrottled = false } = {}): Promise<Stage> {
    await installCluster();
    const sandbox = await Sandbox.temporary();
    await sandbox.stopOnFailure(() => bootControlPlane(sandbox, isThrottled ? [] : ["--kube-api-qps=-1"]));
    return new Stage(sandbox, imageVariables({ leat: "test.invalid/leat:1", busybox: "test.invalid/busybox:1" }));
  }

  /** Calls a function that a file under test/bench exports. Its arguments and its result travel as JSON. */
  async call<T>(file: string, name: string, ...args: unknown[]): Promise<T> {
    await using folder = await mkdtempDisposable(join(tmpdir(), "leat-bench-"));
    const result = join(folder.path, "result.json");
    const call = JSON.stringify({ file: join(import.meta.dirname, "..", file), name, args, result });
    const command = this.#sandbox.onNetwork([process.execPath, join(import.meta.dirname, "inside.ts"), call]);
    if ((await runAttached(command, this.#env)) !== 0) throw new Error(`${name} of ${file} failed`);
    return JSON.parse(await readFile(result, "utf8"));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#sandbox.stop();
  }
}
