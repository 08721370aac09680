// Which statements give the same rows in whatever order their sources are read. It is told by the plan and not by the
// steps, so that it also holds for what a user's expression, a source or a format has put into the query.

/** Each takes a row at a time, or writes it. Any other, such as a window, an aggregate or a limit, may rely on order. */
const HEEDLESS = new Set([
  "BATCH_COPY_TO_FILE",
  "BATCH_CREATE_TABLE_AS",
  "COLUMN_DATA_SCAN",
  "COPY_TO_FILE",
  "CREATE_TABLE_AS",
  "DUMMY_SCAN",
  "EMPTY_RESULT",
  "FILTER",
  "HASH_JOIN",
  "PROJECTION",
  "READ_CSV",
  "READ_JSON",
  "READ_PARQUET",
  "SEQ_SCAN",
  "UNION",
  "UNNEST",
]);

/** As `EXPLAIN (FORMAT json)` gives it. */
export interface Operator {
  name: string;
  children: Operator[];
}

export const heedsOrder = (plan: readonly Operator[]): boolean =>
  plan.some(({ name, children }) => !HEEDLESS.has(name.trim()) || heedsOrder(children));
