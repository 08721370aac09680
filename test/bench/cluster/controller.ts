// A controller as a process of this machine, where its memory and processor time can be read.
import { type ChildProcess, spawn } from "node:child_process";
import { mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Command, type Environment, lastLines } from "../../cluster/machine/commands.ts";
import { until } from "../../support/command.ts";

const TICKS_A_SECOND = 100;

export class Controller {
  readonly #child: ChildProcess;
  readonly #log: string;

  /** It ends with this process. If it ends sooner, so does this one. */
  constructor([program, ...args]: Command, env: Environment = {}) {
    const folder = mkdtempSync(join(tmpdir(), "leat-controller-"));
    this.#log = join(folder, "log");
    const log = openSync(this.#log, "w");
    this.#child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ["ignore", log, log] });
    this.#child.on("exit", () => {
      throw new Error(`${program} has ended:\n${lastLines(readFileSync(this.#log, "utf8"), 20)}`);
    });
    process.on("exit", () => {
      this.#child.kill("SIGKILL");
      rmSync(folder, { recursive: true });
    });
  }

  async hasLogged(words: string): Promise<this> {
    await until(() => readFileSync(this.#log, "utf8").includes(words));
    return this;
  }

  get residentBytes(): number {
    return this.#kibibytes("VmRSS") * 1024;
  }

  get peakBytes(): number {
    return this.#kibibytes("VmHWM") * 1024;
  }

  get cpuSeconds(): number {
    const fields = readFileSync(`/proc/${this.#child.pid}/stat`, "utf8").split(") ")[1].split(" ");
    return (Number(fields[11]) + Number(fields[12])) / TICKS_A_SECOND;
  }

  #kibibytes(field: string): number {
    return Number(readFileSync(`/proc/${this.#child.pid}/status`, "utf8").match(`${field}:\\s*(\\d+)`)?.[1]);
  }
}
