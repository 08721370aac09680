import { type KubeObject, keyOf } from "../client/kinds.ts";

/** The API server orders the versions of one kind as whole numbers. */
const isNewer = (a: string | undefined, b: string | undefined): boolean => BigInt(a ?? 0) > BigInt(b ?? 0);

export interface StoreOptions<T> {
  /** The group that `under` finds the object in. */
  groupOf?(object: T): string | undefined;
  /** Drops what the operator never reads. */
  slim?(object: T): T;
  /** Must not wait for anything. `before` is the copy that an update replaces. */
  onChange(object: T, change: "updated" | "deleted", before?: T): void;
}

/** The operator's copy of one kind. It never goes back to an older version, whichever way the news arrives. */
export class Store<T extends KubeObject> {
  readonly #options: StoreOptions<T>;
  readonly #objects = new Map<string, T>();
  readonly #groups = new Map<string, Map<string, T>>();
  /** The last version of each object that the operator has deleted, until the watch says so too. */
  readonly #forgotten = new Map<string, string | undefined>();
  /** How far the watch has got. */
  resourceVersion = "";

  constructor(options: StoreOptions<T>) {
    this.#options = options;
  }

  get(key: string): T | undefined {
    return this.#objects.get(key);
  }

  all(): T[] {
    return [...this.#objects.values()];
  }

  under(group: string): T[] {
    return [...(this.#groups.get(group)?.values() ?? [])];
  }

  /** Takes in the answer to the operator's own request, so that the next pass does not plan from the copy before it. */
  remember(object: T): T {
    // If the watch is already past it, the object may since have been deleted.
    if (isNewer(object.metadata.resourceVersion, this.resourceVersion)) this.update(object);
    return object;
  }

  /** Takes in the operator's own deletion. News of the object that is still on its way will not bring it back. */
  forget(deleted: T): void {
    const key = keyOf(deleted.metadata);
    if (!this.#objects.has(key)) return;
    this.delete(deleted);
    if (!this.#objects.has(key)) this.#forgotten.set(key, deleted.metadata.resourceVersion);
  }

  update(received: T): void {
    const key = keyOf(received.metadata);
    if (this.#forgotten.has(key) && !isNewer(received.metadata.resourceVersion, this.#forgotten.get(key))) return;
    this.#forgotten.delete(key);
    const known = this.#objects.get(key);
    if (known && !isNewer(received.metadata.resourceVersion, known.metadata.resourceVersion)) return;
    if (known) this.#drop(known);
    if (known && known.metadata.uid !== received.metadata.uid) this.#options.onChange(known, "deleted");
    const object = this.#slim(received);
    this.#objects.set(key, object);
    const group = this.#options.groupOf?.(object);
    if (group) this.#groups.set(group, (this.#groups.get(group) ?? new Map()).set(key, object));
    this.#options.onChange(object, "updated", known?.metadata.uid === object.metadata.uid ? known : undefined);
  }

  delete(last: T): void {
    this.#forgotten.delete(keyOf(last.metadata));
    const known = this.#objects.get(keyOf(last.metadata));
    if (!known || isNewer(known.metadata.resourceVersion, last.metadata.resourceVersion)) return;
    this.#drop(known);
    this.#options.onChange(this.#slim(last), "deleted");
  }

  /** Ends a listing: what it did not hold was deleted meanwhile, unless it is newer than the listing. */
  keepOnly(keys: ReadonlySet<string>, listedAt: string): void {
    for (const [key, object] of this.#objects) {
      if (!keys.has(key) && !isNewer(object.metadata.resourceVersion, listedAt)) this.delete(object);
    }
    for (const [key, version] of this.#forgotten) {
      if (!keys.has(key) && !isNewer(version, listedAt)) this.#forgotten.delete(key);
    }
    this.resourceVersion = listedAt;
  }

  #slim(object: T): T {
    const { managedFields: _, ...metadata } = object.metadata as T["metadata"] & { managedFields?: unknown };
    const lean = { ...object, metadata };
    return this.#options.slim?.(lean) ?? lean;
  }

  #drop(object: T): void {
    const key = keyOf(object.metadata);
    this.#objects.delete(key);
    const group = this.#options.groupOf?.(object) ?? "";
    this.#groups.get(group)?.delete(key);
    if (this.#groups.get(group)?.size === 0) this.#groups.delete(group);
  }
}
