// Which events of each run have been dealt with. Of a run with very many, the older ones are noted only by their time.
import { digest } from "../canonical.ts";
import { isActive } from "../runs.ts";
import { stamp } from "../time.ts";
import type { Occurrence } from "./occurrences.ts";

/** Shared among the runs. */
const MAX_MARKS = 10_000;
const FEW_MARKS = 5;
const UNTIL = "until ";

interface OfRun {
  before: Set<string>;
  /** Every event up to this time has been dealt with. */
  until: number;
  /** Oldest first. */
  done: { mark: string; at: number }[];
  /** The time of the first event that is left for a later pass. */
  leftAt?: number;
  isActive: boolean;
}

const markOf = ({ id }: Occurrence): string => digest(id, 8);
const timeOf = ({ event }: Occurrence): number => Date.parse(event.at);

/** Events are given to it oldest first. */
export class Handled {
  readonly #before: Map<string, string[]>;
  readonly #runs = new Map<string, OfRun>();

  constructor(before: Record<string, string[]> = {}) {
    this.#before = new Map(Object.entries(before));
  }

  has(occurrence: Occurrence): boolean {
    const { before, until } = this.#of(occurrence);
    return timeOf(occurrence) <= until || before.has(markOf(occurrence));
  }

  add(occurrence: Occurrence): void {
    this.#of(occurrence).done.push({ mark: markOf(occurrence), at: timeOf(occurrence) });
  }

  leave(occurrence: Occurrence): void {
    this.#of(occurrence).leftAt ??= timeOf(occurrence);
  }

  get record(): Record<string, string[]> {
    const share = Math.max(FEW_MARKS, Math.floor(MAX_MARKS / this.#runs.size));
    const entries = [...this.#runs].map(
      ([run, { done, until: known, leftAt = Number.POSITIVE_INFINITY, isActive }]) => {
        // A run under way may yet report something that happened a while ago.
        const older = done.length > share ? done.slice(0, isActive ? -share : undefined) : [];
        const until = Math.max(known, older.findLast(({ at }) => at < leftAt)?.at ?? 0);
        const marks = done.flatMap(({ mark, at }) => (at > until ? mark : []));
        return [run, until > 0 ? [UNTIL + stamp(until), ...marks] : marks] as const;
      },
    );
    return Object.fromEntries(entries.filter(([, marks]) => marks.length > 0));
  }

  #of({ event: { run: name = "" }, run }: Occurrence): OfRun {
    const known = this.#runs.get(name);
    if (known) return known;
    const marks = this.#before.get(name) ?? [];
    const until = marks[0]?.startsWith(UNTIL) ? Date.parse(marks[0].slice(UNTIL.length)) : 0;
    const fresh = { before: new Set(marks), until, done: [], isActive: !run || isActive(run) };
    this.#runs.set(name, fresh);
    return fresh;
  }
}
