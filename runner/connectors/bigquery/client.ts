// BigQuery's jobs. Rows are taken from the client as they came, since it would make numbers of them.
import { randomUUID } from "node:crypto";
import { addAbortListener } from "node:events";
import { createReadStream } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { BigQuery, type JobLoadMetadata } from "@google-cloud/bigquery";
import type { OpenConnection } from "../../connections/connection.ts";
import { TaskError } from "../../context.ts";
import type { Column } from "../../etl/engine/rows.ts";
import { signerOf } from "../gcs/signer.ts";
import { dropped } from "../tables/failures.ts";
import type { Take } from "../warehouses/warehouse.ts";
import { explained, type Fault } from "./errors.ts";
import { cellOf, columnOf, type Field, type Row } from "./types.ts";

type Connection = OpenConnection<"bigquery">;

export interface TableReference {
  projectId: string;
  datasetId: string;
  tableId: string;
}

interface Call {
  method?: "POST" | "DELETE";
  uri: string;
  /** Default: the Connection's. */
  projectId?: string;
  qs?: object;
  json?: object;
}

interface Job {
  jobReference: { jobId: string; location?: string };
  status?: { state: string; errorResult?: Fault };
  statistics?: { query?: { schema?: { fields?: Field[] } } };
}

interface Page {
  jobComplete: boolean;
  schema?: { fields?: Field[] };
  rows?: Row[];
  totalRows?: string;
  numDmlAffectedRows?: string;
  pageToken?: string;
}

const SCOPE = "https://www.googleapis.com/auth/bigquery";
const PAUSES_MS = [100, 400, 1500];
const ANSWER_MS = 120_000;
const UPLOAD_MS = 1_800_000;
/** Enough for a poll to end, so that its job can be cancelled. */
const AFTER_STOP_MS = 8000;
const PAGE_ROWS = 20_000;

function clientOf(connection: Connection): BigQuery {
  const { url, spec } = connection;
  return new BigQuery({
    projectId: url.hostname,
    apiEndpoint: spec.bigquery?.endpoint,
    location: spec.bigquery?.location,
    authClient: signerOf(connection, SCOPE),
    autoRetry: false,
  });
}

export class Jobs {
  readonly #client: BigQuery;
  readonly #connection: Connection;
  readonly #signal: AbortSignal;
  readonly #reason: string;
  readonly #dataset?: string;

  constructor(connection: Connection, dataset: string | undefined, signal: AbortSignal, reason: string) {
    this.#client = clientOf(connection);
    this.#connection = connection;
    this.#dataset = dataset;
    this.#signal = signal;
    this.#reason = reason;
  }

  /** What is made has an id of ours, so a request can be repeated. If it was made before, the answer is `existing`. */
  async ask<T>(call: Call, existing?: T): Promise<T> {
    for (const pauses = [...PAUSES_MS]; ; await sleep(pauses.shift())) {
      try {
        const answer = new Promise<T>((resolve, reject) =>
          this.#client.request(call, (error, body) => (error ? reject(error) : resolve(body))),
        );
        return await this.#within(ANSWER_MS, answer);
      } catch (error) {
        this.#signal.throwIfAborted();
        if (existing && (error as Fault).code === 409) return existing;
        const failure = error instanceof TaskError ? error : this.#explain(error as Fault);
        if (pauses.length === 0 || !/^(Unreachable|ServerError|RateLimited)$/.test(failure.reason)) throw failure;
      }
    }
  }

  /** A dry run costs nothing. */
  async describe(sql: string): Promise<Column[]> {
    const { statistics } = await this.#start({ query: this.#queryOf(sql), dryRun: true });
    return statistics?.query?.schema?.fields?.map(columnOf) ?? [];
  }

