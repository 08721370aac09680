// How large and how deep a JSON value is, for the limits that the operator and the runner share.

/** Code that walks a value recurses, and must not run out of stack. */
export const MAX_DEPTH = 100;

export function isTooDeep(value: unknown, levels = MAX_DEPTH): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => isTooDeep(inner, levels - 1));
}

/** The bytes that a value takes in etcd. The API server writes some characters as escapes, such as `<` as `\u003c`. */
export function sizeOf(value: unknown): number {
  if (value === undefined) return 0;
  const text = JSON.stringify(value);
  const count = (pattern: RegExp): number => text.length - text.replace(pattern, "").length;
  return Buffer.byteLength(text) + 5 * count(/[<>&]/g) + 3 * count(/[\u2028\u2029]/g);
}

/** What is wrong with the value's size or depth, as the end of a sentence about it. */
export function excessOf(value: unknown, maxBytes: number): string | undefined {
  if (isTooDeep(value)) return `nested more than ${MAX_DEPTH} levels deep`;
  const size = sizeOf(value);
  return size > maxBytes ? `${Math.ceil(size / 1024)} KiB as JSON, and the limit is ${maxBytes / 1024} KiB` : undefined;
}
