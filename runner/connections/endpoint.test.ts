import { mkdirSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ConnectionSpec } from "../../crds/schema/connections/connection.ts";
import { Workspace } from "../etl/testing/workspace.ts";
import { attempted, sensed } from "./testing/attempt.ts";
import { httpServer, TLS } from "./testing/servers.ts";

const SECRET = "s3cret/value+1";
const base64 = (text) => Buffer.from(text).toString("base64");
const api = (url, more) => ({ connections: { api: { type: "http", url, ...more } } });
const call = (given) => attempted({ kind: "http", spec: { connection: "api" } }, given);
const read = (given, http) => attempted({ kind: "etl", spec: { from: { connection: "api", http } } }, given);
const PAGES = { paging: { by: "Page" } };

async function issuer(answer = () => ({}), options = {}) {
  const server = await httpServer(
    () => ({ body: { access_token: `issued-${server.requests.length}` }, ...answer() }),
    options,
  );
  const given = (more) => ({
    secrets: { clientSecret: SECRET, ...(options.secure && { ca: TLS.cert }) },
    http: { oauth2: { tokenUrl: `${server.url}/token`, clientId: "my id", ...more } },
  });
  return { ...server, given };
}

describe.each([
  ["a token", () => ({ secrets: { token: SECRET } }), { headers: { authorization: `Bearer ${SECRET}` } }],
  [
    "a password",
    () => ({ secrets: { password: SECRET }, http: { user: "me" } }),
    { headers: { authorization: `Basic ${base64(`me:${SECRET}`)}` } },
  ],
  ["an API key", () => ({ secrets: { apiKey: SECRET } }), { headers: { "x-api-key": SECRET } }],
  ["a named key", () => ({ secrets: { apiKey: SECRET }, http: { apiKeyHeader: "Key" } }), { headers: { key: SECRET } }],
  [
    "a key in the query",
    () => ({ secrets: { apiKey: SECRET }, http: { apiKeyParam: "key" } }),
    { url: expect.stringMatching(/^[^?]*\?key=s3cret%2Fvalue%2B1$/) },
  ],
  [
    "OAuth2",
    async () => (await issuer()).given(),
    { headers: { authorization: expect.stringMatching(/^Bearer issued-/) } },
  ],
])("%s", (_, credentials, sent) => {
  const LEAKED = /s3cret|issued-|Basic [^[]/;

  test("is sent by the task, the probe and a webhook, and hidden where it is echoed", async () => {
    const { url, requests } = await httpServer((request) => ({
      status: requests.length === 3 ? 400 : 200,
      body: request,
    }));
    const given = api(url, await credentials());
    const results = [
      await call(given),
      await sensed({ http: { connection: "api", match: [{ field: "headers" }] } }, given),
      await attempted({ kind: "notify", spec: { to: [{ connection: "api" }], title: "a" } }, given),
    ];
    expect(requests).toMatchObject([sent, sent, sent]);
    expect(results.map(({ outcome }) => outcome)).toEqual(["Succeeded", "Succeeded", "Failed"]);
    expect(JSON.stringify(results)).not.toMatch(LEAKED);
  });

  test.each(["a redirect", "a next link"])("follows %s within the origin, and not to another", async (way) => {
    const other = await httpServer(() => ({ body: [{ id: 0 }] }));
    const own = await httpServer(({ url }) => {
      const next = (own.requests.length === 1 ? "/on" : other.url) + new URL(url, own.url).search;
      if (way === "a redirect") return { status: 302, headers: { location: next } };
      return { body: [{ id: own.requests.length }], headers: { link: `<${next}>; rel=next` } };
    });
    const http = { headers: { "x-tenant": "s3cret too" }, paging: { by: "LinkHeader" } };
    expect(await read(api(own.url, await credentials()), http)).toMatchObject({ outcome: "Succeeded" });
    expect(own.requests).toMatchObject([sent, sent]);
    expect(other.requests).toHaveLength(1);
    expect(JSON.stringify(other.requests)).not.toMatch(LEAKED);
  });
});

describe("OAuth2", () => {
  const threePages = (status = () => 200) =>
    httpServer((request) => ({
      status: status(request),
      body: request.url.endsWith("3") ? [] : [{ page: request.url }],
    }));
  const tokensOf = ({ requests }) => requests.map(({ headers }) => headers.authorization.at(-1)).join("");

  test.each([
    [{ scopes: ["a", "b"] }, `Basic ${base64("my+id:s3cret%2Fvalue%2B1")}`, { scope: "a b" }],
    [
      { secretIn: "Body", params: { audience: "x" } },
      undefined,
      { audience: "x", client_id: "my id", client_secret: SECRET },
    ],
  ])("%j asks for a token, trusting the private CA", async (more, authorization, fields) => {
    const { given, requests } = await issuer(undefined, { secure: true });
    await call(api((await httpServer()).url, given(more)));
    expect(requests[0].headers.authorization).toBe(authorization);
    expect(Object.fromEntries(new URLSearchParams(requests[0].body))).toEqual({
      grant_type: "client_credentials",
      ...fields,
    });
  });

  test.each([
    [3600, "111"],
    [0, "123"],
  ])("a token that lasts %i seconds is used as %s", async (expires_in, used) => {
    const { given, requests } = await issuer(() => ({
      body: { access_token: `issued-${requests.length}`, expires_in },
    }));
    const server = await threePages();
    await read(api(server.url, given()), PAGES);
    expect(tokensOf(server)).toBe(used);
  });

  test.each([
    [({ url, headers }) => (url.endsWith("2") && headers.authorization.endsWith("1") ? 401 : 200), "1122", undefined],
    [() => 401, "12", "AccessDenied"],
  ])("a refused token is renewed once (%#)", async (status, used, reason) => {
    const server = await threePages(status);
    expect((await read(api(server.url, (await issuer()).given()), PAGES)).reason).toBe(reason);
    expect(tokensOf(server)).toBe(used);
  });

  test.each([
    [{ status: 400, body: { error: "invalid_client", sent: SECRET } }, "AccessDenied", "invalid_client"],
    [{ body: "access_token=s3cret" }, "AccessDenied", "no access_token"],
    [{ status: 503 }, "ServerError", "the token endpoint"],
  ])("the issuer's answer %j is told as such", async (answer, reason, message) => {
    const result = await call(api((await httpServer()).url, (await issuer(() => answer)).given()));
    expect(result).toMatchObject({ reason, message: expect.stringContaining(message) });
    expect(JSON.stringify(result)).not.toContain("s3cret");
  });
});

describe("a rate limit", () => {
  test("holds across attempts and tasks: a task waits, and a probe is not yet met", async () => {
    const workspace = new Workspace();
    const { url, requests } = await httpServer(() => ({ status: 500 }));
    const given = api(url, { rateLimit: { requests: 10, per: "900s" } });
    const probes = await Promise.all(Array.from({ length: 12 }, () => sensed({ http: { connection: "api" } }, given)));
    expect(probes.filter(({ retryAfterSeconds }) => retryAfterSeconds > 600)).toHaveLength(2);

    const stop = new AbortController();
    const log = (line) => /has had its 10 requests per 900s; waiting/.test(line) && stop.abort("SIGTERM");
    const failure = await workspace.failure(
      { from: { connection: "api" } },
      { ...given, attempt: 2, signal: stop.signal, log },
    );
    expect([failure.reason, requests.length]).toEqual(["Terminated", 10]);
  });

  test("whose count cannot be kept fails the task before any request", async () => {
    const workspace = new Workspace();
    mkdirSync(".leat", { recursive: true });
    writeFileSync(".leat/rate-limits", "");
    const { url, requests } = await httpServer(() => ({ body: [] }));
    const given = api(url, { rateLimit: { requests: 10, per: "900s" } });
    expect(await workspace.failure({ from: { connection: "api" } }, given)).toMatchObject({
      reason: "UnusableState",
      message: expect.stringMatching(/rateLimit of .*api.* cannot be kept in the workspace: EEXIST/),
    });
    expect(requests).toEqual([]);
  });

  test("lets no span hold more requests than it allows, repeated ones included", async () => {
    new Workspace();
    const arrivals = [];
    const { url } = await httpServer(() => {
      if (arrivals.push(Date.now()) === 2) return { status: 503, headers: { "retry-after": "0" } };
      return { body: arrivals.length < 5 ? [{ id: arrivals.length }] : [] };
    });
    expect(await read(api(url, { rateLimit: { requests: 2, per: "150ms" } }), PAGES)).toMatchObject({
      outputs: { rowsRead: 3 },
    });
    expect(Math.min(...arrivals.slice(2).map((time, before) => time - arrivals[before]))).toBeGreaterThanOrEqual(150);
  });
});

const kept = { name: "kept", key: "a" };
test.each([
  [{ http: { apiKeyParam: "key" } }, "needs secrets.apiKey"],
  [{ secrets: { clientSecret: kept } }, "go together"],
  [{ http: { timeout: "0s" } }, "more than nothing"],
  [{ type: "slack", rateLimit: { requests: 1, per: "1s" } }, "only to the type http"],
])("the Connection %j is refused", (spec, message) => {
  expect(ConnectionSpec.safeParse({ type: "http", ...spec }).error?.issues[0].message).toContain(message);
});
