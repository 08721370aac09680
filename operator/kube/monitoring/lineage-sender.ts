// Posts OpenLineage events in order. Whatever the endpoint does, the caller never waits and memory stays bounded.
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { backoff } from "../controller/backoff.ts";
import type { Metrics } from "./metrics.ts";

interface Endpoint {
  url: string;
  apiKey?: string;
}

/** Checked at the start, since `fetch` would put a password or a key that it cannot send into its error. */
export function endpointOf(url: string, key = ""): Endpoint | { fault: string } {
  const apiKey = key.trim();
  if (!/^https?:\/\/[^/@]+(\/|$)/.test(url) || !URL.canParse(url))
    return { fault: "the OpenLineage URL must start with https:// or http://, and hold no user or password" };
  if (/[^ -~]/.test(apiKey)) return { fault: "the OpenLineage API key must be one line of ASCII; mend its Secret" };
  return { url, apiKey };
}

const LIMITS = { queuedBytes: 16 * 2 ** 20, tries: 8, firstPauseMs: 1000, timeoutMs: 10_000, flushMs: 3000 };
const LONGEST_PAUSE_MS = 60_000;

type Answer = { result: "sent" } | { result: "refused" | "unreachable"; cause: string };

export class LineageSender {
  readonly #endpoint: Endpoint;
  readonly #log: Logger;
  readonly #counter: Metrics["lineageEvents"];
  readonly #limits: typeof LIMITS;
  readonly #queue: string[] = [];
  #bytes = 0;
  #sending?: Promise<void>;

  constructor(endpoint: Endpoint, log: Logger, { lineageEvents }: Metrics, limits?: Partial<typeof LIMITS>) {
    this.#endpoint = endpoint;
    this.#log = log;
    this.#counter = lineageEvents;
    this.#limits = { ...LIMITS, ...limits };
    for (const result of ["sent", "refused", "unreachable", "overflow"]) lineageEvents.inc({ result }, 0);
  }

  send(event: object): void {
    const body = JSON.stringify(event);
    if (this.#bytes + body.length > this.#limits.queuedBytes) {
      this.#counter.inc({ result: "overflow" });
      return;
    }
    this.#queue.push(body);
    this.#bytes += body.length;
    this.#sending ??= this.#drain();
  }

  /** Waits for the queue to empty, but only briefly, as the Lease is not handed over meanwhile. */
  async flush(): Promise<void> {
    await Promise.race([this.#sending, sleep(this.#limits.flushMs, undefined, { ref: false })]);
    if (this.#queue.length > 0) this.#log.warn({ events: this.#queue.length }, "OpenLineage events were left unsent");
  }

  async #drain(): Promise<void> {
    for (let [body] = this.#queue; body; [body] = this.#queue) {
      const answer = await this.#deliver(body);
      this.#queue.shift();
      this.#bytes -= body.length;
      this.#counter.inc({ result: answer.result });
      if (answer.result !== "sent") this.#log.warn({ error: answer.cause }, "dropped an OpenLineage event");
    }
    this.#sending = undefined;
  }

  async #deliver(body: string): Promise<Answer> {
    const { tries, firstPauseMs } = this.#limits;
    for (let tried = 1; ; tried++) {
      const answer = await this.#post(body);
      if (answer.result !== "unreachable" || tried === tries) return answer;
      await sleep(backoff(tried, firstPauseMs, LONGEST_PAUSE_MS), undefined, { ref: false });
    }
  }

  async #post(body: string): Promise<Answer> {
    const { url, apiKey } = this.#endpoint;
    const headers = { "content-type": "application/json", ...(apiKey && { authorization: `Bearer ${apiKey}` }) };
    const signal = AbortSignal.timeout(this.#limits.timeoutMs);
    try {
      const response = await fetch(url, { method: "POST", headers, body, signal, redirect: "manual" });
      await response.body?.cancel();
      if (response.ok) return { result: "sent" };
      const mayPass = response.status >= 500 || [408, 429].includes(response.status);
      return { result: mayPass ? "unreachable" : "refused", cause: `the endpoint answered ${response.status}` };
    } catch (error) {
      const { cause, message } = error as Error;
      return { result: "unreachable", cause: (cause instanceof Error && cause.message) || message };
    }
  }
}
