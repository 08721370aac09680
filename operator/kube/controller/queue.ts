import { timerFor } from "../../plan/time.ts";
import { backoff } from "./backoff.ts";

export interface QueueOptions {
  workers: number;
  /** Gives the time at which to look at the key again, if any. A rejection is retried with backoff. */
  reconcile(key: string): Promise<number | undefined>;
}

/** Keys to reconcile. Duplicates merge, and no key is worked on twice at once. */
export class WorkQueue {
  readonly #options: QueueOptions;
  readonly #waiting = new Set<string>();
  readonly #working = new Map<string, Promise<void>>();
  readonly #timers = new Map<string, NodeJS.Timeout>();
  readonly #failures = new Map<string, number>();
  #open = false;
  #paused = false;
  #scheduled = false;

  constructor(options: QueueOptions) {
    this.#options = options;
  }

  get depth(): number {
    return this.#waiting.size;
  }

  add(key: string): void {
    this.#waiting.add(key);
    this.#schedule();
  }

  /** Like `add`, but a key that is backing off keeps its time. For news that a failed pass itself gives rise to. */
  nudge(key: string): void {
    if (!(this.#failures.has(key) && this.#timers.has(key))) this.add(key);
  }

  /** Keys added before this wait for it. */
  start(): void {
    this.#open = true;
    this.#schedule();
  }

  /** Begins no pass until `resume`, and resolves when those under way have ended. */
  async pause(): Promise<void> {
    this.#paused = true;
    await Promise.all(this.#working.values());
  }

  resume(): void {
    this.#paused = false;
    this.#schedule();
  }

  /** Takes no more keys, and resolves when the passes under way have ended. */
  async drain(): Promise<void> {
    this.#open = false;
    await Promise.all(this.#working.values());
    for (const timer of this.#timers.values()) clearTimeout(timer);
  }

  /** Waiting one turn of the event loop merges the events that arrived together, at no cost in latency. */
  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => {
      this.#scheduled = false;
      for (const key of this.#waiting) {
        if (!this.#open || this.#paused || this.#working.size >= this.#options.workers) return;
        if (this.#working.has(key)) continue;
        this.#waiting.delete(key);
        this.#working.set(
          key,
          this.#work(key).finally(() => {
            this.#working.delete(key);
            this.#schedule();
          }),
        );
      }
    });
  }

  async #work(key: string): Promise<void> {
    clearTimeout(this.#timers.get(key));
    this.#timers.delete(key);
    let wakeAt: number | undefined;
    try {
      wakeAt = await this.#options.reconcile(key);
      this.#failures.delete(key);
    } catch {
      const failures = (this.#failures.get(key) ?? 0) + 1;
      this.#failures.set(key, failures);
      wakeAt = Date.now() + backoff(failures, 50, 30_000);
    }
    if (wakeAt !== undefined)
      this.#timers.set(
        key,
        setTimeout(() => this.add(key), timerFor(wakeAt, Date.now())),
      );
  }
}
