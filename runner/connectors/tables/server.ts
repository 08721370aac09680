// Where a database server is, and how far to trust it.
import { suggest } from "../../../crds/schema/suggest.ts";
import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";
import { hostOf } from "../../connections/network.ts";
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
    host: hostOf(url),
    port: Number(url.port) || usualPort,
    ...login,
    database: decoded(url.pathname.slice(1)) || undefined,
    tls: tlsOf(connection),
  };
}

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
