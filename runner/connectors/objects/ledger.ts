// The object that says which loads a sink holds, so that a retry can tell whether its rows are already there.

import { randomUUID } from "node:crypto";
import { versioned } from "../../../crds/schema/format-version.ts";
import { TaskError } from "../../context.ts";
import { refuseLaterFormat } from "../../etl/sinks/later-format.ts";
import type { ObjectStore } from "./store.ts";

export interface Entries {
  /** Oldest first. */
  loads: string[];
  /** Of one object: the loads that it holds instead, if it has this mark. */
  pending?: { loads: string[]; mark: string };
  /** Of a folder: files that may be there and are no part of it, being either not yet committed or replaced. */
  litter?: string[];
}

export class Ledger {
  entries: Entries = { loads: [] };
  version: string | null = null;
  readonly #store: ObjectStore;
  readonly #key: string;

  constructor(store: ObjectStore, key: string) {
    this.#store = store;
    this.#key = key;
  }

  async read(): Promise<Entries> {
    const found = await this.#store.read(this.#key);
    this.version = found?.version ?? null;
    this.entries = found ? this.#parse(found.text) : { loads: [] };
    return this.entries;
  }

  /** Fails if another has written it since it was read. */
  async write(entries: Entries): Promise<void> {
    const text = JSON.stringify(versioned({ ...entries, unique: randomUUID() }));
    this.version = await this.#store.write(this.#key, text, { replacing: this.version });
    this.entries = entries;
  }

  #parse(text: string): Entries {
    try {
      const { loads, pending, litter, formatVersion }: Entries & { formatVersion?: number } = JSON.parse(text);
      refuseLaterFormat(this.#key, { formatVersion });
      if (Array.isArray(loads)) return { loads, pending, litter };
    } catch (error) {
      if (error instanceof TaskError) throw error;
      // Reported below, like any other content that is not a ledger.
    }
    throw new TaskError(
      "UnwritableSink",
      `${this.#key}, which lists the loads so far, is damaged; restore or remove it`,
    );
  }
}
