// HTTP on Node's own client: undici does not load on Node 20, and `fetch` takes no private CA without it.
import { type IncomingHttpHeaders, type IncomingMessage, request as plainRequest } from "node:http";
import { request as secureRequest } from "node:https";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { TaskError } from "../context.ts";
import type { Hide } from "../masking.ts";
import { networkError } from "./network.ts";
import { withoutSecrets, withParams } from "./url.ts";

export interface Tokens {
  current(signal?: AbortSignal): Promise<string>;
  /** The server has refused the current one. */
  forget(): void;
}

/** Waits for a request's turn, and gives what to call once it is answered. */
export type Pace = () => Promise<() => Promise<void>>;

/** Where requests go. What it holds is used for the origin of `url` and no other. */
export interface Endpoint {
  label: string;
  url: URL;
  authorization?: string;
  headers?: Record<string, string>;
  params?: Record<string, string>;
  tokens?: Tokens;
  pace?: Pace;
  ca?: string;
  hide: Hide;
  timeoutMs?: number;
  /** For `persistently`. */
  retries?: number;
}

export interface Request {
  method?: "GET" | "HEAD" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** Default: the endpoint's. */
  url?: URL;
  /** In lower case. They too go only to the endpoint's origin. */
  headers?: Record<string, string>;
  json?: unknown;
  /** In place of `json`. */
  body?: string | Buffer;
  /** Whether to give a redirect as it is, rather than follow it. */
  keepRedirect?: boolean;
  /** For all of it, the body included. Default: the endpoint's. */
  timeoutMs?: number;
  /** For a body of any size: it may come compressed, and the timeout starts anew with each piece. */
  streamed?: boolean;
  signal?: AbortSignal;
}

export interface Response {
  status: number;
  /** Where the redirects ended. */
  url: URL;
  headers: IncomingHttpHeaders;
  retryAfterSeconds?: number;
  /** Read the body with one of these, or discard it. */
  chunks(): AsyncIterable<Buffer>;
  text(): Promise<string>;
  discard(): void;
}

const TIMEOUT_MS = 30_000;
const MAX_REDIRECTS = 5;
const MAX_TEXT_BYTES = 8 * 1024 * 1024;

export const hasCredentials = ({ authorization, headers, params, tokens }: Endpoint): boolean =>
  Boolean(authorization ?? headers ?? params ?? tokens);

async function ownHeaders({ authorization, headers, tokens }: Endpoint, request: Request) {
  const login = tokens ? `Bearer ${await tokens.current(request.signal)}` : authorization;
  return { ...request.headers, ...headers, ...(login && { authorization: login }) };
}

async function exchange(endpoint: Endpoint, url: URL, request: Request): Promise<Response> {
  const isOwn = url.origin === endpoint.url.origin;
  const answered = isOwn ? await endpoint.pace?.() : undefined;
  const body = request.json === undefined ? request.body : JSON.stringify(request.json);
  const headers = {
    "user-agent": "leat",
    accept: "application/json, */*",
    ...(request.streamed && { "accept-encoding": "gzip" }),
    ...(request.json !== undefined && { "content-type": "application/json" }),
    ...(isOwn && (await ownHeaders(endpoint, request))),
    ...(body !== undefined && { "content-length": Buffer.byteLength(body) }),
  };
  // A redirect may repeat the query that it was asked with, key and all.
  const target = isOwn ? withParams(url, endpoint.params) : withoutSecrets(url, endpoint.hide);

  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), request.timeoutMs ?? endpoint.timeoutMs ?? TIMEOUT_MS).unref();
  const signal = request.signal ? AbortSignal.any([request.signal, timeout.signal]) : timeout.signal;
  const explain = (cause: unknown): unknown =>
    request.signal?.aborted
      ? cause
      : networkError(endpoint.label, timeout.signal.aborted ? { code: "ETIMEDOUT" } : cause);
  const start = url.protocol === "https:" ? secureRequest : plainRequest;
  try {
    const message = await new Promise<IncomingMessage>((resolve, reject) => {
      start(target, { method: request.method, headers, ca: isOwn ? endpoint.ca : undefined, signal }, resolve)
        .on("error", reject)
        .on("close", () => clearTimeout(timer))
        .end(body);
    });
    return responseOf(message, url, endpoint.label, explain, () => request.streamed && timer.refresh());
  } catch (cause) {
    throw explain(cause);
  } finally {
    await answered?.();
  }
}

