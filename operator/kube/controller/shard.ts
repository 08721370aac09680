// The namespaces that one operator serves when several share a cluster: those whose labels match its selector.
import { type KubeObject, NAMESPACES } from "../client/kinds.ts";
import { Reflector, type Surroundings, type Watch } from "./reflector.ts";
import { Store } from "./store.ts";

/** How long a namespace's last operator is given to finish its passes there. */
export const HAND_OVER_MS = 5000;

export class Shard {
  readonly watch: Watch;
  /** The namespaces that match, each with the time from which it may be served. */
  readonly #matching = new Map<string, number>();
  readonly #served = new Set<string>();

  constructor(labelSelector: string, around: Surroundings, onChange: () => void) {
    const store = new Store<KubeObject>({
      slim: ({ metadata }) => ({ metadata }),
      onChange: ({ metadata: { name } }, change) => {
        if (change === "deleted") this.#matching.delete(name);
        else if (!this.#matching.has(name)) this.#matching.set(name, Date.now() + HAND_OVER_MS);
        onChange();
      },
    });
    this.watch = new Reflector(NAMESPACES, { labelSelector }, store, around);
  }

  readonly serves = (namespace: string): boolean => this.#served.has(namespace);

  /** At the start there is nobody to wait for. */
  serveAllMatching(): void {
    for (const name of this.#matching.keys()) {
      this.#matching.set(name, 0);
      this.#served.add(name);
    }
  }

  /** What is to join and to leave now, and when more is. One that was away and is back leaves, and joins anew. */
  due(now: number): { joining: string[]; leaving: string[]; wakeAt?: number } {
    const mayServe = (name: string): boolean => (this.#matching.get(name) ?? Number.POSITIVE_INFINITY) <= now;
    const later = [...this.#matching.values()].filter((from) => from > now);
    return {
      joining: [...this.#matching.keys()].filter((name) => mayServe(name) && !this.serves(name)),
      leaving: [...this.#served].filter((name) => !mayServe(name)),
      wakeAt: later.length > 0 ? Math.min(...later) : undefined,
    };
  }

  /** No pass may be under way. If a joining namespace cannot be read whole, none joins, and this rejects. */
  async change(watches: readonly Watch[]): Promise<{ joined: string[]; left: string[] }> {
    const { joining } = this.due(Date.now());
    for (const name of joining) this.#served.add(name);
    const loads = await Promise.allSettled(watches.map((watch) => watch.load(joining)));
    const failed = loads.find((load) => load.status === "rejected");
    // Asked only now: during a slow read, a namespace may have gone to an operator that is already at work there.
    const { leaving } = this.due(Date.now());
    for (const name of failed ? [...leaving, ...joining] : leaving) this.#served.delete(name);
    for (const watch of watches) watch.dropUnserved();
    if (failed) throw failed.reason;
    return { joined: joining, left: leaving };
  }
}
