import { DatabaseError } from "pg";
import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";
import { networkError } from "../../connections/network.ts";
import { TaskError } from "../../context.ts";
import { busy, denied, dropped, lacksTls, loginRefused, missingTable, violated } from "../tables/failures.ts";

export const offersNoTls = (error: unknown): boolean => /does not support SSL/.test(String(error));

/** `reason` is for what the server refuses as written. The codes are those of SQLSTATE. */
export function explained(error: unknown, connection: OpenConnection, reason: string): unknown {
  if (error instanceof TaskError) return error;
  if (offersNoTls(error)) return lacksTls(connection);
  if (!(error instanceof DatabaseError)) return beforeAnswer(error as Error, connection);
  const { code = "", message, detail, hint } = error;
  const said = connection.hide([message, detail, hint].filter(Boolean).join(". ").replace(/\.$/, "")).slice(0, 600);
  if (code.startsWith("28")) return loginRefused(connection, said);
  if (code === "42501") return denied(said, "grant that to the Connection's user");
  if (code === "3D000") return invalidConnection(connection.name, `is wrong: ${said}; mend the URL`);
  if (/^(08|57P0[125]|25P03)/.test(code)) return dropped(connection, said);
  if (/^(40|53|55P03|57|58)/.test(code)) return busy(said);
  if (code.startsWith("23")) return violated(said);
  return refusal(error, said, reason);
}

function refusal({ code = "", message, where }: DatabaseError, said: string, reason: string): TaskError {
  if (code === "42P01" && !/FROM-clause/.test(message)) return missingTable(said, reason);
  if (code.startsWith("22") && reason === "InvalidSource") return new TaskError("UnreadableSource", said);
  if (code.startsWith("22") && reason === "InvalidSink") {
    const [, column] = /, (column .*?):/.exec(where ?? "") ?? [];
    return new TaskError("SchemaDrift", `${column ? `${column}: ` : ""}${said}; mend the rows, or the column's type`);
  }
  return new TaskError(reason, said);
}

function beforeAnswer(error: Error, connection: OpenConnection): TaskError {
  if (/timeout expired/.test(error.message)) return networkError(connection.label, { code: "ETIMEDOUT" });
  if (/Connection terminated|not queryable/.test(error.message)) return dropped(connection);
  if (/^SASL/.test(error.message)) return loginRefused(connection, error.message, "check secrets.password");
  return networkError(connection.label, error);
}
