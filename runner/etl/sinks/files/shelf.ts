import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { versioned } from "../../../../crds/schema/format-version.ts";
import { Exchange, filesIn } from "./exchange.ts";
import { partAt } from "./layout.ts";
import { readLedger } from "./ledger.ts";

/** Where a sink's folder is kept. Paths are relative to it. */
export interface Shelf {
  location: string;
  /** Whether a load that is cut off can be undone even if it gave a file other content. */
  canRewrite: boolean;
  /** Finishes or undoes what an interrupted load left, and removes every draft. */
  tidy(): Promise<void>;
  files(): Promise<string[]>;
  loads(): Promise<string[]>;
  /** Where a file can be read on this machine. */
  local(path: string): Promise<string>;
  /** An empty folder for a load's new files. */
  begin(): Promise<string>;
  /** Gives the step that adds the draft's files, removes the dropped ones, and records the loads. */
  seal(draft: string, dropped: ReadonlySet<string>, loads: string[]): Promise<() => Promise<void>>;
}

/** It lies in the folder, and so changes in the same step as the rows. */
const LEDGER = ".leat-loads";

export function diskShelf(folder: string): Shelf {
  const exchange = new Exchange(folder, (path) => path === LEDGER || partAt(path) !== undefined);
  return {
    location: folder,
    canRewrite: true,
    tidy: () => exchange.tidy(),
    files: async () => filesIn(folder),
    loads: async () => (await readLedger(join(folder, LEDGER))).loads,
    local: async (path) => join(folder, path),
    begin: () => exchange.begin(),
    async seal(draft, dropped, loads) {
      if (loads.length > 0) await writeFile(join(draft, LEDGER), JSON.stringify(versioned({ loads })), { flush: true });
      await exchange.carryOver(draft, new Set([LEDGER, ...dropped]));
      return () => exchange.commit(draft);
    },
  };
}
