// The secrets that an attempt is given in its environment, or obtains.
import type { ConnectionSpec } from "../../crds/schema/connections/connection.ts";
import type { ConnectionType } from "../../crds/schema/connections/types.ts";
import { SECRET_COPY_PREFIX } from "../contract.ts";
import { decoded, type Hide, hiding } from "../masking.ts";

export type Secrets = Partial<Record<string, string>>;

/** The secrets that the Connection names and the environment holds. */
export async function secretsOf(name: string, { secrets = {} }: ConnectionSpec): Promise<Secrets> {
  // The schema brings zod with it, which a task with no Connection should not pay for.
  const { connectionVariable } = await import("../../crds/schema/connections/connection.ts");
  // A Secret made from a file or with `echo` ends in a line break.
  const read = (secret: string) => process.env[connectionVariable(name, secret)]?.replace(/[\r\n]+$/, "");
  return Object.fromEntries(Object.keys(secrets).map((secret) => [secret, read(secret)]));
}

/** Whose password the Connection has, and the password. */
export function loginOf(spec: ConnectionSpec, secrets: Secrets): { user?: string; password?: string } {
  const given = secrets.url ?? spec.url ?? "";
  const url = URL.canParse(given) ? new URL(given) : undefined;
  const settings = spec as Partial<Record<ConnectionType, { user?: string }>>;
  return {
    user: settings[spec.type]?.user ?? (decoded(url?.username ?? "") || undefined),
    password: secrets.password ?? (decoded(url?.password ?? "") || undefined),
  };
}

function valuesOf(spec: ConnectionSpec, secrets: Secrets): string[] {
  const { user, password } = loginOf(spec, secrets);
  // As HTTP's Basic and SMTP's PLAIN join them.
  const logins = password ? [password, `${user}:${password}`, `\0${user}\0${password}`] : [];
  return [...Object.values(secrets), ...logins].flatMap((value) => value?.trim() || []);
}

const kept = new Set<string>();

/** Hides from now on a credential that the attempt has made or been issued, such as an access token. */
export function keepSecret(value: string): void {
  kept.add(value);
}

/** Learns which values came from Secrets. A script is not handed the copies. */
export function takeSecretCopies(env: NodeJS.ProcessEnv): void {
  for (const [name, value = ""] of Object.entries(env)) {
    if (!name.startsWith(SECRET_COPY_PREFIX)) continue;
    keepSecret(value);
    delete env[name];
  }
}

type Connections = Record<string, ConnectionSpec>;

async function credentialsOf(connections: Connections): Promise<string[]> {
  const values = await Promise.all(
    Object.entries(connections).map(async ([name, spec]) => valuesOf(spec, await secretsOf(name, spec))),
  );
  return values.flat();
}

export const hasSecrets = (connections: Connections): boolean =>
  kept.size > 0 || Object.values(connections).some(({ secrets }) => secrets);

/** For logs and messages. What a Connection calls a credential is one, however short. */
export async function hiderOf(connections: Connections): Promise<Hide> {
  const credentials = await credentialsOf(connections);
  let known = -1;
  let hide: Hide;
  return (text) => {
    if (known !== kept.size) hide = hiding([...kept], credentials);
    known = kept.size;
    return hide(text);
  };
}

/** Later tasks work with outputs, which a very short password would spoil by chance. */
export async function outputHiderOf(connections: Connections): Promise<Hide> {
  return hiding([...kept, ...(await credentialsOf(connections))]);
}
