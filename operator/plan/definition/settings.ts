import type { Settings } from "../../../crds/schema/task.ts";
import { isMap } from "../canonical.ts";

type Entry = Record<string, unknown>;

/** Lists whose entries are told apart by a field. A task's entry replaces the default of the same identity. */
const IDENTITIES: Partial<Record<string, string>> = {
  env: "name",
  volumes: "name",
  imagePullSecrets: "name",
  volumeMounts: "mountPath",
};

/** Lays `own` over `base`: maps merge key by key, and anything else is replaced. */
export function overlay<T extends object>(base: T, own: T | undefined): T {
  const merged = { ...base } as Entry;
  for (const [key, value] of Object.entries(own ?? {})) {
    const under = merged[key];
    if (value !== undefined) merged[key] = isMap(under) && isMap(value) ? overlay(under, value) : value;
  }
  return merged as T;
}

/** Lists to which a task adds. */
const ADDED_TO = ["envFrom", "connections"];

export function withDefaults<T extends Settings>(task: T, defaults: Settings = {}): T {
  const merged: Entry = overlay<Settings>(defaults, task);
  for (const [field, own] of Object.entries(task)) {
    const [identity, base] = [IDENTITIES[field], (defaults as Entry)[field]];
    if (!Array.isArray(own) || !Array.isArray(base)) continue;
    if (ADDED_TO.includes(field)) merged[field] = [...base, ...own];
    if (!identity) continue;
    merged[field] = [
      ...base.filter((entry) => !own.some((other) => (other as Entry)[identity] === entry[identity])),
      ...own,
    ];
  }
  return merged as T;
}
