// Stored objects are frozen and share what did not change, so nothing is copied twice, and editing a cache throws.

/** The value as it would come back from the server: no `undefined`, and keys in order. */
export function stored(value) {
  if (typeof value !== "object" || value === null || Object.isFrozen(value)) return value;
  if (Array.isArray(value)) return Object.freeze(value.map((entry) => stored(entry ?? null)));
  const copy = {};
  for (const key of Object.keys(value).sort()) if (value[key] !== undefined) copy[key] = stored(value[key]);
  return Object.freeze(copy);
}

export function isEqual(a, b): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => isEqual(a[key], b[key]));
}

export function mergePatch(target, patch) {
  if (typeof patch !== "object" || Array.isArray(patch)) return patch;
  const merged = { ...target };
  for (const [key, value] of Object.entries(patch))
    if (value !== undefined) merged[key] = value === null ? undefined : mergePatch(merged[key], value);
  return merged;
}
