// Cloud Storage's JSON API. Google's storage library takes no private CA and cannot hold an upload back before its
// last part, so only the credentials come from Google's own code.
import { type IncomingMessage, request as plainRequest } from "node:http";
import { request as secureRequest } from "node:https";
import { text } from "node:stream/consumers";
import { GoogleAuth } from "google-auth-library";
import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";
import type { Refusal } from "../objects/driver.ts";
import { noCredentials } from "../objects/requests.ts";
import { signerOf } from "./signer.ts";

type Connection = OpenConnection<"gcs">;

const SCOPE = "https://www.googleapis.com/auth/devstorage.read_write";

export interface Call {
  method: "GET" | "POST" | "PUT" | "DELETE";
  path: string;
  query?: Record<string, string | undefined>;
  headers?: Record<string, string | undefined>;
  body?: Buffer | string;
}

/** Gives the response, whose body must be read, or throws `Refused`. */
export type Api = (call: Call, signal: AbortSignal) => Promise<IncomingMessage>;

export class Refused extends Error {
  readonly refusal: Refusal;

  constructor({ statusCode: status = 0, headers }: IncomingMessage, body: string) {
    super(`status ${status}`);
    const said = /"message":\s*"((?:[^"\\]|\\.)*)"/.exec(body)?.[1] ?? body;
    const code = /bucket does not exist/i.test(said) ? "NoSuchBucket" : undefined;
    this.refusal = { status, code, said, retryAfter: headers["retry-after"] };
  }
}

function authorizerOf(connection: Connection): () => Promise<Record<string, string>> {
  const { name, spec, secrets } = connection;
  if (spec.gcs?.anonymous) {
    if (secrets.serviceAccountKey) throw invalidConnection(name, "has a key and is anonymous; remove one");
    return async () => ({});
  }
  // Without a project, the library would run gcloud and ask further services for one. No request here needs it.
  const source = signerOf(connection, SCOPE) ?? new GoogleAuth({ scopes: [SCOPE], projectId: "-" });
  const remedy = "give it a serviceAccountKey, or give the task a serviceAccountName that has an identity";
  return () =>
    source.getRequestHeaders().then(
      (headers) => Object.fromEntries(headers),
      (cause: unknown) => Promise.reject(noCredentials(connection, cause, remedy)),
    );
}

const given = (values: Call["query"] = {}): Record<string, string> =>
  Object.fromEntries(Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])));

export function apiOf(connection: Connection): Api {
  const authorize = authorizerOf(connection);
  const endpoint = connection.spec.gcs?.endpoint ?? "https://storage.googleapis.com";
  return async ({ method, path, query, headers, body = "" }, signal) => {
    const url = new URL(`${endpoint.replace(/\/$/, "")}${path}?${new URLSearchParams(given(query))}`);
    const own = { "user-agent": "leat", "content-length": Buffer.byteLength(body), ...(await authorize()) };
    const options = { method, headers: { ...own, ...given(headers) }, ca: connection.secrets.ca, signal };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      (url.protocol === "https:" ? secureRequest : plainRequest)(url, options, resolve).on("error", reject).end(body);
    });
    // 308 is how an upload asks for its next part.
    const { statusCode = 0 } = response;
    if (statusCode < 300 || (statusCode === 308 && method === "PUT")) return response;
    throw new Refused(response, await text(response));
  };
}
