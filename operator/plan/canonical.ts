import { createHash } from "node:crypto";

export const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** JSON with sorted keys. Kubernetes forgets the order of keys, so nothing may depend on it. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_, inner) =>
    isMap(inner) ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1))) : inner,
  );
}

/** Whether two values would be stored alike. It skips what they share, which in a status is nearly all. */
export function isSameJson(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (Array.isArray(a) || Array.isArray(b)) {
    const isAsLong = Array.isArray(a) && Array.isArray(b) && a.length === b.length;
    return isAsLong && a.every((entry, index) => isSameJson(entry ?? null, b[index] ?? null));
  }
  const own = (object: object, key: string): unknown =>
    Object.hasOwn(object, key) ? Reflect.get(object, key) : undefined;
  return (
    Object.keys(a).every((key) => isSameJson(own(a, key), own(b, key))) &&
    Object.keys(b).every((key) => Object.hasOwn(a, key) || own(b, key) === undefined)
  );
}

/** A value as a script or a message shows it: text as it is, anything else as JSON. */
export const asText = (value: unknown): string => (typeof value === "string" ? value : canonicalJson(value));

/** A value for an error message. */
export function preview(value: unknown): string {
  const text = canonicalJson(value);
  return text.length > 80 ? `${text.slice(0, 80)}…` : text;
}

export function digest(value: unknown, length: number): string {
  return createHash("sha256").update(canonicalJson(value)).digest("hex").slice(0, length);
}

/** `stem-suffix`, with the stem cut to fit. The suffix must be what makes the name unique. */
export function fitName(stem: string, suffix: string, length: number): string {
  return `${stem.slice(0, length - suffix.length - 1).replace(/[-.]+$/, "")}-${suffix}`;
}

/** What happened is at the start of a message, and the last thing printed at its end. */
export const shortened = (message: string, length: number): string =>
  message.length > length + 1
    ? `${message.slice(0, length / 2)}…${message.slice(-length / 2)}`.replace(/\p{Surrogate}/gu, "\uFFFD")
    : message;
