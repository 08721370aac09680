import { type ConnectionSpec, connectionVariable } from "../../crds/schema/connections/connection.ts";
import { CONNECTION_TYPES, type ConnectionType } from "../../crds/schema/connections/types.ts";
import { type TaskContext, TaskError } from "../context.ts";
import type { Hide } from "../masking.ts";
import { hiderOf, loginOf, type Secrets, secretsOf } from "./secrets.ts";

export interface OpenConnection<Type extends ConnectionType = ConnectionType> {
  name: string;
  /** How a message names it. Its URL may be a secret. */
  label: string;
  type: Type;
  spec: ConnectionSpec;
  /** Without a user or a password. */
  url: URL;
  login?: { user: string; password: string };
  secrets: Secrets;
  hide: Hide;
}

const DEFAULT_URLS: Partial<Record<ConnectionType, string>> = { pagerduty: "https://events.pagerduty.com/v2/enqueue" };

const labelOf = (name: string): string => `the Connection "${name}"`;

export const invalidConnection = (name: string, fault: string): TaskError =>
  new TaskError("InvalidConnection", `${labelOf(name)} ${fault}`, { errorClass: "Permanent" });

function urlOf(name: string, spec: ConnectionSpec, secrets: Secrets): URL {
  const given = secrets.url ?? spec.url ?? DEFAULT_URLS[spec.type];
  if (given === undefined) throw invalidConnection(name, "has no URL; set url or secrets.url");
  const schemes: readonly string[] = CONNECTION_TYPES[spec.type].schemes;
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (!url?.hostname || !schemes.includes(url.protocol.slice(0, -1))) {
    const starts = schemes.map((scheme) => `${scheme}://`).join(" or ");
    throw invalidConnection(name, `needs a URL that starts with ${starts} and a host; mend url or secrets.url`);
  }
  return Object.assign(url, { username: "", password: "" });
}

function checkedLogin(name: string, spec: ConnectionSpec, secrets: Secrets): OpenConnection["login"] {
  const { user, password } = loginOf(spec, secrets);
  if (user !== undefined && password !== undefined) return { user, password };
  // Such a server may know its client in another way, or stand behind a proxy that does.
  if (user !== undefined && (spec.type === "postgres" || spec.type === "mysql" || secrets.privateKey))
    return { user, password: "" };
  if (user !== undefined) throw invalidConnection(name, "has a user but no password; set secrets.password");
  if (password !== undefined) throw invalidConnection(name, `has a password but no user; set ${spec.type}.user`);
  return undefined;
}

/** One of the attempt's Connections, which must be of one of `types`. Nothing is contacted yet. */
export async function openConnection<Type extends ConnectionType>(
  name: string,
  types: readonly Type[],
  { connections }: Pick<TaskContext, "connections">,
): Promise<OpenConnection<Type>> {
  const spec = Object.hasOwn(connections, name) ? connections[name] : undefined;
  if (!spec) throw invalidConnection(name, "does not exist; create it in the Pipeline's namespace");
  const type = types.find((wanted) => wanted === spec.type);
  if (!type) throw invalidConnection(name, `is of the type ${spec.type}; name one of the type ${types.join(" or ")}`);
  const secrets = await secretsOf(name, spec);
  for (const [secret, kept] of Object.entries(spec.secrets ?? {})) {
    if (secrets[secret]) continue;
    const remedy = `fill the key "${kept.key}" of the Secret "${kept.name}", or set ${connectionVariable(name, secret)}`;
    throw invalidConnection(name, `has no value for its ${secret}; ${remedy}`);
  }
  if (secrets.ca?.includes("-----BEGIN CERTIFICATE-----") === false) {
    throw invalidConnection(name, "has a ca that is no certificate; give it in PEM form");
  }
  const url = urlOf(name, spec, secrets);
  const login = checkedLogin(name, spec, secrets);
  return { name, label: labelOf(name), type, spec, url, login, secrets, hide: await hiderOf({ [name]: spec }) };
}
