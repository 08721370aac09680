export const DURATION = /^([0-9]{1,6}(ms|s|m|h|d))+$/;

const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** The milliseconds in a duration that the schema has accepted, such as `1h30m`. */
export function parseDuration(duration: string): number {
  let total = 0;
  for (const [, count, unit] of duration.matchAll(/(\d+)(ms|s|m|h|d)/g))
    total += Number(count) * UNITS[unit as keyof typeof UNITS];
  return total;
}
