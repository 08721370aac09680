// The loads that a target holds, so that a retry can tell whether its rows are already there.

import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { TaskError } from "../../../context.ts";
import { refuseLaterFormat } from "../later-format.ts";

/** Twice the items that a mapped task can have. */
const REMEMBERED = 20_000;

export interface Ledger {
  formatVersion?: number;
  /** Oldest first. */
  loads: string[];
  /** Written before a file is replaced: the loads that it holds if that happened, and its size then. */
  pending?: { loads: string[]; size: number };
}

export const including = (loads: readonly string[], entry: string): string[] => [...loads, entry].slice(-REMEMBERED);

export async function readLedger(path: string): Promise<Ledger> {
  if (!existsSync(path)) return { loads: [] };
  const text = await readFile(path, "utf8");
  try {
    const ledger: Ledger = JSON.parse(text);
    refuseLaterFormat(path, ledger);
    if (Array.isArray(ledger.loads)) return ledger;
  } catch (error) {
    if (error instanceof TaskError) throw error;
    // Reported below, like any other content that is not a ledger.
  }
  throw new TaskError("UnwritableSink", `${path}, which lists the loads so far, is damaged; restore or remove it`);
}
