// One watch. Its events keep their order, however late they come.
import type { Process, Scheduler } from "../scheduler.ts";
import type { Line } from "./client.ts";
import { matcher } from "./selectors.ts";
import type { Change } from "./server.ts";

const END = Symbol("end");

export class WatchStream {
  readonly kind: string;
  readonly #scheduler: Scheduler;
  readonly #owner: Process;
  readonly #close: () => void;
  #pending = [];
  #wake: (() => void) | undefined;
  #heldUntil = 0;

  constructor(
    { server, scheduler },
    owner: Process,
    line: Line,
    kind,
    selection,
    { resourceVersion, seconds, signal },
  ) {
    this.kind = kind.kind;
    this.#scheduler = scheduler;
    this.#owner = owner;
    const matches = matcher(selection);
    const pass = (change: Change) => {
      if (owner.isDead) return this.#close();
      const [was, is] = [change.before && matches(change.before), change.type !== "DELETED" && matches(change.object)];
      if (!was && !is) return;
      const type = was ? (is ? "MODIFIED" : "DELETED") : "ADDED";
      for (let copies = line.copiesOf(change); copies > 0; copies--) this.#send({ type, object: change.object });
    };
    const abort = () => this.cut(signal.reason);
    const stopListening = server.listen(kind, pass);
    const timeout = scheduler.after(seconds * 1000, () => {
      this.#send({ type: "BOOKMARK", object: { metadata: { resourceVersion: String(server.version) } } });
      this.#send(END);
      stopListening();
    });
    this.#close = () => {
      stopListening();
      timeout.run = undefined;
      line.streams.delete(this);
      signal.removeEventListener("abort", abort);
    };
    line.streams.add(this);
    signal.addEventListener("abort", abort);
    const missed = server.changesSince(kind, resourceVersion);
    if (signal.aborted) abort();
    else if (missed) missed.forEach(pass);
    else this.#send({ type: "ERROR", object: { code: 410, message: "too old resource version" } });
  }

  /** Nothing arrives for a while. */
  hold(milliseconds: number): void {
    this.#heldUntil = this.#scheduler.elapsed + milliseconds;
  }

  /** What has not arrived is lost with the connection. */
  cut(error: Error): void {
    this.#close();
    this.#pending = [];
    this.#heldUntil = 0;
    this.#send(error);
  }

  async *events() {
    try {
      for (;;) {
        while (this.#pending.length === 0 || this.#heldUntil > this.#scheduler.elapsed) await this.#arrival();
        const event = this.#pending.shift();
        if (event === END) return;
        if (event instanceof Error) throw event;
        yield event;
        if (event.type === "ERROR") return;
      }
    } finally {
      this.#close();
    }
  }

  #arrival(): Promise<void> {
    if (this.#pending.length > 0) this.#deliver();
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  #send(event): void {
    if (this.#pending.push(event) === 1) this.#deliver();
  }

  #deliver(): void {
    const held = Math.max(this.#heldUntil - this.#scheduler.elapsed, 0);
    this.#scheduler.within(held + 0.5, held + 15, () => this.#wake?.(), this.#owner);
  }
}
