// Google BigQuery. A transaction is one job, which needs no client to end it, so a killed task leaves none open.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";
import { type TaskContext, TaskError } from "../../context.ts";
import { MissingTable } from "../../sql/session.ts";
import { partsOfName } from "../tables/dialect.ts";
import type { TableColumn } from "../tables/table.ts";
import { throughBucket } from "../warehouses/bucket.ts";
import { warehouseConnector } from "../warehouses/connector.ts";
import { nameOf, turnAt, type Warehouse } from "../warehouses/warehouse.ts";
import { Jobs, type TableReference } from "./client.ts";
import { bigquery } from "./dialect.ts";
import { isCollision } from "./errors.ts";
import { type Field, heldBy } from "./types.ts";

const STAGED_FOR_MS = 2 * 86_400_000;
const COLLISIONS = 8;

const referenceOf = ([projectId = "", datasetId = "", tableId = ""]: readonly string[]): TableReference => ({
  projectId,
  datasetId,
  tableId,
});

const addressOf = ({ projectId, datasetId, tableId }: TableReference) => ({
  projectId,
  uri: `/datasets/${datasetId}/tables/${tableId}`,
});

async function columnsOf(jobs: Jobs, path: readonly string[]): Promise<TableColumn[] | undefined> {
  const table = await jobs
    .ask<{ type: string; schema?: { fields?: Field[] } }>(addressOf(referenceOf(path)))
    .catch((error) => (error instanceof MissingTable ? undefined : Promise.reject(error)));
  if (table && table.type !== "TABLE") throw new TaskError("InvalidSink", "this is a view or the like; name a table");
  return table && (table.schema?.fields ?? []).map(heldBy);
}

async function transact(jobs: Jobs, statements: readonly string[], { signal }: TaskContext): Promise<void> {
  const script = ["BEGIN TRANSACTION", ...statements, "COMMIT TRANSACTION"].join(";\n");
  for (let tries = 0; ; tries++) {
    try {
      return void (await jobs.query(script));
    } catch (error) {
      if (tries === COLLISIONS || !isCollision((error as Error).message)) throw error;
    }
    await sleep(Math.random() * 500 * 2 ** tries, undefined, { signal });
  }
}

async function open(connection: OpenConnection<"bigquery">, task: TaskContext, reason: string): Promise<Warehouse> {
  const { name, url, spec } = connection;
  if (!/^(\/\w*)?$/.test(url.pathname + url.search) || url.port)
    throw invalidConnection(name, "needs a URL of the form bigquery://PROJECT/DATASET; mend it");
  const dataset = url.pathname.slice(1) || undefined;
  const jobs = new Jobs(connection, dataset, task.signal, reason);
  const staged: TableReference[] = [];
  return {
    async pathOf(table) {
      const [own = "", parent = dataset, project = url.hostname] = partsOfName(table, 3, reason).reverse();
      if (!parent)
        throw new TaskError(reason, "name a dataset, as in sales.orders, or put one in the Connection's URL");
      if (/[/?#%.]/.test(parent + own))
        throw new TaskError(reason, "no name in BigQuery holds one of / ? # % or a dot");
      return [project, parent, own];
    },
    columnsOf: (path) => columnsOf(jobs, path),
    describe: (query) => jobs.describe(query),
    run: (sql, take) => jobs.query(sql, take),
    async stage(files, columns, target) {
      const path = [...target.slice(0, 2), `_leat_staged_${randomUUID().replaceAll("-", "")}`];
      const table = referenceOf(path);
      const schema = { fields: columns.map((column) => ({ name: column, type: "STRING" })) };
      const json = { tableReference: table, schema, expirationTime: String(Date.now() + STAGED_FOR_MS) };
      await jobs.ask(
        { method: "POST", projectId: table.projectId, uri: `/datasets/${table.datasetId}/tables`, json },
        {},
      );
      staged.push(table);
      const staging = spec.bigquery?.staging;
      if (staging)
        await throughBucket(connection, { staging, type: "gcs" }, files, task, (folder) =>
          jobs.load(table, { pattern: `${folder}*` }),
        );
      else for (const file of files) await jobs.load(table, { file });
      return nameOf(path, bigquery);
    },
    transact: (statements, loadsTables) => transact(jobs, [...loadsTables.flatMap(turnAt), ...statements], task),
    async close() {
      // One that stays will expire.
      for (const table of staged.splice(0)) await jobs.ask({ method: "DELETE", ...addressOf(table) }).catch(() => {});
    },
  };
}

export const connector = warehouseConnector(bigquery, open);