  async query(sql: string, take?: Take): Promise<Column[]> {
    const job = await this.#start({ query: this.#queryOf(sql) });
    const { jobId, location } = job.jobReference;
    const usual = { location, timeoutMs: 5000, maxResults: PAGE_ROWS, "formatOptions.useInt64Timestamp": true };
    const pageAt = async (pageToken?: string): Promise<Page> => {
      await this.#cancelIfStopped(job);
      return this.ask({ uri: `/queries/${jobId}`, qs: { ...usual, pageToken } });
    };
    let page = await pageAt();
    while (!page.jobComplete) page = await pageAt();
    const { schema, totalRows, numDmlAffectedRows } = page;
    // Such a statement comes with the columns of its table.
    if (numDmlAffectedRows !== undefined) return [];
    const fields = schema?.fields ?? [];
    const columns = fields.map(columnOf);
    let count = 0;
    for (; ; page = await pageAt(page.pageToken)) {
      for (const { f } of page.rows ?? [])
        take?.(
          fields.map((field, at) => cellOf(f[at]?.v ?? null, field)),
          columns,
        );
      count += page.rows?.length ?? 0;
      if (!page.pageToken) break;
    }
    if (count < Number(totalRows)) throw dropped(this.#connection, `after ${count} of ${totalRows} rows`);
    return columns;
  }

  /** Adds to a table the rows of a Parquet file here, or of those that a gs:// pattern names. */
  async load(destinationTable: TableReference, from: { file: string } | { pattern: string }): Promise<void> {
    const load = { destinationTable, sourceFormat: "PARQUET", createDisposition: "CREATE_NEVER" };
    let job = await ("file" in from
      ? this.#within(UPLOAD_MS, this.#upload(from.file, destinationTable, load))
      : this.#start({ load: { ...load, sourceUris: [from.pattern] } }));
    const { jobId, location } = job.jobReference;
    for (let pause = 20; job.status?.state !== "DONE"; pause = Math.min(pause * 2, 2000)) {
      await sleep(pause);
      await this.#cancelIfStopped(job);
      job = await this.ask({ uri: `/jobs/${jobId}`, qs: { location } });
    }
    if (job.status.errorResult) throw this.#explain(job.status.errorResult);
  }

  /** The client itself would wait on a silent connection for ever. */
  #within<T>(ms: number, work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const giveUpIn = (wait: number) => setTimeout(() => reject(dropped(this.#connection, "it gave no answer")), wait);
      const timers = [giveUpIn(ms)];
      const listener = addAbortListener(this.#signal, () => timers.push(giveUpIn(AFTER_STOP_MS)));
      void work.then(resolve, reject).finally(() => {
        listener[Symbol.dispose]();
        for (const timer of timers) clearTimeout(timer);
      });
    });
  }

  #upload(file: string, { datasetId, tableId }: TableReference, load: JobLoadMetadata): Promise<Job> {
    return new Promise((resolve, reject) => {
      const upload = this.#client.dataset(datasetId).table(tableId).createWriteStream_(load);
      upload.on("job", (job) => (job ? resolve(job.metadata) : reject(dropped(this.#connection))));
      upload.on("error", (error) => reject(this.#explain(error)));
      createReadStream(file, { signal: this.#signal }).on("error", reject).pipe(upload);
    });
  }

  #queryOf(query: string): object {
    const defaultDataset = this.#dataset && { projectId: this.#client.projectId, datasetId: this.#dataset };
    return { query, useLegacySql: false, defaultDataset };
  }

  async #start(configuration: object): Promise<Job> {
    this.#signal.throwIfAborted();
    const { projectId, location } = this.#client;
    const jobReference = { projectId, location, jobId: `leat_${randomUUID()}` };
    const job = await this.ask<Job>(
      { method: "POST", uri: "/jobs", json: { jobReference, configuration } },
      { jobReference },
    );
    if (job.status?.errorResult) throw this.#explain(job.status.errorResult);
    return job;
  }

  async #cancelIfStopped({ jobReference: { jobId, location } }: Job): Promise<void> {
    if (!this.#signal.aborted) return;
    await this.ask({ method: "POST", uri: `/jobs/${jobId}/cancel`, qs: { location } }).catch(() => {});
    this.#signal.throwIfAborted();
  }

  #explain(fault: Fault): TaskError {
    return explained(fault, this.#connection, this.#reason);
  }
}
