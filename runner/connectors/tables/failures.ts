// The ways in which any database fails. Each system's `errors.ts` sorts its own codes into these.
import type { OpenConnection } from "../../connections/connection.ts";
import { UNREACHABLE } from "../../connections/network.ts";
import { TaskError } from "../../context.ts";
import { MissingTable } from "../../sql/session.ts";

export const dropped = ({ label }: OpenConnection, said?: string): TaskError =>
  new TaskError(UNREACHABLE, `${label} dropped the connection${said ? ` (${said})` : ""}`, { errorClass: "Transient" });

export const lacksTls = ({ label }: OpenConnection): TaskError =>
  new TaskError("TlsFailed", `${label} does not offer TLS; turn it on there, or set sslmode=disable in the URL`, {
    errorClass: "Permanent",
  });

export const denied = (said: string, remedy: string): TaskError =>
  new TaskError("AccessDenied", `${said}; ${remedy}`, { errorClass: "Permanent" });

export const loginRefused = ({ label }: OpenConnection, said: string, remedy = "check the credentials"): TaskError =>
  denied(`${label} refused the login (${said})`, remedy);

/** `reason` is for what the system refuses as written. */
export const missingTable = (said: string, reason: string): TaskError =>
  new MissingTable(reason === "InvalidSource" ? "SourceNotFound" : reason, said);

export const busy = (said: string): TaskError =>
  new TaskError("ServerError", `${said}; give the task a retry`, { errorClass: "Transient" });

export const violated = (said: string): TaskError =>
  new TaskError("ConstraintViolated", `${said}; mend the rows, or the constraint`);

export const cascades = (child: string): TaskError =>
  new TaskError("InvalidSink", `replacing its rows would delete or change those of ${child}; use mode Merge`);
