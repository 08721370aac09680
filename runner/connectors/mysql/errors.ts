import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";
import { networkError } from "../../connections/network.ts";
import { TaskError } from "../../context.ts";
import { busy, denied, dropped, lacksTls, loginRefused, missingTable, violated } from "../tables/failures.ts";

interface ClientError extends Error {
  code?: string;
  errno?: number;
  /** Set if the server has answered. */
  sqlState?: string;
  sqlMessage?: string;
}

/** Error numbers that MySQL and MariaDB share, and one or two of each alone. */
const NUMBERS = {
  login: [1045, 1130, 1698, 1862, 3159],
  privilege: [1044, 1142, 1143, 1227, 1370],
  gone: [1053, 1927, 4031],
  busy: [1021, 1040, 1114, 1203, 1205, 1213, 1226, 1317, 1969, 3024],
  constraint: [1364, 3819],
  misfit: [1265, 1366],
};

export const offersNoTls = (error: unknown): boolean => (error as ClientError).code === "HANDSHAKE_NO_SSL_SUPPORT";

/** `reason` is for what the server refuses as written. */
export function explained(error: unknown, connection: OpenConnection, reason: string): unknown {
  if (error instanceof TaskError) return error;
  if (offersNoTls(error)) return lacksTls(connection);
  const { code, message, errno = 0, sqlState = "", sqlMessage } = error as ClientError;
  if (sqlMessage === undefined) {
    const isLost = code === "PROTOCOL_CONNECTION_LOST" || /closed state/.test(message);
    return isLost ? dropped(connection) : networkError(connection.label, error);
  }
  const said = connection.hide(sqlMessage).slice(0, 600);
  const is = (kind: keyof typeof NUMBERS): boolean => NUMBERS[kind].includes(errno);
  if (is("login")) return loginRefused(connection, said);
  if (is("privilege")) return denied(said, "grant that to the Connection's user");
  if (errno === 1046) return invalidConnection(connection.name, "names no database; end its URL with one, as in /shop");
  if (is("gone")) return dropped(connection, said);
  if (is("busy")) return busy(said);
  if (is("constraint") || (sqlState === "23000" && errno !== 1052)) return violated(said);
  if (sqlState === "42S02") return missingTable(said, reason);
  if (reason === "InvalidSink" && (is("misfit") || sqlState.startsWith("22")))
    return new TaskError("SchemaDrift", `${said}; mend the rows, or the column's type`);
  return new TaskError(reason, said);
}
