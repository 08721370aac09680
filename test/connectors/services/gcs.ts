// fake-gcs-server, an emulator of Google Cloud Storage. It checks no credentials.
import { join } from "node:path";
import { installGoPrograms } from "../../cluster/machine/go-programs.ts";
import { binDir } from "../../cluster/machine/paths.ts";
import { type Server, serve } from "../emulators.ts";

const PROGRAM = "fake-gcs-server";

export const install = (): Promise<void> =>
  installGoPrograms([{ name: PROGRAM, module: `github.com/fsouza/${PROGRAM}`, version: "v1.54.0", main: "." }]);

export interface GcsServer extends Server {
  /** Makes a bucket, and gives a Connection to it. */
  bucket(name: string): Promise<{ type: "gcs"; url: string; gcs: { endpoint: string; anonymous: boolean } }>;
}

export async function start(): Promise<GcsServer> {
  await install();
  const options = ["-scheme=http", "-host=127.0.0.1", "-backend=memory", "-log-level=error"];
  const server = await serve((port) => [
    join(binDir, PROGRAM),
    ...options,
    `-port=${port}`,
    `-external-url=http://127.0.0.1:${port}`,
  ]);
  return {
    ...server,
    async bucket(name) {
      const made = await fetch(`${server.url}/storage/v1/b`, { method: "POST", body: JSON.stringify({ name }) });
      if (!made.ok) throw new Error(await made.text());
      return { type: "gcs", url: `gs://${name}`, gcs: { endpoint: server.url, anonymous: true } };
    },
  };
}
