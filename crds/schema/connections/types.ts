// Every type of Connection is listed here.
import * as z from "zod";
import { httpOptions } from "./http.ts";
import { kafkaOptions } from "./kafka.ts";
import { storeOptions } from "./stores.ts";
import { bigqueryOptions, redshiftOptions, snowflakeOptions } from "./warehouses.ts";

export type Family = "database" | "bucket" | "api" | "broker" | "channel";

interface Type {
  /** Which fields of a task may name it. */
  family: Family;
  /** What its URL may start with. */
  schemes: readonly string[];
  /** The names that `secrets` may have. */
  secrets: readonly string[];
}

export const CONNECTION_TYPES = {
  http: {
    family: "api",
    schemes: ["https", "http"],
    secrets: ["url", "token", "password", "apiKey", "clientSecret", "ca"],
  },
  kafka: { family: "broker", schemes: ["kafka", "kafkas"], secrets: ["url", "password", "ca"] },
  smtp: { family: "channel", schemes: ["smtp", "smtps"], secrets: ["url", "password", "ca"] },
  slack: { family: "channel", schemes: ["https", "http"], secrets: ["url", "ca"] },
  pagerduty: { family: "channel", schemes: ["https", "http"], secrets: ["routingKey", "ca"] },
  postgres: { family: "database", schemes: ["postgres", "postgresql"], secrets: ["url", "password", "ca"] },
  mysql: { family: "database", schemes: ["mysql", "mariadb"], secrets: ["url", "password", "ca"] },
  redshift: { family: "database", schemes: ["redshift"], secrets: ["url", "password", "ca"] },
  snowflake: { family: "database", schemes: ["https", "http"], secrets: ["password", "privateKey", "passphrase"] },
  bigquery: { family: "database", schemes: ["bigquery"], secrets: ["serviceAccountKey"] },
  s3: { family: "bucket", schemes: ["s3"], secrets: ["accessKeyId", "secretAccessKey", "sessionToken", "ca"] },
  gcs: { family: "bucket", schemes: ["gs"], secrets: ["serviceAccountKey", "ca"] },
  azure: { family: "bucket", schemes: ["az"], secrets: ["accountKey", "sasToken", "ca"] },
} as const satisfies Record<string, Type>;
export type ConnectionType = keyof typeof CONNECTION_TYPES;

const user = z.string().min(1).max(256).describe("Whose secrets.password is. Default: the user in the URL.").optional();

/** A type's further settings, each under the type's name. */
export const typeOptions = z
  .strictObject({
    http: httpOptions.extend({ user }).describe("Settings of the type http."),
    kafka: kafkaOptions.extend({ user }).describe("Settings of the type kafka."),
    postgres: z.strictObject({ user }).describe("Settings of the type postgres."),
    mysql: z.strictObject({ user }).describe("Settings of the type mysql."),
    redshift: redshiftOptions.extend({ user }).describe("Settings of the type redshift."),
    snowflake: snowflakeOptions.extend({ user }).describe("Settings of the type snowflake."),
    bigquery: bigqueryOptions.describe("Settings of the type bigquery."),
    smtp: z
      .strictObject({
        from: z.string().min(3).max(320).describe("The sender, such as Leat <leat@example.com>."),
        user,
        startTls: z
          .boolean()
          .describe("Whether smtp:// must turn to TLS. With false nothing is encrypted. Default: true.")
          .optional(),
      })
      .describe("Settings of the type smtp."),
    ...storeOptions,
  })
  .partial();
