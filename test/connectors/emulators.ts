// Starts the emulators of the object stores.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "../cluster/machine/commands.ts";
import { freePort } from "../cluster/machine/ports.ts";

export interface Server {
  url: string;
  stop(): Promise<void>;
}

/** Runs a program in a folder of its own, and waits until it listens. */
export async function serve(commandFor: (port: number) => Command, host = "127.0.0.1"): Promise<Server> {
  const [port, cwd] = [await freePort(host), mkdtempSync(join(tmpdir(), "leat-store-"))];
  const [program, ...args] = commandFor(port);
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, TMPDIR: cwd },
    stdio: ["ignore", "ignore", "pipe"],
  });
  let said = "";
  child.stderr.on("data", (text) => {
    said = `${said}${text}`.slice(-2000);
  });
  const exited = once(child, "exit");
  for (let listens = false; !listens; await sleep(50)) {
    if (child.exitCode !== null) throw new Error(`${program} ended at its start:\n${said}`);
    const socket = connect(port, host);
    listens = await once(socket, "connect").then(Boolean, () => false);
    socket.destroy();
  }
  return {
    url: `http://${host}:${port}`,
    async stop() {
      child.kill("SIGKILL");
      await exited;
      rmSync(cwd, { recursive: true, force: true });
    },
  };
}
