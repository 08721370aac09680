import type { OpenConnection } from "../../connections/connection.ts";
import { statusError } from "../../connections/http.ts";
import { networkError } from "../../connections/network.ts";
import { TaskError } from "../../context.ts";
import { busy, denied, dropped, loginRefused, missingTable, violated } from "../tables/failures.ts";

interface Fault extends Error {
  code?: number | string;
  sqlState?: string;
  response?: { statusCode?: number };
}

/** `reason` is for what Snowflake refuses as written. */
export function explained(fault: Fault, connection: OpenConnection, reason: string): Error {
  const { name, message, sqlState = "", cause, response } = fault;
  if (fault instanceof TaskError || "errno" in fault) return fault;
  const [{ label }, code] = [connection, String(fault.code).padStart(6, "0")];
  const said = connection.hide(message).replaceAll(/\s+/g, " ").replace(/\.$/, "").slice(0, 600);
  if (name === "NetworkError") return networkError(label, cause);
  if (response?.statusCode)
    return statusError(`${label} answered ${response.statusCode}`, { status: response.statusCode });
  // The session has ended, or a result's part could not be read.
  if (/^(39011[124]|407002)$/.test(code) || name === "SyntaxError") return dropped(connection, said);
  if (code.startsWith("39")) return loginRefused(connection, said);
  if (sqlState === "42501") return denied(said, "grant that to the Connection's role");
  if (code === "002003") return missingTable(said, reason);
  if (code === "100072") return violated(said);
  if (/^(40|57014|XX)/.test(sqlState)) return busy(said);
  if (!sqlState.startsWith("22") || code.startsWith("09")) return new TaskError(reason, said);
  return new TaskError({ InvalidSource: "UnreadableSource", InvalidSink: "SchemaDrift" }[reason] ?? reason, said);
}
