// One person's way to a site. Their tabs share mirrors, and nobody else does.
import type { Filter, Mirror, Site } from "../console/site.ts";
import type { Kind, KubeObject } from "../kube/client/kinds.ts";

/** A mirror outlives its last reader by this long, since the next page often needs the same. */
const LINGER_MS = 30_000;

interface Shared {
  mirror: Mirror<KubeObject>;
  listeners: Set<() => void>;
  stop: AbortController;
  expiry?: NodeJS.Timeout;
}

export class Viewer {
  readonly site: Site;
  readonly #shared = new Map<string, Shared>();

  constructor(site: Site) {
    this.site = site;
  }

  get isIdle(): boolean {
    return this.#shared.size === 0;
  }

  /** As `Site.mirror`. Asking again with the same `onChange` adds nothing. */
  mirror<T extends KubeObject>(kind: Kind<T>, filter: Filter, onChange: () => void, signal: AbortSignal): Mirror<T> {
    const key = JSON.stringify([kind.kind, filter]);
    const shared = this.#shared.get(key) ?? this.#open(key, kind, filter);
    if (!shared.listeners.has(onChange)) {
      clearTimeout(shared.expiry);
      shared.listeners.add(onChange);
      signal.addEventListener("abort", () => this.#leave(key, shared, onChange));
    }
    return shared.mirror as Mirror<T>;
  }

  #open(key: string, kind: Kind<KubeObject>, filter: Filter): Shared {
    const [listeners, stop] = [new Set<() => void>(), new AbortController()];
    const tell = (): void => {
      for (const listener of listeners) listener();
    };
    const shared = { mirror: this.site.mirror(kind, filter, tell, stop.signal), listeners, stop };
    this.#shared.set(key, shared);
    return shared;
  }

  #leave(key: string, shared: Shared, listener: () => void): void {
    shared.listeners.delete(listener);
    if (shared.listeners.size > 0) return;
    shared.expiry = setTimeout(() => {
      this.#shared.delete(key);
      shared.stop.abort();
    }, LINGER_MS).unref();
  }
}
