// Snowflake. Rows come by PUT and COPY INTO, through a stage and a table that end with the session.
import { randomUUID } from "node:crypto";
import type { OpenConnection } from "../../connections/connection.ts";
import { type TaskContext, TaskError } from "../../context.ts";
import { MissingTable } from "../../sql/session.ts";
import { partsOfName } from "../tables/dialect.ts";
import { busy } from "../tables/failures.ts";
import type { TableColumn } from "../tables/table.ts";
import { warehouseConnector } from "../warehouses/connector.ts";
import { nameOf, rowsOf, turnAt, type Warehouse } from "../warehouses/warehouse.ts";
import { Snowflake } from "./client.ts";
import { heldBy, snowflake } from "./dialect.ts";

/** How values and names are spelled, whatever the account's defaults. The client holds whole chunks, so they are the smallest, in MB. */
const SETTINGS = `ALTER SESSION SET TIMEZONE = 'UTC', TIME_OUTPUT_FORMAT = 'HH24:MI:SS.FF9', STRICT_JSON_OUTPUT = TRUE,
  DATE_INPUT_FORMAT = 'AUTO', TIME_INPUT_FORMAT = 'AUTO', TIMESTAMP_INPUT_FORMAT = 'AUTO', AUTOCOMMIT = TRUE,
  QUOTED_IDENTIFIERS_IGNORE_CASE = FALSE, ABORT_DETACHED_QUERY = TRUE, CLIENT_RESULT_CHUNK_SIZE = 16`;

/** By default the text \N would be taken for null. */
const FORMAT = "FILE_FORMAT = (TYPE = PARQUET NULL_IF = ()) MATCH_BY_COLUMN_NAME = CASE_INSENSITIVE";

async function pathOf(session: Snowflake, table: string, reason: string): Promise<string[]> {
  const spelled = (part: string): string => (table.includes(snowflake.name(part)) ? part : snowflake.fold(part));
  const given = partsOfName(table, 3, reason).map(spelled);
  const [current = []] = await rowsOf(session, "SELECT CURRENT_DATABASE(), CURRENT_SCHEMA()");
  const path = [...current.slice(0, 3 - given.length), ...given];
  if (path.every((part) => part !== null)) return path;
  const remedy = "name them, as in shop.sales.orders, or put ones that the role can use in the Connection's URL";
  throw new TaskError(reason, `the session has no database or no schema; ${remedy}`);
}

async function columnsOf(session: Snowflake, path: readonly string[]): Promise<TableColumn[] | undefined> {
  const rows = await rowsOf(session, `DESCRIBE TABLE ${nameOf(path, snowflake)}`).catch((error) =>
    error instanceof MissingTable ? undefined : Promise.reject(error),
  );
  return rows?.map(([name, declared, kind, takesNull, fallback]) => ({
    name: String(name),
    ...heldBy(String(declared)),
    fillsItself: fallback !== null,
    isRequired: takesNull === "N",
    isComputed: kind === "VIRTUAL",
  }));
}

async function stage(
  session: Snowflake,
  files: readonly string[],
  columns: readonly string[],
  target: readonly string[],
) {
  const name = nameOf([...target.slice(0, 2), `LEAT_${randomUUID().replaceAll("-", "").toUpperCase()}`], snowflake);
  await session.run(`CREATE TEMPORARY STAGE ${name}`);
  await session.run(`CREATE TEMPORARY TABLE ${name} (${columns.map((column) => `${column} VARCHAR`).join(", ")})`);
  for (const file of files) {
    const put = `PUT ${snowflake.text(`file://${file}`)} @${name} AUTO_COMPRESS = FALSE OVERWRITE = TRUE`;
    // A failed upload may be told as a row, not as an error.
    const [outcome = []] = await rowsOf(session, put);
    if (!outcome.includes("UPLOADED")) throw busy("the rows could not be uploaded to Snowflake's stage");
  }
  await session.run(`COPY INTO ${name} FROM @${name} ${FORMAT} PURGE = TRUE`);
  return name;
}

async function open(connection: OpenConnection<"snowflake">, task: TaskContext, reason: string): Promise<Warehouse> {
  const session = await Snowflake.open(connection, task.signal, reason);
  await session.run(SETTINGS).catch((error) => session.close().then(() => Promise.reject(error)));
  return {
    pathOf: (table) => pathOf(session, table, reason),
    columnsOf: (path) => columnsOf(session, path),
    describe: (query) => session.run(`SELECT * FROM (${query}) AS source LIMIT 0`),
    run: (sql, take) => session.run(sql, take),
    stage: (files, columns, target) => stage(session, files, columns, target),
    async transact(statements, loadsTables) {
      for (const sql of ["BEGIN", ...loadsTables.flatMap(turnAt), ...statements, "COMMIT"]) await session.run(sql);
    },
    // CREATE and the like commit, and with BEGIN alone every statement after them would too.
    begin: async () => void (await session.run("ALTER SESSION SET AUTOCOMMIT = FALSE")),
    close: () => session.close(),
  };
}

export const connector = warehouseConnector(snowflake, open);
