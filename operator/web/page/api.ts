// The page's side of the server's API.
import { useEffect, useState } from "preact/hooks";
import { linesOf } from "../../kube/client/lines.ts";
import type { Frame } from "../live.ts";
import type { Answer, Order } from "../requests.ts";
import type { Session } from "../server.ts";
import type { Views } from "../views/views.ts";
import { type Choices, queryOf } from "./route.ts";

/** Not a cookie: the browser would send that to every port of this host, and along with another site's requests. */
export const TOKEN = "leat-token";
const RETRY_MS = 2000;

export class Refusal extends Error {
  readonly status: number;
  readonly wants?: Session["wants"];

  constructor(status: number, { error, wants }: { error?: string; wants?: Session["wants"] }) {
    super(error ?? `the server answered ${status}`);
    this.status = status;
    this.wants = wants;
  }
}

export async function request(path: string, init: RequestInit = {}): Promise<Response> {
  const token = localStorage.getItem(TOKEN);
  const headers = { "x-requested-with": "leat", ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(`api/${path}`, { ...init, headers });
  if (!response.ok) throw new Refusal(response.status, await response.json().catch(() => ({})));
  return response;
}

export async function send(order: Order): Promise<Answer> {
  return (await request("orders", { method: "POST", body: JSON.stringify(order) })).json();
}

/** Safari cannot iterate a stream. */
async function* chunksOf({ body }: Response): AsyncIterable<Uint8Array> {
  const reader = body?.getReader();
  for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) yield next.value;
}

export async function* framesAt<T>(path: string, signal?: AbortSignal): AsyncIterable<Frame<T>> {
  for await (const lines of linesOf(chunksOf(await request(path, { signal }))))
    for (const line of lines) if (line) yield JSON.parse(line);
}

/** A browser allows a host six connections, so a tab that is out of sight holds none. */
export function useIsVisible(): boolean {
  const [isVisible, setIsVisible] = useState(!document.hidden);
  useEffect(() => {
    const follow = (): void => setIsVisible(!document.hidden);
    document.addEventListener("visibilitychange", follow);
    return () => document.removeEventListener("visibilitychange", follow);
  }, []);
  return isVisible;
}

export interface Live<T> {
  data?: T;
  error?: string;
}

export const SIGNED_OUT = "leat-signed-out";

/** The frames of a view, with each failure to get them as one more, until `signal`. */
async function* lastingFrames<T>(path: string, signal: AbortSignal): AsyncIterable<Frame<T>> {
  while (!signal.aborted) {
    try {
      yield* framesAt<T>(path, signal);
    } catch (error) {
      if (error instanceof Refusal) yield { error: error.message, status: error.status };
      else if (!signal.aborted) yield { error: "the server does not answer; trying again", status: 502 };
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

/** A view, kept current. What was last seen stays on show through an outage, and while other choices load. */
export function useView<Name extends keyof Views>(name: Name, choices: Choices): Live<Views[Name]> {
  const [live, setLive] = useState<Live<Views[Name]>>({});
  const path = `views/${name}${queryOf(choices)}`;
  const isVisible = useIsVisible();
  useEffect(() => {
    const stop = new AbortController();
    const follow = async (): Promise<void> => {
      for await (const frame of lastingFrames<Views[Name]>(path, stop.signal)) {
        if ("data" in frame) setLive(frame);
        else if (frame.status === 401) dispatchEvent(new Event(SIGNED_OUT));
        else setLive(({ data }) => ({ error: frame.error, data: frame.status >= 500 ? data : undefined }));
      }
    };
    if (isVisible) void follow();
    return () => stop.abort();
  }, [path, isVisible]);
  return live;
}
