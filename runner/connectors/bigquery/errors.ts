import type { OpenConnection } from "../../connections/connection.ts";
import { networkError } from "../../connections/network.ts";
import { TaskError } from "../../context.ts";
import { noCredentials } from "../objects/requests.ts";
import { busy, denied, dropped, loginRefused, missingTable } from "../tables/failures.ts";

/** An error of the client's, or a job's `errorResult`. */
export interface Fault {
  code?: number | string;
  message?: string;
  reason?: string;
  errors?: Fault[];
}

/** `reason` is for what BigQuery refuses as written. */
export function explained(fault: Fault, connection: OpenConnection, reason: string): TaskError {
  if (fault instanceof TaskError) return fault;
  const { code } = fault;
  const { reason: word = "", message = "" } = fault.errors?.[0] ?? fault;
  const said = connection.hide(message).replace(/\.$/, "").slice(0, 600);
  if (!word && typeof code !== "number") return beforeAnswer(fault, connection);
  if (code === 401) return loginRefused(connection, said);
  if (code === 429 || /^(rateLimit|jobRateLimit|quota)Exceeded$/.test(word))
    return new TaskError("RateLimited", `${said}; give the task a retry`, { errorClass: "RateLimited" });
  if (code === 403 || word === "accessDenied") return denied(said, "grant that to the Connection's identity");
  if (Number(code) >= 500 || /(backend|internal)Error$/i.test(word) || isCollision(said)) return busy(said);
  if (word === "notFound") return missingTable(said, reason);
  return new TaskError(reason, said);
}

/** Another transaction has changed the same table, and this one has changed nothing. */
export const isCollision = (said: string): boolean => /due to concurrent update/.test(said);

function beforeAnswer(fault: Fault, connection: OpenConnection): TaskError {
  const said = `${fault.code} ${fault.message}`;
  if (/default credentials|DECODER|PEM/.test(said))
    return noCredentials(
      connection,
      fault,
      "give it a serviceAccountKey, or the task a serviceAccountName that has an identity",
    );
  return /premature|invalid (json )?response|aborted/i.test(said)
    ? dropped(connection)
    : networkError(connection.label, fault);
}
