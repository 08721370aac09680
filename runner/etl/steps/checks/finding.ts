import type { Rejects } from "../../quarantine.ts";

export type Outcome = "Passed" | "Tolerated" | "Warned" | "Dropped" | "Quarantined" | "Failed";

export interface Verdict {
  outcome: Outcome;
  /** The bad rows. A rule that judges only the whole counts 1 if it is broken. */
  count: number;
  /** What was found and what was expected. It holds no row's values, since it is kept in the run's status. */
  message: string;
  /** A few bad values, and a few bad rows. */
  samples?: readonly string[];
  examples?: readonly string[];
}

/** What a check has to say once the rows have gone through. */
export interface Finding {
  name: string;
  /** How many rows it kept from going on. */
  removed(): number;
  judge(rowsIn: number): Verdict;
  /** Notes what later runs compare with. It is called only if no check has failed. */
  remember?(rowsIn: number): void;
  rejects?: Rejects;
}

export const figure = (count: number): string => count.toLocaleString("en-US");

export const rowCount = (count: number): string => `${figure(count)} ${count === 1 ? "row" : "rows"}`;

/** Such as `2 of 4 rows have`. */
export const someHave = (count: number, total: number): string =>
  `${figure(count)} of ${rowCount(total)} ${count === 1 ? "has" : "have"}`;
