// Serves the page, and its API: streams of JSON lines for views and logs, and one route for orders.
import { readFileSync } from "node:fs";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { etag } from "hono/etag";
import { HTTPException } from "hono/http-exception";
import { secureHeaders } from "hono/secure-headers";
import { stream } from "hono/streaming";
import { SiteError } from "../console/site-error.ts";
import { PIPELINES, RUNS } from "../kube/client/kinds.ts";
import type { Door } from "./doors.ts";
import { framesOf } from "./live.ts";
import { carryOut, checked, existing, Order, Query } from "./requests.ts";
import type { Viewer } from "./viewer.ts";
import { wholeDetail } from "./views/run.ts";
import { VIEWS } from "./views/views.ts";

/** Proxies close a stream that stays silent. */
const HEARTBEAT_MS = 15_000;

const FILES = {
  "index.html": "text/html; charset=utf-8",
  "page.js": "text/javascript; charset=utf-8",
  "page.css": "text/css; charset=utf-8",
  "icon.svg": "image/svg+xml",
};

const OWN = ["'self'"];
const NONE = ["'none'"];
const HEADERS = secureHeaders({
  contentSecurityPolicy: {
    ...{ defaultSrc: NONE, baseUri: NONE, formAction: NONE, frameAncestors: NONE },
    ...{ scriptSrc: OWN, styleSrc: OWN, imgSrc: OWN, connectSrc: OWN },
    // With this, no text can become markup even by a mistake of ours.
    requireTrustedTypesFor: ["'script'"],
  },
  strictTransportSecurity: false,
  xFrameOptions: "DENY",
});

export interface Session {
  label: string;
  isLocal: boolean;
  user?: string;
  /** Where to begin. All namespaces if absent. */
  namespace?: string;
  wants: Door["wants"];
}

export interface ServerOptions {
  door: Door;
  /** The folder of the built page. */
  files: URL;
  /** The namespace that was asked for, if one was. */
  namespace?: string;
  onError(error: Error): void;
}

type Env = { Variables: { viewer: Viewer } };

function lines(
  context: Context,
  source: (signal: AbortSignal) => AsyncIterable<string>,
  onError: (error: Error) => void,
) {
  context.header("content-type", "application/x-ndjson");
  context.header("x-accel-buffering", "no");
  return stream(context, async (out) => {
    const done = new AbortController();
    out.onAbort(() => done.abort());
    const heartbeat = setInterval(() => out.write("\n"), HEARTBEAT_MS);
    try {
      for await (const line of source(done.signal)) await out.writeln(line);
    } catch (error) {
      if (!(error instanceof SiteError)) onError(error as Error);
      await out.writeln(
        JSON.stringify({ error: (error as Error).message, status: (error as SiteError).status ?? 500 }),
      );
    } finally {
      clearInterval(heartbeat);
      done.abort();
    }
  });
}

async function* asJson(parts: AsyncIterable<object>): AsyncIterable<string> {
  for await (const data of parts) yield JSON.stringify({ data });
}

function api({ door, namespace: asked, onError }: ServerOptions): Hono<Env> {
  const app = new Hono<Env>();
  app.use(bodyLimit({ maxSize: 2 ** 20 }), async (context, next) => {
    const { req } = context;
    context.header("cache-control", "no-store");
    // A proxy may add the token for whoever has its cookie. Another site cannot add this header without our leave.
    if (req.header("x-requested-with") !== "leat") throw new SiteError("only Leat's page may ask this", 403);
    const token = /^Bearer (\S+)$/i.exec(req.header("authorization") ?? "")?.[1] ?? "";
    context.set("viewer", await door.admit(token, req.header("host") ?? ""));
    await next();
  });
  app.get("/session", async (context) => {
    const { site } = context.var.viewer;
    const user = await site.whoAmI();
    const seesAll = (): Promise<boolean> => site.list(PIPELINES, { name: "any" }).then(Boolean, () => false);
    const namespace = asked ?? ((await seesAll()) ? undefined : site.namespace);
    return context.json({
      label: site.label,
      isLocal: site.isLocal,
      user,
      namespace,
      wants: door.wants,
    } satisfies Session);
  });
  for (const [name, view] of Object.entries(VIEWS)) {
    app.get(`/views/${name}`, (context) => {
      const query = checked(Query, context.req.query());
      return lines(context, (signal) => framesOf((read) => view(query, read), context.var.viewer, signal), onError);
    });
  }
  app.get("/log", async (context) => {
    const { site } = context.var.viewer;
    const query = checked(Query, context.req.query());
    const { task = "", item: index, attempt, tail } = query;
    const run = await existing(site, RUNS, query);
    const options = { tail, follow: tail !== undefined };
    return lines(context, (signal) => asJson(site.log(run, { task, index, attempt }, { ...options, signal })), onError);
  });
  app.get("/outputs", async (context) => {
    const { site } = context.var.viewer;
    const query = checked(Query, context.req.query());
    return context.json(await wholeDetail(site, await existing(site, RUNS, query), query));
  });
  app.post("/orders", async (context) => {
    const order = checked(Order, await context.req.json().catch(() => undefined));
    return context.json(await carryOut(context.var.viewer.site, order));
  });
  return app.onError((error, context) => {
    if (error instanceof HTTPException) return context.json({ error: "the request is too large" }, error.status);
    if (!(error instanceof SiteError)) onError(error);
    return context.json({ error: error.message, wants: door.wants }, error instanceof SiteError ? error.status : 500);
  });
}

export function createApp(options: ServerOptions): Hono {
  const app = new Hono().use(HEADERS).route("/api", api(options));
  for (const [name, type] of Object.entries(FILES)) {
    const text = readFileSync(new URL(name, options.files), "utf8");
    app.get(name === "index.html" ? "/" : `/${name}`, etag(), (context) =>
      context.body(text, 200, { "content-type": type, "cache-control": "no-cache" }),
    );
  }
  return app;
}
