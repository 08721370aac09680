// HTTP to the API server. The client library supplies credentials; its own request path would open a connection per
// call, and drop fields that its models lack.
import { setTimeout as sleep } from "node:timers/promises";
import { type HttpMethod, type KubeConfig, RequestContext } from "@kubernetes/client-node";
import { Agent, type Dispatcher } from "undici";

const REQUEST_TIMEOUT_MS = 30_000;
const MAX_THROTTLED_TRIES = 5;

export class ApiError extends Error {
  readonly code: number;

  constructor(code: number, body: string) {
    super(messageOf(body) || `HTTP ${code}`);
    this.code = code;
  }
}

/** A refusal is usually a Status object, but the server's flow control answers in plain text. */
function messageOf(body: string): string {
  try {
    return String(JSON.parse(body).message ?? body);
  } catch {
    return body.trim();
  }
}

export const hasCode = (error: unknown, ...codes: number[]): error is ApiError =>
  error instanceof ApiError && codes.includes(error.code);

export interface Request {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: string;
  query?: Record<string, string | number | boolean | undefined>;
  body?: unknown;
  timeoutMs?: number;
  signal?: AbortSignal;
}

export class Transport {
  readonly #config: KubeConfig;
  readonly #server: string;
  readonly #onResponse: (method: string, code: string) => void;
  #dispatcher: Dispatcher | undefined;

  constructor(config: KubeConfig, onResponse: (method: string, code: string) => void) {
    const server = config.getCurrentCluster()?.server;
    if (!server) throw new Error("no cluster is configured; run in a Pod, or set KUBECONFIG");
    this.#config = config;
    this.#server = server.replace(/\/$/, "");
    this.#onResponse = onResponse;
  }

  /** The body of a successful response. Throws an ApiError for any other. */
  async send(request: Request): Promise<Dispatcher.ResponseData["body"]> {
    for (let tries = 1; ; tries++) {
      const { statusCode, headers, body } = await this.#exchange(request);
      if (statusCode < 300) return body;
      const error = new ApiError(statusCode, await body.text());
      if (statusCode !== 429 || tries === MAX_THROTTLED_TRIES) throw error;
      await sleep(Math.min(Number(headers["retry-after"]) || 1, 10) * 1000, undefined, { signal: request.signal });
    }
  }

  async #exchange({
    method,
    path,
    query = {},
    body,
    timeoutMs = REQUEST_TIMEOUT_MS,
    signal,
  }: Request): Promise<Dispatcher.ResponseData> {
    const url = new URL(this.#server + path);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) url.searchParams.set(name, String(value));
    // Authenticate every request, since a service account's token is rotated.
    const context = new RequestContext(url.href, method as HttpMethod);
    await this.#config.applySecurityAuthentication(context);
    this.#dispatcher ??= context.getDispatcher() ?? new Agent();
    const dispatcher = this.#dispatcher;
    const timeout = AbortSignal.timeout(timeoutMs);
    try {
      const response = await dispatcher.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method,
        headers: {
          ...context.getHeaders(),
          accept: "application/json, */*",
          "content-type": method === "PATCH" ? "application/merge-patch+json" : "application/json",
          "user-agent": "leat",
        },
        body: body === undefined ? undefined : JSON.stringify(body),
        // A log may be silent for hours. The signal limits every request.
        bodyTimeout: 0,
        signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
      });
      this.#onResponse(method, String(response.statusCode));
      return response;
    } catch (error) {
      this.#onResponse(method, "error");
      // Everything shares one HTTP/2 connection. If it went silent, nothing on it would ever succeed again.
      if (timeout.aborted && this.#dispatcher === dispatcher) this.close();
      throw error;
    }
  }

  /** The next request connects anew. */
  close(): void {
    void this.#dispatcher?.destroy().catch(() => {});
    this.#dispatcher = undefined;
  }
}
