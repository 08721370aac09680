// Counts rows while they stream through a query, so that checks and step counts need no second pass.
// Each count is a sequence in DuckDB. A call to JavaScript stalls its thread, so those are kept for what must be seen.
import { BOOLEAN, DOUBLE, type DuckDBDataChunk, DuckDBScalarFunction, INTEGER, VARCHAR } from "@duckdb/node-api";

const FUNCTION = "leat_tally";
const SEQUENCE = "leat_count_";
/** How often a count is reported while its query runs. A power of two. */
const ROWS_PER_REPORT = 2 ** 14;
const MAX_SAMPLES = 5;
/** Samples are taken until this many rows have been seen, since reading a value costs far more than counting it. */
const MAX_SAMPLED_ROWS = 2000;
const MAX_SAMPLE_LENGTH = 240;

/** It is exact between queries, and lags behind during one. */
export interface Tally {
  readonly count: number;
  /** A few distinct values of the evidence, if any was asked for. */
  readonly samples: ReadonlySet<string>;
  /** The first examples, if any were asked for. */
  readonly examples: readonly string[];
}

export interface Metered {
  sql: string;
  tally: Tally;
}

export interface WatchOptions {
  /** Whether the rows that fail go on all the same. */
  keep: boolean;
  /** An expression to sample from the rows that fail. */
  evidence?: string;
  /** An expression that shows a row that fails, and how many to show. */
  examples?: { sql: string; limit: number };
  /** An expression for text to hand over from every row that fails. */
  capture?: { sql: string; take(texts: string[]): void };
}

type Listener = (batch: DuckDBDataChunk) => void;

/** Runs a statement that no meter sees. */
type Ask = (sql: string) => Promise<unknown[][]>;

const newTally = () => ({ count: 0, samples: new Set<string>(), examples: [] as string[] });

function textsIn(batch: DuckDBDataChunk): string[] {
  const texts = batch.getColumnVector(1);
  return Array.from({ length: batch.rowCount }, (_, row) => String(texts.getItem(row)));
}

export class Meter {
  readonly #listeners: Listener[] = [];
  /** By the name of their sequences. */
  readonly #tallies = new Map<string, { count: number }>();
  readonly #uncreated: string[] = [];

  readonly sqlFunction: DuckDBScalarFunction = DuckDBScalarFunction.create({
    name: FUNCTION,
    parameterTypes: [INTEGER, VARCHAR, DOUBLE],
    // Callers ask only whether the result is null. It never is.
    returnType: BOOLEAN,
    volatile: true,
    specialHandling: true,
    mainFunction: (_, batch) => {
      const listener = this.#listeners[Number(batch.getColumnVector(0).getItem(0))];
      if (!listener) throw new Error(`${FUNCTION} is for Leat's own use`);
      listener(batch);
    },
  });

  /** Runs a query, and brings the counts that it holds up to date. */
  async around<T>(sql: string, ask: Ask, run: () => Promise<T>): Promise<T> {
    if (!sql.includes(SEQUENCE)) return run();
    for (const name of this.#uncreated.splice(0)) await ask(`CREATE TEMP SEQUENCE ${name}`);
    const result = await run();
    for (const [name, count] of await ask("SELECT sequence_name, last_value FROM duckdb_sequences()")) {
      const tally = this.#tallies.get(String(name));
      if (tally) tally.count = Number(count ?? 0);
    }
    return result;
  }

  /** The same query, with its rows counted. */
  count(sql: string): Metered {
    const tally = newTally();
    const report = this.#call(({ rowCount }) => {
      tally.count += rowCount * ROWS_PER_REPORT;
    });
    const isDue = `${this.#next(tally)} & ${ROWS_PER_REPORT - 1} = 0`;
    return { sql: `FROM (${sql}) WHERE CASE WHEN ${isDue} THEN ${report} IS NOT NULL ELSE true END`, tally };
  }

  /** A WHERE condition that counts the rows for which `passes` is not true. */
  watch(passes: string, { keep, evidence, examples, capture }: WatchOptions): Metered {
    const tally = newTally();
    const sampledRows = evidence || examples ? MAX_SAMPLED_ROWS : 0;
    const shown = [evidence, examples?.sql].map(
      (sql) => `left(CAST(${sql ?? "NULL"} AS VARCHAR), ${MAX_SAMPLE_LENGTH})`,
    );
    const look = this.#call(
      (batch) => {
        for (const text of textsIn(batch)) {
          const [sample, example] = JSON.parse(text) as [string | null, string | null];
          if (sample !== null && tally.samples.size < MAX_SAMPLES) tally.samples.add(sample);
          if (example !== null && tally.examples.length < (examples?.limit ?? 0)) tally.examples.push(example);
        }
      },
      { text: `to_json([${shown.join(", ")}])` },
    );
    const handOver = capture && this.#call((batch) => capture.take(textsIn(batch)), { text: capture.sql });
    // CASE is the one construct whose order of evaluation DuckDB keeps. The second WHEN is never true.
    const sql = `CASE WHEN (${passes}) THEN true
      WHEN CASE WHEN ${this.#next(tally)} <= ${sampledRows} THEN ${look} IS NULL END THEN ${!keep}
      ELSE ${handOver ? `${handOver} IS ${keep ? "NOT NULL" : "NULL"}` : keep} END`;
    return { sql, tally };
  }

  /** A WHERE condition that is always true, and finds the greatest value of a number. */
  peak(number: string): { sql: string; greatest(): number | undefined } {
    let greatest: number | undefined;
    const call = this.#call(
      (batch) => {
        const numbers = batch.getColumnVector(2);
        for (let row = 0, { rowCount } = batch; row < rowCount; row++) {
          const value = numbers.getItem(row) as number | null;
          if (value !== null && (greatest === undefined || value > greatest)) greatest = value;
        }
      },
      { number },
    );
    return { sql: `${call} IS NOT NULL`, greatest: () => greatest };
  }

  /** An expression that counts each row that it is computed for, and gives the count. */
  #next(tally: { count: number }): string {
    const name = `${SEQUENCE}${this.#tallies.size}`;
    this.#tallies.set(name, tally);
    this.#uncreated.push(name);
    return `nextval('${name}')`;
  }

  #call(listener: Listener, { text = "NULL", number = "NULL" } = {}): string {
    return `${FUNCTION}(${this.#listeners.push(listener) - 1}, CAST(${text} AS VARCHAR), CAST(${number} AS DOUBLE))`;
  }
}
