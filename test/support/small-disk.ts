// A small tmpfs over a folder, in a mount namespace of its own. It needs Linux.
import { once } from "node:events";
import { mkdirSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { start } from "./command.ts";

export const PAGE = 4096;
const IS_ROOT = process.getuid() === 0;

export class SmallDisk {
  static async over(folder, size) {
    mkdirSync(folder, { recursive: true });
    const script = `mount -t tmpfs -o size=${size} tmpfs "$0" && echo mounted && exec cat`;
    const flags = IS_ROOT ? ["--mount"] : ["--mount", "--map-root-user"];
    const holder = start("unshare", [...flags, "sh", "-c", script, folder], { isInteractive: true });
    const { stderr } = await Promise.race([once(holder.child.stdout, "data"), holder.ended]);
    if (stderr !== undefined) throw new Error(`could not mount a tmpfs: ${stderr}`);
    return Object.assign(new SmallDisk(), { folder, holder });
  }

  /** A path on the disk, as this process can reach it. */
  path(name = "") {
    return join(`/proc/${this.holder.child.pid}/root`, this.folder, name);
  }

  /** The arguments with which `nsenter` runs a command that sees the disk. */
  entering(workingFolder, ...command) {
    const user = IS_ROOT ? [] : ["--user", "--preserve-credentials"];
    const script = 'cd "$0" && exec "$@"';
    return [`--target=${this.holder.child.pid}`, "--mount", ...user, "sh", "-c", script, workingFolder, ...command];
  }

  fillBut(bytes) {
    this.makeRoom();
    const { bavail, bsize } = statfsSync(this.path());
    writeFileSync(this.path(".filler"), Buffer.alloc(Math.max(bavail * bsize - bytes, 0)));
  }

  makeRoom() {
    rmSync(this.path(".filler"), { force: true });
  }

  async close() {
    this.holder.child.stdin.end();
    await this.holder.ended;
  }
}
