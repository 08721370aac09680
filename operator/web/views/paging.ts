export interface Paged<T> {
  entries: T[];
  /** From 0. */
  page: number;
  size: number;
  total: number;
}

export function paged<T>(all: readonly T[], size: number, wanted = 0): Paged<T> {
  const page = Math.max(0, Math.min(wanted, Math.ceil(all.length / size) - 1));
  return { entries: all.slice(page * size, (page + 1) * size), page, size, total: all.length };
}

/** Whether the texts hold every word of the search. */
export function matches(search = "", ...texts: (string | undefined)[]): boolean {
  const whole = texts.join(" ").toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => whole.includes(word));
}
