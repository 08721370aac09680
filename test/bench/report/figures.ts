// Statistics, and how figures are written.

/** The nearest-rank percentile, so that it is always a value that was measured. */
export const percentile = (values: readonly number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? Number.NaN;

export const median = (values: readonly number[]): number => percentile(values, 0.5);

export const whole = (value: number): string => Math.round(value).toLocaleString("en-US");

export const megabytes = (bytes?: number): string => (bytes ? `${whole(bytes / 1e6)} MB` : "?");

export const inSeconds = (seconds: number): string => `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;

export const table = (heading: readonly string[], rows: readonly (readonly string[])[]): string =>
  [
    `| ${heading.join(" | ")} |`,
    `|${"---|".repeat(heading.length)}`,
    ...rows.map((row) => `| ${row.join(" | ")} |`),
  ].join("\n");

export interface Target {
  claim: string;
  found: string;
  isMet: boolean;
}

export const atMost = (
  claim: string,
  value: number,
  limit: number,
  write = (one: number) => one.toFixed(2),
): Target => ({
  claim,
  found: write(value),
  isMet: value <= limit,
});

export const atLeast = (claim: string, value: number, limit: number): Target => ({
  claim,
  found: value.toFixed(2),
  isMet: value >= limit,
});

export const verdicts = (targets: readonly Target[]): string =>
  table(
    ["Target", "Measured", "Verdict"],
    targets.map(({ claim, found, isMet }) => [claim, found, isMet ? "Met" : "**Missed**"]),
  );
