// Amazon Redshift, over Postgres's protocol. It has no COPY to or from a client, so rows leave by a cursor and come by S3.
import { randomUUID } from "node:crypto";
import { type FieldDef, types } from "pg";
import type { OpenConnection } from "../../connections/connection.ts";
import { type TaskContext, TaskError } from "../../context.ts";
import type { Column } from "../../etl/engine/rows.ts";
import { Postgres } from "../postgres/client.ts";
import { partsOfName } from "../tables/dialect.ts";
import { busy } from "../tables/failures.ts";
import { ANY_DECIMAL } from "../tables/spool.ts";
import type { TableColumn } from "../tables/table.ts";
import { throughBucket } from "../warehouses/bucket.ts";
import { warehouseConnector } from "../warehouses/connector.ts";
import { rowsOf, type Take, type Warehouse } from "../warehouses/warehouse.ts";
import { heldBy, redshift } from "./dialect.ts";

const { text, fold, textType } = redshift;
const { builtins } = types;

/** The most that a cluster of one node gives at once. */
const FETCH_ROWS = 1000;
const SETTINGS = ["timezone TO 'UTC'", "datestyle TO 'ISO'", "extra_float_digits TO 2"];
const [SUPER, VARBYTE] = [4000, 6551];

const TYPES: Partial<Record<number, string>> = {
  [builtins.BOOL]: "BOOLEAN",
  [builtins.INT2]: "SMALLINT",
  [builtins.INT4]: "INTEGER",
  [builtins.INT8]: "BIGINT",
  [builtins.FLOAT4]: "FLOAT",
  [builtins.FLOAT8]: "DOUBLE",
  [builtins.DATE]: "DATE",
  [builtins.TIME]: "TIME",
  [builtins.TIMESTAMP]: "TIMESTAMP",
  [builtins.TIMESTAMPTZ]: "TIMESTAMP WITH TIME ZONE",
  [SUPER]: "JSON",
  [VARBYTE]: "BLOB",
};

function columnOf({ name, dataTypeID, dataTypeModifier }: FieldDef): Column {
  if (dataTypeID !== builtins.NUMERIC) return { name, type: TYPES[dataTypeID] ?? "VARCHAR" };
  const size = dataTypeModifier - 4;
  return { name, type: size > 0 ? `DECIMAL(${size >> 16},${size & 0xffff})` : ANY_DECIMAL };
}

async function run(database: Postgres, sql: string, take?: Take): Promise<Column[]> {
  let columns: Column[] | undefined;
  let failure: unknown;
  const fields = await database
    .each(sql, (cells, fields) => {
      columns ??= fields.map(columnOf);
      const spelled = columns.map(({ type }, position) => {
        const cell = cells[position] ?? null;
        return type === "BOOLEAN" && cell !== null ? String(cell === "t") : cell;
      });
      // An error thrown here would be thrown in the socket's handler.
      try {
        take?.(spelled, columns);
      } catch (error) {
        failure ??= error;
      }
    })
    .catch((error: Error) => {
      // It has the code of an internal error.
      throw /Serializable isolation violation/.test(error.message) ? busy(error.message) : error;
    });
  if (failure) throw failure;
  return fields.map(columnOf);
}

async function stream(database: Postgres, query: string, take: Take): Promise<Column[]> {
  await database.all("BEGIN READ ONLY");
  await database.all(`DECLARE leat_rows CURSOR FOR ${query}`);
  for (;;) {
    let count = 0;
    const columns = await run(database, `FETCH FORWARD ${FETCH_ROWS} FROM leat_rows`, (cells, columns) => {
      count++;
      take(cells, columns);
    });
    if (count === 0) return columns;
  }
}

async function columnsOf(database: Postgres, [schema = "", table = ""]: readonly string[]) {
  const rows = await database.all(`
    SELECT attname, format_type(atttypid, atttypmod), atthasdef, attnotnull, relkind FROM pg_attribute
    JOIN pg_class AS c ON c.oid = attrelid JOIN pg_namespace AS n ON n.oid = relnamespace
    WHERE nspname = ${text(schema)} AND relname = ${text(table)} AND attnum > 0 AND NOT attisdropped ORDER BY attnum`);
  if (rows.length === 0) return undefined;
  return rows.map(([name, declared, fills, required, kind]): TableColumn => {
    if (kind !== "r") throw new TaskError("InvalidSink", "this is a view or the like; name a table");
    return {
      name: String(name),
      ...heldBy(String(declared)),
      fillsItself: fills === "t",
      isRequired: required === "t",
    };
  });
}

async function open(connection: OpenConnection<"redshift">, task: TaskContext, reason: string): Promise<Warehouse> {
  const url = Object.assign(new URL(connection.url), { port: connection.url.port || "5439" });
  const database = await Postgres.open({ ...connection, url }, task, reason);
  const each = async (statements: readonly string[]): Promise<void> => {
    for (const statement of statements) await run(database, statement);
  };
  const warehouse: Warehouse = {
    async pathOf(name) {
      const path = partsOfName(name, 2, reason).map(fold);
      if (path.length === 2) return path;
      const [[schema] = []] = await rowsOf(warehouse, "SELECT current_schema()");
      if (schema) return [schema, ...path];
      throw new TaskError(reason, "the user's search path has no schema; name one, as in sales.orders");
    },
    columnsOf: (path) => columnsOf(database, path),
    describe: (query) => run(database, `SELECT * FROM (${query}) AS source LIMIT 0`),
    run: (sql, take) => run(database, sql, take),
    stream: (query, take) => stream(database, query, take),
    async stage(files, columns) {
      const table = `leat_${randomUUID().replaceAll("-", "")}`;
      const { iamRole: role, staging } = connection.spec.redshift ?? {};
      await throughBucket(connection, { staging, type: "s3" }, files, task, (folder) =>
        each([
          `CREATE TEMP TABLE ${table} (${columns.map((column) => `${column} ${textType}`).join(", ")})`,
          `COPY ${table} FROM ${text(folder)} IAM_ROLE ${role ? text(role) : "default"} FORMAT AS PARQUET`,
        ]),
      );
      return table;
    },
    // A lock that comes first also puts off the snapshot, so loads take turns and do not abort each other.
    async transact(statements, loadsTables) {
      await each(["BEGIN", ...loadsTables.map((table) => `LOCK ${table}`), ...statements]);
      await database.commit();
    },
    begin: () => each(["BEGIN"]),
    close: () => database.close(),
  };
  await each(SETTINGS.map((setting) => `SET ${setting}`)).catch((error) =>
    database.close().then(() => Promise.reject(error)),
  );
  return warehouse;
}

export const connector = warehouseConnector(redshift, open);
