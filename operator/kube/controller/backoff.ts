/** Doubles from `firstMs` up to `maxMs`, less up to a quarter at random so that retries spread out. */
export function backoff(failures: number, firstMs: number, maxMs: number, draw = Math.random()): number {
  return Math.min(firstMs * 2 ** (failures - 1), maxMs) * (1 - draw / 4);
}
