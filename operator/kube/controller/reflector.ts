// Keeps a Store current by listing and watching. The client library's informer stops for good at the first reset.
import { setTimeout as sleep } from "node:timers/promises";
import { type Api, listAll, type Page, type Selection } from "../client/api.ts";
import { type Kind, type KubeObject, keyOf } from "../client/kinds.ts";
import { ApiError, hasCode } from "../client/transport.ts";
import { backoff } from "./backoff.ts";
import type { Store } from "./store.ts";

const WATCH_SECONDS = 60;
/** A safety net against an event that was missed without any error. */
const RELIST_MS = 60 * 60_000;
const STALE_MS = 5 * 60_000;

export interface Surroundings {
  api: Api;
  /** A list or a watch has failed, and is tried again. 410 only asks for a new list. */
  onFailure(kind: string, error: Error): void;
  /** Objects of other namespaces are passed over. Without it, none are. */
  serves?(namespace: string): boolean;
}

export type Watch = Pick<Reflector<KubeObject>, "run" | "synced" | "isFresh" | "load" | "dropUnserved">;

export class Reflector<T extends KubeObject> {
  readonly #kind: Kind<T>;
  readonly #selection: Selection;
  readonly #store: Store<T>;
  readonly #around: Surroundings;
  #onFirstList = (): void => {};
  readonly synced = new Promise<void>((resolve) => {
    this.#onFirstList = resolve;
  });
  #heardAt = Date.now();
  #relistAt = 0;
  #loading: Promise<unknown> | undefined;

  constructor(kind: Kind<T>, selection: Selection, store: Store<T>, around: Surroundings) {
    this.#kind = kind;
    this.#selection = selection;
    this.#store = store;
    this.#around = around;
  }

  /** Whether the API server has answered lately. */
  get isFresh(): boolean {
    return Date.now() - this.#heardAt < STALE_MS;
  }

  async run(signal: AbortSignal): Promise<void> {
    const { kind } = this.#kind;
    let failures = 0;
    this.#heardAt = Date.now();
    while (!signal.aborted) {
      const began = Date.now();
      try {
        if (began >= this.#relistAt) await this.#list();
        await this.#watch(signal);
      } catch (error) {
        if (signal.aborted) return;
        this.#around.onFailure(kind, error as Error);
        if (hasCode(error, 410)) this.#relistAt = 0;
      }
      // A watch that ends at once, with or without an error, must not be reopened in a tight loop.
      failures = Date.now() - began > 5000 ? 0 : failures + 1;
      if (failures > 0) await sleep(backoff(failures, 200, 10_000), undefined, { signal }).catch(() => {});
    }
  }

  /** Reads namespaces that have come to be served. The watch waits meanwhile, or the list could undo a deletion. */
  async load(namespaces: readonly string[]): Promise<void> {
    const done = Promise.withResolvers<void>();
    this.#loading = done.promise;
    try {
      for (const namespace of namespaces) {
        for (const object of await listAll(this.#around.api, this.#kind, { ...this.#selection, namespace }))
          this.#store.update(object);
      }
    } finally {
      this.#loading = undefined;
      done.resolve();
    }
  }

  dropUnserved(): void {
    for (const object of this.#store.all()) if (!this.#isServed(object)) this.#store.delete(object);
  }

  #isServed({ metadata }: KubeObject): boolean {
    return this.#around.serves?.(metadata.namespace) ?? true;
  }

  async #list(): Promise<void> {
    const keys = new Set<string>();
    let page: Page<T> | undefined;
    do {
      page = await this.#around.api.list(this.#kind, this.#selection, page?.metadata.continue);
      for (const object of page.items) {
        keys.add(keyOf(object.metadata));
        if (this.#isServed(object)) this.#store.update(object);
      }
    } while (page.metadata.continue);
    while (this.#loading) await this.#loading;
    this.#store.keepOnly(keys, page.metadata.resourceVersion);
    this.#heardAt = Date.now();
    this.#relistAt = this.#heardAt + RELIST_MS * (1 + Math.random() / 4);
    this.#onFirstList();
  }

  async #watch(signal: AbortSignal): Promise<void> {
    const store = this.#store;
    const seconds = Math.round(WATCH_SECONDS * (1 + Math.random()));
    for await (const event of await this.#around.api.watch(this.#kind, this.#selection, {
      resourceVersion: store.resourceVersion,
      seconds,
      signal,
    })) {
      if (event.type === "ERROR") throw new ApiError(event.object.code, event.object.message);
      while (this.#loading) await this.#loading;
      if (event.type === "DELETED") store.delete(event.object);
      else if (event.type !== "BOOKMARK" && this.#isServed(event.object)) store.update(event.object);
      store.resourceVersion = event.object.metadata.resourceVersion ?? store.resourceVersion;
      this.#heardAt = Date.now();
    }
    this.#heardAt = Date.now();
  }
}
