// How another process asks something of a `leat run`: it leaves a merge patch of the spec, under the resource's UID.

import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isOfLaterFormat, versioned } from "../../crds/schema/format-version.ts";
import type { Stored } from "../../crds/schema/resource.ts";
import { writeWhole } from "./state.ts";

const INBOX = ".leat/inbox";

export function post(uid: string, patch: object): { isTaken(): boolean; withdraw(): void } {
  const file = join(INBOX, `${uid}.${Date.now()}-${randomBytes(3).toString("hex")}.json`);
  writeWhole(file, versioned({ patch }));
  return { isTaken: () => !existsSync(file), withdraw: () => rmSync(file, { force: true }) };
}

function merged(target: unknown, patch: unknown): unknown {
  if (typeof patch !== "object" || patch === null || Array.isArray(patch)) return patch;
  const fields = new Map(Object.entries(target ?? {}));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) fields.delete(name);
    else fields.set(name, merged(fields.get(name), value));
  }
  return Object.fromEntries(fields);
}

/** Hands `save` the spec with the patches that wait for the resource, if there are any. */
export function collect<Spec>({ metadata, spec }: Stored<string, Spec, unknown>, save: (spec: Spec) => void): void {
  const letters = (existsSync(INBOX) ? readdirSync(INBOX) : [])
    .filter((name) => name.startsWith(metadata.uid) && name.endsWith(".json"))
    .map((name) => join(INBOX, name))
    .sort()
    .map((file) => ({ ...JSON.parse(readFileSync(file, "utf8")), file }))
    // One from a later Leat stays, so its sender sees that it was not taken.
    .filter((letter) => !isOfLaterFormat(letter));
  if (letters.length > 0) save(letters.map(({ patch = {} }) => patch).reduce(merged, spec));
  for (const { file } of letters) rmSync(file, { force: true });
}
