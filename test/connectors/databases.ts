// What starting Postgres and MariaDB has in common.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Command, capture } from "../cluster/machine/commands.ts";
import { freePort } from "../cluster/machine/ports.ts";

export const PASSWORD = "s3cret/p@ss word";

export interface Database {
  port: number;
  /** The private CA that has signed its certificate, which is for its IP address. */
  ca: string;
  stop(): Promise<void>;
}

interface Site {
  folder: string;
  port: number;
  certificate: string;
  key: string;
  /** What to put before a command, since neither server runs as root. */
  asUser: Command;
}

export async function prepare(host: string): Promise<Site> {
  const folder = mkdtempSync(join(tmpdir(), "leat-database-"));
  const isRoot = process.getuid?.() === 0;
  const asUser: Command = isRoot ? ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups"] : ["env"];
  if (isRoot) await capture(["chown", "nobody", folder]);
  const request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
  for (const own of [
    "-subj /CN=ca -keyout ca.key -out ca.pem",
    `-subj /CN=server -addext subjectAltName=IP:${host} -CA ca.pem -CAkey ca.key -keyout server.key -out server.pem`,
  ])
    await capture([...asUser, ...`${request} ${own}`.split(" ")], { cwd: folder });
  const [certificate, key] = [join(folder, "server.pem"), join(folder, "server.key")];
  return { folder, port: await freePort(host), certificate, key, asUser };
}

export async function serve(site: Site, command: Command, ready: RegExp, signal: NodeJS.Signals): Promise<Database> {
  const { folder, port, asUser } = site;
  const [program, ...args] = [...asUser, ...command];
  const server = spawn(program, args, { cwd: folder, stdio: ["ignore", "ignore", "pipe"] });
  const ended = once(server, "exit");
  let log = "";
  await new Promise<void>((resolve, reject) => {
    server.stderr.on("data", (text) => {
      log = (log + text).slice(-4000);
      if (ready.test(log)) resolve();
    });
    ended.then(() => reject(new Error(`${command[0]} did not start:\n${log}`)), reject);
  });
  return {
    port,
    ca: readFileSync(join(folder, "ca.pem"), "utf8"),
    async stop() {
      server.kill(signal);
      await ended;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
