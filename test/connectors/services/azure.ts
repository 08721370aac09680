// Azurite, Microsoft's emulator of Azure Storage. It checks keys and signatures.
import { join } from "node:path";
import { ContainerClient, StorageSharedKeyCredential } from "@azure/storage-blob";
import { installOnce } from "../../cluster/machine/installs.ts";
import { type Server, serve } from "../emulators.ts";

export const install = (): Promise<string> =>
  installOnce("azurite", (folder) => [
    ["npm", "install", "--prefix", folder, "--ignore-scripts", "--no-audit", "--no-fund", "azurite@3.37.0"],
  ]);

export const ACCOUNT = "leattests";
export const ACCOUNT_KEY = btoa("the key of the tests' own account");

export interface AzureServer extends Server {
  container(name: string): ContainerClient;
}

export async function start(): Promise<AzureServer> {
  const program = join(await install(), "node_modules/azurite/dist/src/blob/main.js");
  const options = ["--silent", "--disableTelemetry", "--inMemoryPersistence", "--skipApiVersionCheck"];
  const server = await serve((port) => [
    "env",
    `AZURITE_ACCOUNTS=${ACCOUNT}:${ACCOUNT_KEY}`,
    process.execPath,
    program,
    ...options,
    `--blobPort=${port}`,
  ]);
  const credential = new StorageSharedKeyCredential(ACCOUNT, ACCOUNT_KEY);
  return { ...server, container: (name) => new ContainerClient(`${server.url}/${ACCOUNT}/${name}`, credential) };
}
