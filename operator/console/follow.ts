// A site's mirrors as streams of versions.
import type { Kind, KubeObject } from "../kube/client/kinds.ts";
import type { Filter, Site } from "./site.ts";
import { SiteError } from "./site-error.ts";

/** Wakes whoever waits. A ring that comes while nobody does is kept for the next wait. */
export class Bell {
  #hasRung = false;
  #wake = (): void => {};

  readonly ring = (): void => {
    this.#hasRung = true;
    this.#wake();
  };

  async wait(): Promise<void> {
    if (!this.#hasRung)
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    this.#hasRung = false;
  }
}

/** The objects as they are, and again whenever they change, until `signal`. It outlasts an outage of the cluster. */
export async function* follow<T extends KubeObject>(
  site: Site,
  kind: Kind<T>,
  filter: Filter,
  signal?: AbortSignal,
): AsyncIterable<T[]> {
  const [bell, done] = [new Bell(), new AbortController()];
  const mirror = site.mirror(kind, filter, bell.ring, done.signal);
  signal?.addEventListener("abort", bell.ring, { signal: done.signal });
  let hasListed = false;
  try {
    while (!signal?.aborted) {
      let objects: T[] | undefined;
      try {
        objects = mirror.read();
      } catch (error) {
        if (!hasListed || (error as SiteError).status !== 502) throw error;
      }
      hasListed ||= objects !== undefined;
      if (objects) yield objects;
      await bell.wait();
    }
  } finally {
    done.abort();
  }
}

/** Each version of one object that comes to be seen. */
export async function* versionsOf<T extends KubeObject>(
  site: Site,
  kind: Kind<T>,
  { metadata: { namespace, name, uid } }: T,
  signal?: AbortSignal,
): AsyncIterable<T> {
  for await (const objects of follow(site, kind, { namespace, name }, signal)) {
    const object = objects.find(({ metadata }) => metadata.uid === uid);
    if (!object) throw new SiteError(`the ${kind.kind} ${name} was deleted`, 502);
    yield object;
  }
}
