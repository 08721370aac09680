// The namespaces that one operator serves when several share a cluster: those whose labels match its selector.
import { type KubeObject, NAMESPACES } from "../client/kinds.ts";
import { Reflector, type Surroundings, type Watch } from "./reflector.ts";
import { Store } from "./store.ts";

/** How long a namespace's last operator is given to finish its passes there. */
export const HAND_OVER_MS = 5000;

export class Shard {
  readonly watch: Watch;
  /** Since when each namespace has matched. */
  readonly #matching = new Map<string, number>();
  #served: ReadonlySet<string> = new Set();

  constructor(labelSelector: string, around: Surroundings, onChange: () => void) {
    const store = new Store<KubeObject>({
      slim: ({ metadata }) => ({ metadata }),
      onChange: ({ metadata: { name } }, change) => {
        if (change === "deleted") this.#matching.delete(name);
        else if (!this.#matching.has(name)) this.#matching.set(name, Date.now());
        onChange();
      },
    });
    this.watch = new Reflector(NAMESPACES, { labelSelector }, store, around);
  }

  readonly serves = (namespace: string): boolean => this.#served.has(namespace);

  /** At the start there is nobody to wait for. */
  serveAllMatching(): void {
    this.#served = new Set(this.#matching.keys());
  }

  /** What is to join and to leave now, and when more is. */
  due(now: number): { joining: string[]; leaving: string[]; wakeAt?: number } {
    const waiting = [...this.#matching].flatMap(([name, since]) =>
      this.serves(name) ? [] : { name, at: since + HAND_OVER_MS },
    );
    const later = waiting.flatMap(({ at }) => (at > now ? at : []));
    return {
      joining: waiting.flatMap(({ name, at }) => (at <= now ? name : [])),
      leaving: [...this.#served].filter((name) => !this.#matching.has(name)),
      wakeAt: later.length > 0 ? Math.min(...later) : undefined,
    };
  }

  /** No pass may be under way. If a joining namespace cannot be read whole, none joins, and this rejects. */
  async change(joining: readonly string[], leaving: readonly string[], watches: readonly Watch[]): Promise<void> {
    const staying = [...this.#served].filter((name) => !leaving.includes(name));
    this.#served = new Set([...staying, ...joining]);
    const loads = await Promise.allSettled(watches.map((watch) => watch.load(joining)));
    const failed = loads.find((load) => load.status === "rejected");
    if (failed) this.#served = new Set(staying);
    for (const watch of watches) watch.dropUnserved();
    if (failed) throw failed.reason;
  }
}
