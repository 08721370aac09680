// The API server's storage. Every call takes effect at once; client.ts puts a network in front of it.
import { GROUP } from "../../../crds/schema/resource.ts";
import { keyOf, PODS } from "../../../operator/kube/client/kinds.ts";
import { ApiError } from "../../../operator/kube/client/transport.ts";
import type { Scheduler } from "../scheduler.ts";
import { isEqual, mergePatch, stored } from "./json.ts";
import { matcher } from "./selectors.ts";

export interface Change {
  kind: string;
  type: "ADDED" | "MODIFIED" | "DELETED";
  object;
  before?;
  /** The operator's request that caused it, if one did. */
  origin?;
}

const DEFAULT_STATUS = { observedGeneration: -1 };
const isCustom = ({ apiVersion }): boolean => apiVersion.includes(GROUP);
const versionOf = ({ metadata }): number => Number(metadata.resourceVersion);

/** Kubernetes keeps times in whole seconds. */
export const inSeconds = (time: number): string => `${new Date(time).toISOString().slice(0, 19)}Z`;
export const isTerminal = (pod): boolean => pod.status?.phase === "Succeeded" || pod.status?.phase === "Failed";

export class Server {
  readonly #scheduler: Scheduler;
  readonly #tables = new Map<string, { objects: Map<string, unknown>; history: Change[]; listeners: Set<unknown> }>();
  readonly #pagings = new Map<string, { items: unknown[]; resourceVersion: string }>();
  #compacted = 0;
  version = 1;
  pageSize = 500;
  /** Set while a request of the operator is being served. */
  origin;

  constructor(scheduler: Scheduler) {
    this.#scheduler = scheduler;
  }

  /** The listener is called within each write, so it must leave any write of its own for later. */
  listen({ kind }, listener: (change: Change) => void): () => void {
    const { listeners } = this.#table(kind);
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  /** Nothing, if they have been compacted away. */
  changesSince({ kind }, version: string): Change[] | undefined {
    if (Number(version) < this.#compacted) return undefined;
    const { history } = this.#table(kind);
    return history.slice(history.findLastIndex(({ object }) => versionOf(object) <= Number(version)) + 1);
  }

  compact(): void {
    this.#compacted = this.version;
  }

  get({ kind }, ref) {
    return this.#table(kind).objects.get(keyOf(ref));
  }

  all({ kind }) {
    return [...this.#table(kind).objects.values()];
  }

  /** Later pages come from the same moment as the first. */
  list(kind, selection, from?: string) {
    const byKey = (a, b) => (keyOf(a.metadata) < keyOf(b.metadata) ? -1 : 1);
    const { items, resourceVersion } = this.#pagings.get(from) ?? {
      items: this.all(kind).filter(matcher(selection)).sort(byKey),
      resourceVersion: String(this.version),
    };
    if (Number(resourceVersion) < this.#compacted) throw new ApiError(410, "the continue token is too old");
    const token = items.length > this.pageSize ? `page-${this.#pagings.size}` : undefined;
    if (token) this.#pagings.set(token, { items: items.slice(this.pageSize), resourceVersion });
    return { items: items.slice(0, this.pageSize), metadata: { resourceVersion, continue: token } };
  }

  create(kind, { metadata, status: _, ...fields }) {
    const name = metadata.name ?? `${metadata.generateName}${this.version.toString(36).padStart(5, "0")}`;
    if (this.get(kind, { ...metadata, name })) throw new ApiError(409, `${kind.plural} "${name}" already exists`);
    const creationTimestamp = inSeconds(this.#scheduler.now);
    return this.#commit(kind, "ADDED", {
      ...fields,
      apiVersion: kind.apiVersion,
      kind: kind.kind,
      metadata: { ...metadata, name, uid: `uid-${this.version}`, creationTimestamp, generation: 1 },
      status: isCustom(kind) ? DEFAULT_STATUS : undefined,
    });
  }

  replace(kind, { metadata, ...fields }) {
    const before = this.#expected(kind, metadata);
    const spec = stored(fields.spec);
    const generation = before.metadata.generation + Number(!isEqual(spec, before.spec));
    return this.#update(kind, before, {
      ...fields,
      spec,
      metadata: { ...metadata, generation },
      status: before.status,
    });
  }

  replaceStatus(kind, { metadata, status }) {
    const before = this.#expected(kind, metadata);
    return this.#update(kind, before, { ...before, status: status ?? (isCustom(kind) ? DEFAULT_STATUS : undefined) });
  }

  patch(kind, { metadata }, merge) {
    return this.replace(kind, mergePatch(this.#expected(kind, metadata), merge));
  }

  /** A Pod that may be running is given its grace, and an object with a finalizer stays until that is removed. */
  delete(kind, { metadata: { uid, resourceVersion, ...ref } }, { ifUnchanged = false, isForced = false } = {}): void {
    const before = this.get(kind, ref);
    if (!before || (before.metadata.uid !== uid && !ifUnchanged)) return;
    if (ifUnchanged) this.#expected(kind, { ...ref, resourceVersion });
    const isGraceful = kind === PODS && !isForced && !isTerminal(before);
    const grace = isGraceful ? (before.spec.terminationGracePeriodSeconds ?? 30) : 0;
    if (before.metadata.deletionGracePeriodSeconds <= grace) return;
    if (kind !== PODS) return void this.#commit(kind, "DELETED", before, before);
    const deletionTimestamp = inSeconds(this.#scheduler.now + grace * 1000);
    const metadata = { ...before.metadata, deletionTimestamp, deletionGracePeriodSeconds: grace };
    this.#update(kind, before, { ...before, metadata });
  }

  #expected(kind, metadata) {
    const object = this.get(kind, metadata);
    if (!object) throw new ApiError(404, `${kind.plural} "${metadata.name}" not found`);
    if (object.metadata.resourceVersion !== metadata.resourceVersion)
      throw new ApiError(409, `${kind.plural} "${metadata.name}" has been modified`);
    return object;
  }

  #update(kind, before, given) {
    const object = stored(given);
    if (isEqual(object, before)) return before;
    const { deletionGracePeriodSeconds, finalizers = [] } = object.metadata;
    const isGone = deletionGracePeriodSeconds === 0 && finalizers.length === 0;
    return this.#commit(kind, isGone ? "DELETED" : "MODIFIED", object, before);
  }

  #commit({ kind }, type: Change["type"], given, before?) {
    const object = stored({ ...given, metadata: { ...given.metadata, resourceVersion: String(++this.version) } });
    const { objects, history, listeners } = this.#table(kind);
    if (type === "DELETED") objects.delete(keyOf(object.metadata));
    else objects.set(keyOf(object.metadata), object);
    const change = { kind, type, object, before, origin: this.origin };
    history.push(change);
    for (const listener of listeners) listener(change);
    return object;
  }

  #table(kind: string) {
    if (!this.#tables.has(kind)) this.#tables.set(kind, { objects: new Map(), history: [], listeners: new Set() });
    return this.#tables.get(kind);
  }
}
