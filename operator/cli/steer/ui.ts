// `leat ui`: the web page, on loopback.
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createAdaptorServer } from "@hono/node-server";
import { loopbackDoor } from "../../web/doors.ts";
import { createApp } from "../../web/server.ts";
import { countOf, UsageError } from "../usage.ts";
import { localSite } from "./local-site.ts";
import { openSite, type SiteFlags } from "./site.ts";

const DEFAULT_PORT = 8585;

async function listen(server: Server, asked: number | undefined): Promise<number> {
  try {
    await once(server.listen(asked ?? DEFAULT_PORT, "127.0.0.1"), "listening");
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (asked === undefined) return listen(server, 0);
    throw new UsageError(`--port: ${(error as Error).message}; choose another, or 0 for any`);
  }
}

/** By way of a private file, since every user of the machine can read a program's arguments. */
function openBrowser(address: string): void {
  const hasScreen = process.env.DISPLAY ?? process.env.WAYLAND_DISPLAY;
  const opener = process.platform === "darwin" ? "open" : hasScreen && "xdg-open";
  if (!opener) return;
  const folder = mkdtempSync(join(tmpdir(), "leat-ui-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  writeFileSync(join(folder, "open.html"), `<meta http-equiv="refresh" content="0;url=${address}">`);
  spawn(opener, [join(folder, "open.html")], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}

export async function ui(
  files: string[],
  flags: SiteFlags & { port?: string; open: boolean },
  page: URL,
): Promise<void> {
  if (files.length > 0 && (flags.namespace ?? flags.context ?? flags.kubeconfig))
    throw new UsageError("files are for local runs, and -n, --context and --kubeconfig for a cluster; choose one");
  if (files.includes("-"))
    throw new UsageError("the files are read for each run, so standard input will not do; save it");
  const asked = flags.port === undefined ? undefined : flags.port === "0" ? 0 : countOf("--port", flags.port, 65_535);
  const local = flags.local || files.length > 0 ? localSite(files) : undefined;
  const site = local?.site ?? (await openSite(flags));
  // A cluster that cannot be reached is better told here than in the browser.
  await site.whoAmI();

  const key = randomBytes(18).toString("base64url");
  const app = createApp({
    door: loopbackDoor(site, key),
    files: page,
    namespace: flags.namespace,
    onError: console.error,
  });
  const server = createAdaptorServer({ fetch: app.fetch }) as Server;
  const address = `http://127.0.0.1:${await listen(server, asked)}/#key=${key}`;
  console.log(`${site.label} is at ${address}\nWhoever has this address acts as you, until you press Ctrl-C.`);
  if (flags.open && process.stdout.isTTY) openBrowser(address);

  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => {
      server.close().closeAllConnections();
      // The process ends with the last of them.
      if (local?.drivers.interrupt()) console.error("cancelling the runs that the page started");
      else process.exit();
    });
  }
}
