import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { mkdir, open, readdir, rm, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Command, capture, type Environment, lastLines, succeeds } from "../machine/commands.ts";
import { interruption } from "../machine/interruption.ts";
import { installPackages } from "../machine/packages.ts";
import { stateDir } from "../machine/paths.ts";
import { cgroupList, createCgroups, ownCgroups, removeCgroups } from "./cgroups.ts";

const script = join(import.meta.dirname, "sandbox.sh");
const temporaryDir = join(stateDir, "temporary");
const WAIT_LIMIT_MS = 120_000;

/** Checks that the machine can hold a sandbox, before anything slow is built for one. */
export async function prepareForSandboxes(): Promise<void> {
  if (process.platform !== "linux" || process.getuid?.() !== 0) {
    throw new Error("Start Docker, or run this as root on Linux to use the native provider.");
  }
  await ownCgroups();
  await installPackages({ iproute2: "ip", iptables: "iptables", tini: "tini" });
}

/**
 * Private network, mount, PID and cgroup namespaces with no route out, for daemons that expect to own a machine.
 * All state is in `dir`, so another process can find a running sandbox again.
 */
export class Sandbox {
  readonly dir: string;

  constructor(dir: string) {
    this.dir = dir;
  }

  /** Starts a sandbox that outlives this process. */
  static async lasting(dir: string): Promise<Sandbox> {
    const sandbox = new Sandbox(dir);
    await sandbox.stop();
    await sandbox.#start("lasting");
    return sandbox;
  }

  /** Starts a sandbox whose processes end with this one, even if it is killed. */
  static async temporary(): Promise<Sandbox> {
    await mkdir(temporaryDir, { recursive: true });
    for (const name of await readdir(temporaryDir)) {
      const earlier = new Sandbox(join(temporaryDir, name));
      if (existsSync(earlier.path("isolated")) && !earlier.isRunning()) await earlier.stop();
    }
    const sandbox = new Sandbox(join(temporaryDir, randomUUID().slice(0, 8)));
    await sandbox.#start("temporary");
    return sandbox;
  }

  path(name: string): string {
    return join(this.dir, name);
  }

  isRunning(): boolean {
    return this.#initPid() !== undefined;
  }

  /** `command`, changed to run wholly inside, from `dir`. */
  inside(command: Command): Command {
    return ["bash", script, "enter", this.dir, this.#requireInitPid(), ...command];
  }

  /** `command`, changed to use the sandbox's network while it keeps the machine's files and processes. */
  onNetwork(command: Command): Command {
    return ["nsenter", "--target", this.#requireInitPid(), "--net", "--", ...command];
  }

  /** Leaves `command` running inside, with its output in `PROGRAM.log` and its id in `PROGRAM.pid`. */
  async startDaemon(command: Command, env: Environment = {}): Promise<void> {
    const stem = this.path(basename(command[0]));
    const detach = ["sh", "-c", 'exec setsid --fork "$@" </dev/null >>"$0" 2>&1', `${stem}.log`] as const;
    const record = ["sh", "-c", 'echo $$ >"$0" && exec "$@"', `${stem}.pid`];
    await capture(this.inside([...detach, ...record, ...command]), { env });
  }

  /** Ends a daemon as a crash would, and waits until it is gone. */
  async killDaemon(program: string): Promise<void> {
    const pid = readFileSync(this.path(`${program}.pid`), "utf8").trim();
    const signal = (name: string): Command => this.inside(["sh", "-c", `kill -${name} ${pid}`]);
    await capture(signal("KILL"));
    await this.waitFor(`${program} to end`, async () => !(await succeeds(signal("0"))));
  }

  async waitFor(
    what: string,
    isReady: () => boolean | Promise<boolean>,
    hasEnded = (): boolean => this.#holderPid() === undefined,
  ): Promise<void> {
    const deadline = Date.now() + WAIT_LIMIT_MS;
    while (!(await isReady())) {
      if (Date.now() > deadline || hasEnded()) {
        throw new Error(`Gave up waiting for ${what}.\n${this.#endsOfLogs()}`);
      }
      await sleep(200, undefined, { signal: interruption });
    }
  }

  /** Ends every process inside and deletes `dir`. Runs no command, so it also works after an interruption. */
  async stop(): Promise<void> {
    if (!existsSync(this.dir)) return;
    if (existsSync(cgroupList(this.dir))) {
      const holder = this.#holderPid();
      if (holder !== undefined) process.kill(Number(holder), "SIGKILL");
      await removeCgroups(this.dir);
    } else if ((await readdir(this.dir)).length > 0) {
      throw new Error(`${this.dir} holds files that are not a cluster's. Name a new or empty folder in CLUSTER_DIR.`);
    }
    await rm(this.dir, { recursive: true, force: true });
  }

  async #start(lifetime: "lasting" | "temporary"): Promise<void> {
    await mkdir(this.dir, { recursive: true });
    await this.stopOnFailure(async () => {
      await createCgroups(this.dir);
      await using log = await open(this.path("sandbox.log"), "w");
      // `cat` ends when this process's end of the pipe closes, however that comes about.
      const [input, keepAlive] = lifetime === "temporary" ? ["pipe" as const, ["cat"]] : [null, ["sleep", "infinity"]];
      const holder = spawn("bash", [script, "create", this.dir, ...keepAlive], {
        cwd: "/",
        detached: true,
        stdio: [input ?? "ignore", log.fd, log.fd],
      });
      holder.unref();
      await writeFile(this.path("pid"), String(holder.pid));
      // The holder cannot be told by its arguments yet: it has none for a moment, while it executes unshare.
      const hasEnded = (): boolean => holder.exitCode !== null || holder.signalCode !== null;
      await this.waitFor("the namespaces", () => existsSync(this.path("isolated")), hasEnded);
    });
  }

  /** Runs a part of the start-up, and leaves nothing behind if it fails. */
  async stopOnFailure(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  /** The process outside whose death ends the sandbox. Its arguments tell it from a later one with the same id. */
  #holderPid(): string | undefined {
    const pid = readIfPresent(this.path("pid"));
    const args = pid ? readIfPresent(`/proc/${pid}/cmdline`).split("\0") : [];
    return args.includes(this.dir) && args.some((arg) => arg.endsWith("/sandbox.sh")) ? pid : undefined;
  }

  #initPid(): string | undefined {
    const holder = this.#holderPid();
    if (holder === undefined) return undefined;
    const status = (pid: string): string => readIfPresent(`/proc/${pid}/status`);
    return readdirSync("/proc").find((pid) => /^\d+$/.test(pid) && status(pid).includes(`\nPPid:\t${holder}\n`));
  }

  #requireInitPid(): string {
    const pid = this.#initPid();
    if (pid === undefined) throw new Error(`Nothing is running in ${this.dir}.`);
    return pid;
  }

  #endsOfLogs(): string {
    return readdirSync(this.dir)
      .filter((name) => name.endsWith(".log"))
      .map((name) => `--- ${name}\n${lastLines(readIfPresent(this.path(name)), 8)}`)
      .join("\n");
  }
}

function readIfPresent(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch {
    return "";
  }
}
