import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { clientEnvironment, installClients } from "../clients.ts";
import { type Image, imageVariables, type TestImages } from "../images/image.ts";
import { type Command, runAttached } from "../machine/commands.ts";
import { installGoPrograms } from "../machine/go-programs.ts";
import { installPackages } from "../machine/packages.ts";
import { step } from "../machine/progress.ts";
import { nodePrograms } from "../programs.ts";
import type { Service } from "../provider.ts";
import { prepareForSandboxes, type Sandbox } from "../sandbox/sandbox.ts";
import { boot, importImage } from "./boot.ts";
import { CNI_PLUGINS, NODE_IP } from "./configuration.ts";

export async function installCluster(): Promise<void> {
  await prepareForSandboxes();
  await installPackages({
    conntrack: "conntrack",
    "containernetworking-plugins": `${CNI_PLUGINS}/bridge`,
    openssl: "openssl",
    runc: "runc",
  });
  await installGoPrograms(nodePrograms);
  await installClients();
}

/** One node of real Kubernetes in a sandbox. */
export class NativeCluster implements Service {
  readonly #sandbox: Sandbox;
  /** Holds the variables that name the loaded images. Its presence says that the boot finished. */
  readonly #imagesFile: string;

  constructor(sandbox: Sandbox) {
    this.#sandbox = sandbox;
    this.#imagesFile = sandbox.path("images.json");
  }

  isUp(): boolean {
    return existsSync(this.#imagesFile) && this.#sandbox.isRunning();
  }

  async boot(): Promise<void> {
    await step("Starting Kubernetes", () => boot(this.#sandbox));
    await writeFile(this.#imagesFile, "{}");
  }

  async load({ leat, busybox }: TestImages<Image>): Promise<void> {
    await step(`Loading ${leat.name}`, async () => {
      for (const image of [busybox, leat]) await importImage(this.#sandbox, image);
    });
    await writeFile(this.#imagesFile, JSON.stringify(imageVariables({ leat: leat.name, busybox: busybox.name })));
  }

  async exec(command: Command): Promise<number> {
    const restart = [process.execPath, join(import.meta.dirname, "restart-api-server.ts"), this.#sandbox.dir];
    return runAttached(this.#sandbox.onNetwork(command), {
      RESTART_API_SERVER: JSON.stringify(restart),
      HOST_ADDRESS: NODE_IP,
      ...clientEnvironment(this.#sandbox.path("kubeconfig")),
      ...JSON.parse(await readFile(this.#imagesFile, "utf8")),
    });
  }

  stop(): Promise<void> {
    return this.#sandbox.stop();
  }
}
