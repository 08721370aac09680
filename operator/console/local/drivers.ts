// The `leat run` processes that carry out what is asked of local runs.
import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { SiteError } from "../site-error.ts";

export interface Driver {
  pid: number;
  /** Resolves once `holds` does. Throws what the process said if it ends before. */
  until<T>(holds: () => T | undefined): Promise<T>;
}

export class Drivers {
  readonly #script: string;
  readonly #files: readonly string[];
  readonly #children = new Set<ChildProcess>();

  constructor(script: string, files: readonly string[]) {
    this.#script = script;
    this.#files = files;
  }

  /** `document` is read before the files. */
  start(flags: string[], document?: object): Driver {
    if (this.#files.length === 0)
      throw new SiteError(
        "that takes the Pipeline's files; go on with leat run FILE --run NAME, adding --approve TASK or --resume, or name them to leat ui",
      );
    const files = [...(document ? ["-"] : []), ...this.#files];
    // In its own process group, so that one Ctrl-C does not reach it twice.
    const child = spawn(process.execPath, [this.#script, "run", ...flags, "--", ...files], {
      stdio: ["pipe", "ignore", "pipe"],
      detached: true,
    });
    this.#children.add(child.on("close", () => this.#children.delete(child)));
    child.stdin.on("error", () => {}).end(document && JSON.stringify(document));
    let said = "";
    child.stderr.setEncoding("utf8").on("data", (text) => {
      said = (said + text).slice(-4000);
    });
    const until = async <T>(holds: () => T | undefined): Promise<T> => {
      for (;;) {
        const hasEnded = !this.#children.has(child);
        const value = holds();
        if (value) return value;
        if (hasEnded) throw new SiteError(said.trim() || "leat run ended before it had begun");
        await sleep(100);
      }
    };
    return { pid: child.pid ?? 0, until };
  }

  /** As Ctrl-C does. Tells how many there are. */
  interrupt(): number {
    for (const child of this.#children) child.kill("SIGINT");
    return this.#children.size;
  }
}
