// One session with Snowflake.
import { createPrivateKey } from "node:crypto";
import type { Connection as Client, ConnectionOptions, RowStatement, StatementOption } from "snowflake-sdk";
import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";
import type { Column } from "../../etl/engine/rows.ts";
import { decoded } from "../../masking.ts";
import { dropped } from "../tables/failures.ts";
import { stoppable } from "../tables/server.ts";
import type { Take } from "../warehouses/warehouse.ts";
import { explained } from "./errors.ts";
import { cellOf, columnOf } from "./values.ts";

type Connection = OpenConnection<"snowflake">;

/** As it loads, the client would ask every cloud's metadata server where it runs, to tell Snowflake. */
const QUIET = [
  "SNOWFLAKE_DISABLE_PLATFORM_DETECTION",
  "SNOWFLAKE_DISABLE_MINICORE",
  "SF_TELEMETRY_DISABLE_CONNECTION_SHAPE",
];

/** The client would parse these into doubles. */
const AS_TEXT = ["Number", "JSON", "Object", "Array"] as StatementOption["fetchAsString"];

function credentialsOf({ name, login, secrets: { privateKey, passphrase } }: Connection): Partial<ConnectionOptions> {
  if (!login) throw invalidConnection(name, "has no user; put one in the URL, or set snowflake.user");
  if (privateKey && login.password) throw invalidConnection(name, "has a password and a privateKey; remove one");
  if (!privateKey && passphrase) throw invalidConnection(name, "has a passphrase but no privateKey; remove it");
  if (!privateKey) return { username: login.user, password: login.password };
  try {
    const key = createPrivateKey({ key: privateKey, passphrase: passphrase ?? "" }).export({
      format: "pem",
      type: "pkcs8",
    });
    return { username: login.user, authenticator: "SNOWFLAKE_JWT", privateKey: String(key) };
  } catch {
    throw invalidConnection(name, "has a privateKey that cannot be read; give it in PEM form, with its passphrase");
  }
}

function optionsOf(connection: Connection): ConnectionOptions {
  const { name, url, spec } = connection;
  const [database, schema, ...rest] = url.pathname.split("/").filter(Boolean).map(decoded);
  if (rest.length > 0 || url.search)
    throw invalidConnection(name, "needs a URL of the form https://ACCOUNT.snowflakecomputing.com/DATABASE/SCHEMA");
  return {
    ...credentialsOf(connection),
    accessUrl: url.origin,
    account: url.hostname.split(".")[0] ?? "",
    database,
    schema,
    warehouse: spec.snowflake?.warehouse,
    role: spec.snowflake?.role,
    application: "leat",
    // A session would otherwise end after four idle hours, and its staged rows with it.
    clientSessionKeepAlive: true,
    jsTreatIntegerAsBigInt: true,
    representNullAsStringNull: false,
    rowMode: "array",
    resultPrefetch: 1,
    // The client would go on for minutes. Trying again is for the task's retry.
    sfRetryMaxLoginRetries: 0,
  };
}

export class Snowflake {
  readonly #client: Client;
  readonly #connection: Connection;
  readonly #signal: AbortSignal;
  readonly #reason: string;

  private constructor(client: Client, connection: Connection, signal: AbortSignal, reason: string) {
    this.#client = client;
    this.#connection = connection;
    this.#signal = signal;
    this.#reason = reason;
  }

  static async open(connection: Connection, signal: AbortSignal, reason: string): Promise<Snowflake> {
    const options = optionsOf(connection);
    for (const variable of QUIET) process.env[variable] = "true";
    const { default: sdk } = await import("snowflake-sdk");
    // It would write snowflake.log into the workspace.
    sdk.configure({ logLevel: "OFF" });
    const client = sdk.createConnection(options);
    await new Promise<void>((resolve, reject) => {
      client.connect((error) => (error ? reject(explained(error, connection, reason)) : resolve()));
    });
    return new Snowflake(client, connection, signal, reason);
  }

  async run(sqlText: string, take?: Take): Promise<Column[]> {
    try {
      const statement = await this.#execute(sqlText);
      const columns = statement.getColumns()?.map(columnOf) ?? [];
      if (!take) return columns;
      let count = 0;
      for await (const row of statement.streamRows({ fetchAsString: AS_TEXT })) {
        this.#signal.throwIfAborted();
        take(
          columns.map((column, position) => cellOf(row[position], column)),
          columns,
        );
        count++;
      }
      const total = statement.getNumRows();
      if (count < total) throw dropped(this.#connection, `after ${count} of ${total} rows`);
      return columns;
    } catch (error) {
      this.#signal.throwIfAborted();
      throw explained(error as Error, this.#connection, this.#reason);
    }
  }

  /** Snowflake rolls back what the session has not committed, and drops what is temporary. */
  close(): Promise<void> {
    return new Promise((resolve) => this.#client.destroy(() => resolve()));
  }

  #execute(sqlText: string): Promise<RowStatement> {
    let stop = (): void => {};
    const work = () =>
      new Promise<RowStatement>((resolve, reject) => {
        const statement = this.#client.execute({
          sqlText,
          streamResult: true,
          complete: (error, done) => (error ? reject(error) : resolve(done)),
        });
        stop = () => statement.cancel(() => reject(this.#signal.reason));
      });
    return stoppable(this.#signal, () => stop(), work);
  }
}
