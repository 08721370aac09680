// The processes that a program has started. Its process group is not all of them: `timeout`, for one, makes its own.
import { readdirSync, readFileSync } from "node:fs";

interface Process {
  parent: number;
  group: number;
  session: number;
  pid: number;
}

function readProcess(name: string): Process | [] {
  try {
    const stat = readFileSync(`/proc/${name}/stat`, "utf8");
    // The program's name comes before these, in brackets, and may hold anything.
    const [, parent, group, session] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return { pid: Number(name), parent: Number(parent), group: Number(group), session: Number(session) };
  } catch {
    // It has just ended.
    return [];
  }
}

/** Only Linux lists them. */
const allProcesses = (): Process[] =>
  process.platform === "linux"
    ? readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) ? readProcess(name) : []))
    : [];

export class Descendants {
  readonly #leader: number;
  /** Kept between signals, since a process whose parent has ended is known only by its session. */
  readonly #sessions: Set<number>;

  /** `leader` leads a session of its own. */
  constructor(leader: number) {
    this.#leader = leader;
    this.#sessions = new Set([leader]);
  }

  signal(signal: NodeJS.Signals): void {
    for (const group of new Set([this.#leader, ...this.#find().map((one) => one.group)])) {
      try {
        process.kill(-group, signal);
      } catch {
        // The group is already empty.
      }
    }
  }

  #find(all = allProcesses()): Process[] {
    const found = all.filter(({ session }) => this.#sessions.has(session));
    const pids = new Set(found.map(({ pid }) => pid));
    const leavers = all.filter(({ pid, parent }) => pids.has(parent) && !pids.has(pid));
    for (const { session } of leavers) this.#sessions.add(session);
    return leavers.length > 0 ? this.#find(all) : found;
  }
}
