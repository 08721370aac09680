// Virtual time. Everything that happens is an event here, and one runs to its end before the next begins.
import type { Random } from "./random.ts";

export const EPOCH = Date.parse("2026-03-01T12:00:00Z");
export const [SECOND, MINUTE] = [1000, 60_000];

/** A process with timers and a clock of its own. */
export class Process {
  isDead = false;
  frozenUntil = 0;
  /** How far its clock is ahead of the cluster's. */
  skew = 0;
}

export interface Timer {
  at: number;
  order: number;
  /** Absent for the cluster's own events. */
  owner?: Process;
  /** Absent once it is cancelled. */
  run?: () => void;
}

const isBefore = (a: Timer, b: Timer): boolean => a.at < b.at || (a.at === b.at && a.order < b.order);

export class Scheduler {
  readonly random: Random;
  readonly #heap: Timer[] = [];
  #count = 0;
  steps = 0;
  /** Milliseconds since the start. Unlike the clocks, it never jumps. */
  elapsed = 0;
  /** How far all clocks have been moved. */
  jumped = 0;
  /** Whose event is running. An event settles only its owner's promises, so this holds through every `await`. */
  current: Process | undefined;

  constructor(random: Random) {
    this.random = random;
  }

  /** The cluster's clock. */
  get now(): number {
    return Math.floor(EPOCH + this.elapsed + this.jumped);
  }

  after(milliseconds: number, run: () => void, owner?: Process): Timer {
    const timer = { at: this.elapsed + milliseconds, order: this.#count++, owner, run };
    this.#push(timer);
    return timer;
  }

  /** After a random delay, which is what orders the events of one seed differently from another's. */
  within(low: number, high: number, run: () => void, owner?: Process): Timer {
    return this.after(this.random.between(low, high), run, owner);
  }

  async runUntil(isDone: () => boolean): Promise<void> {
    while (!isDone() && this.#heap.length > 0) {
      // A tick comes once no promise has anything left to do.
      if (this.step()) await new Promise((resolve) => process.nextTick(resolve));
    }
    this.current = undefined;
  }

  /** Runs the next event, and tells whether it was a process's. */
  step(): boolean {
    const timer = this.#pop();
    if (!timer?.run || timer.owner?.isDead) return false;
    if (timer.owner && timer.owner.frozenUntil > timer.at) {
      timer.at = timer.owner.frozenUntil + this.random.between(0, 5);
      this.#push(timer);
      return false;
    }
    this.steps++;
    this.elapsed = timer.at;
    this.current = timer.owner;
    timer.run();
    return timer.owner !== undefined;
  }

  #push(timer: Timer): void {
    const heap = this.#heap;
    let at = heap.length;
    for (; at > 0 && isBefore(timer, heap[(at - 1) >> 1]); at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = timer;
  }

  #pop(): Timer | undefined {
    const heap = this.#heap;
    const first = heap[0];
    const last = heap.pop();
    if (last === first) return first;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
      if (isBefore(last, heap[child])) break;
      heap[at] = heap[child];
    }
    heap[at] = last;
    return first;
  }
}