function redirectOf({ status, url: from, headers: { location } }: Response, request: Request): URL | undefined {
  if (request.keepRedirect || !location || !URL.canParse(location, from.href)) return undefined;
  const to = new URL(location, from);
  if (["GET", "HEAD"].includes(request.method ?? "GET")) {
    return [301, 302, 303, 307, 308].includes(status) && /^https?:$/.test(to.protocol) ? to : undefined;
  }
  // The other redirects drop the body, and a body may hold a credential.
  return [307, 308].includes(status) && to.origin === from.origin ? to : undefined;
}

function secondsToWait(header = ""): number | undefined {
  const seconds = /^\d+$/.test(header) ? Number(header) : Math.ceil((Date.parse(header) - Date.now()) / 1000);
  return Number.isFinite(seconds) ? Math.max(seconds, 0) : undefined;
}

function responseOf(
  message: IncomingMessage,
  url: URL,
  label: string,
  explain: (cause: unknown) => unknown,
  onData: () => void,
): Response {
  const { statusCode: status = 0, headers } = message;
  async function* chunks(): AsyncGenerator<Buffer> {
    const hasBody = status !== 204 && headers["content-length"] !== "0";
    const isPacked = hasBody && /^(x-)?gzip$/i.test(headers["content-encoding"] ?? "");
    try {
      for await (const chunk of isPacked ? pipeline(message, createGunzip(), () => {}) : message) {
        onData();
        yield chunk;
      }
    } catch (cause) {
      if (!String((cause as NodeJS.ErrnoException).code).startsWith("Z_")) throw explain(cause);
      const fault = `${label} sent gzip data that is damaged or cut short`;
      throw new TaskError("ServerError", fault, { errorClass: "Transient" });
    }
  }
  async function text(): Promise<string> {
    const read: Buffer[] = [];
    let bytes = 0;
    for await (const chunk of chunks()) {
      read.push(chunk);
      bytes += chunk.length;
      if (bytes <= MAX_TEXT_BYTES) continue;
      const fault = `${label} answered with more than ${MAX_TEXT_BYTES / 2 ** 20} MiB; ask for less`;
      throw new TaskError("ResponseTooLarge", fault, { errorClass: "Permanent" });
    }
    return new TextDecoder().decode(Buffer.concat(read));
  }
  const retryAfterSeconds = secondsToWait(headers["retry-after"]);
  return { status, url, headers, retryAfterSeconds, chunks, text, discard: () => message.destroy() };
}

/** A token may be withdrawn before its time, so a refused one is renewed once. */
async function authorized(endpoint: Endpoint, url: URL, request: Request): Promise<Response> {
  const response = await exchange(endpoint, url, request);
  if (response.status !== 401 || !endpoint.tokens || url.origin !== endpoint.url.origin) return response;
  response.discard();
  endpoint.tokens.forget();
  return exchange(endpoint, url, request);
}

/** Gives the response whatever its status, and throws if there is none. */
export async function send(endpoint: Endpoint, request: Request = {}): Promise<Response> {
  let url = request.url ?? endpoint.url;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await authorized(endpoint, url, request);
    const next = redirectOf(response, request);
    if (!next) return response;
    response.discard();
    url = next;
  }
  const fault = `${endpoint.label} redirected more than ${MAX_REDIRECTS} times; use the URL that it ends at`;
  throw new TaskError("RequestRefused", fault, { errorClass: "Permanent" });
}

export const succeeded = (status: number): boolean => status >= 200 && status < 300;

/** The failure that a status stands for. `said` is the server's own account. */
export function statusError(
  said: string,
  { status, retryAfterSeconds }: Pick<Response, "status" | "retryAfterSeconds">,
) {
  if (status === 429) return new TaskError("RateLimited", said, { errorClass: "RateLimited", retryAfterSeconds });
  if (status >= 500 || status === 408) {
    return new TaskError("ServerError", said, { errorClass: "Transient", retryAfterSeconds });
  }
  if (status === 401 || status === 403) {
    return new TaskError("AccessDenied", `${said}; check the credentials`, { errorClass: "Permanent" });
  }
  const remedy = status < 400 ? "; use the URL that it redirects to" : "";
  return new TaskError("RequestRefused", said + remedy, { errorClass: "Permanent" });
}

/** The failure that a response stands for, with the start of its body. */
export async function refusal({ label, hide }: Endpoint, response: Response): Promise<TaskError> {
  const body = await response.text().catch(() => "");
  const start = hide(body).replaceAll(/\s+/g, " ").trim().slice(0, 200);
  return statusError(`${label} answered ${response.status}${start && ` (${start})`}`, response);
}
