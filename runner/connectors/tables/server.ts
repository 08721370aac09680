// Where a database server is, and how far to trust it.
import { suggest } from "../../../crds/schema/suggest.ts";
import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";
import { UNREACHABLE } from "../../connections/network.ts";
import { TaskError } from "../../context.ts";
import { decoded } from "../../masking.ts";

const SSL_MODES = ["disable", "prefer", "require", "verify-ca", "verify-full"] as const;

export const CONNECT_TIMEOUT_MS = 30_000;

export interface Server {
  host: string;
  port: number;
  user: string;
  password: string;
  database?: string;
  tls?: { ca?: string; checksCa: boolean; checksHost: boolean; isOptional: boolean };
}

function tlsOf({ name, url, secrets: { ca } }: OpenConnection): Server["tls"] {
  if ([...url.searchParams.keys()].some((key) => key !== "sslmode"))
    throw invalidConnection(name, "has a URL with a parameter other than sslmode; remove it");
  const given = url.searchParams.get("sslmode") ?? (ca ? "verify-full" : "prefer");
  const mode = SSL_MODES.find((known) => known === given);
  if (!mode) throw invalidConnection(name, `has an unknown sslmode; ${suggest(given, SSL_MODES)}`);
  if (ca && (mode === "disable" || mode === "prefer"))
    throw invalidConnection(name, `has a ca, which sslmode=${mode} would not use; remove one`);
  if (mode === "disable") return undefined;
  const checksCa = ca !== undefined || mode.startsWith("verify");
  return { ca, checksCa, checksHost: mode === "verify-full", isOptional: mode === "prefer" };
}

export function serverOf(connection: OpenConnection, usualPort: number): Server {
  const { name, type, url, login } = connection;
  if (!login) throw invalidConnection(name, `has no user; put one in the URL, or set ${type}.user`);
  return {
    host: url.hostname.replace(/^\[(.*)\]$/, "$1"),
    port: Number(url.port) || usualPort,
    ...login,
    database: decoded(url.pathname.slice(1)) || undefined,
    tls: tlsOf(connection),
  };
}

export const dropped = ({ label }: OpenConnection, said?: string): TaskError =>
  new TaskError(UNREACHABLE, `${label} dropped the connection${said ? ` (${said})` : ""}`, { errorClass: "Transient" });

export const lacksTls = ({ label }: OpenConnection): TaskError =>
  new TaskError("TlsFailed", `${label} does not offer TLS; turn it on there, or set sslmode=disable in the URL`, {
    errorClass: "Permanent",
  });

export const denied = (said: string, remedy: string): TaskError =>
  new TaskError("AccessDenied", `${said}; ${remedy}`, { errorClass: "Permanent" });

export const busy = (said: string): TaskError =>
  new TaskError("ServerError", `${said}; give the task a retry`, { errorClass: "Transient" });

export const violated = (said: string): TaskError =>
  new TaskError("ConstraintViolated", `${said}; mend the rows, or the constraint`);

export const cascades = (child: string): TaskError =>
  new TaskError("InvalidSink", `replacing its rows would delete or change those of ${child}; use mode Merge`);

/** Does some work, and calls `stop` if the attempt is told to stop meanwhile. */
export async function stoppable<T>(signal: AbortSignal, stop: () => void, work: () => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  signal.addEventListener("abort", stop);
  try {
    return await work();
  } finally {
    signal.removeEventListener("abort", stop);
  }
}
