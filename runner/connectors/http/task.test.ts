import { expect, test } from "vitest";
import { attempted } from "../../connections/testing/attempt.ts";
import { httpServer } from "../../connections/testing/servers.ts";
import { Workspace } from "../../etl/testing/workspace.ts";

const call = (spec) => attempted({ kind: "http", spec });
const gives = (outputs) => ({ outcome: "Succeeded", outputs });
const failed = (reason, errorClass = "Permanent") => ({ outcome: "Failed", reason, errorClass });

test.each([
  [{}, { body: '{"id": 9007199254740993, "n": 2}' }, gives({ status: 200, body: { id: "9007199254740993", n: 2 } })],
  [{}, { body: "007" }, gives({ body: "007" })],
  [{ method: "HEAD" }, { headers: { etag: "a" } }, gives({ headers: { etag: "a" }, body: "" })],
  [{ field: "a[0]" }, { body: { a: [1] } }, gives({ body: 1 })],
  [{ field: "b" }, { body: { a: [1] } }, failed("UnexpectedResponse")],
  [{ status: [409] }, { status: 409 }, gives({ status: 409 })],
  [{ status: [201] }, {}, failed("UnexpectedResponse")],
  [{ body: {}, status: [303] }, { status: 303, headers: { location: "/1" } }, gives({ headers: { location: "/1" } })],
  [{ body: {} }, { status: 500 }, failed("ServerError", "Transient")],
  [{}, { status: 429, headers: { "retry-after": "90" } }, { errorClass: "RateLimited", retryAfterSeconds: 90 }],
])("%j with the answer %j", async (spec, answer, result) => {
  const { url, requests } = await httpServer(() => answer);
  expect(await call({ url, ...spec })).toMatchObject(result);
  expect(requests).toHaveLength(1);
});

test("what changes something carries the task's idempotency key", async () => {
  const { url, requests } = await httpServer();
  await call({ url: `${url}/a?x=1`, params: { y: "&" }, headers: { Accept: "text/csv" } });
  await call({ url, body: { a: "é" } });
  await call({ url, method: "PUT", body: "a=1", headers: { "Content-Type": "application/x-www-form-urlencoded" } });
  expect(requests).toMatchObject([
    { method: "GET", url: "/a?x=1&y=%26", headers: { accept: "text/csv" } },
    { method: "POST", json: { a: "é" } },
    { method: "PUT", body: "a=1", headers: { "content-type": "application/x-www-form-urlencoded" } },
  ]);
  expect(requests.map(({ headers }) => headers["idempotency-key"])).toEqual([undefined, "key", "key"]);
});

test.each([{ a: "b\r\nc: d" }, { "a b": "c" }, { "Content-Length": "1" }])(
  "the headers %j are refused",
  async (headers) => {
    const { url, requests } = await httpServer();
    expect(await call({ url, headers })).toMatchObject(failed("InvalidRequest"));
    expect(requests).toEqual([]);
  },
);

test.each([1_100_000, 9_000_000])("a body of %i bytes is left out, and fails nothing", async (size) => {
  const { url } = await httpServer(() => ({ body: "x".repeat(size) }));
  const { outcome, outputs, message } = await call({ url });
  expect([outcome, outputs]).toEqual(["Succeeded", { status: 200, headers: {} }]);
  expect(message).toContain("set field or saveTo");
});

test("saveTo writes the whole answer, or keeps the file as it was", async () => {
  const workspace = new Workspace();
  const { url, requests } = await httpServer((_, response) => {
    if (requests.length === 1) return { body: "whole" };
    response.writeHead(200, { "content-length": 99 }).write("half", () => response.destroy());
    return null;
  });
  expect(await call({ url, saveTo: "in/a.txt" })).toMatchObject(gives({ bytes: 5 }));
  expect(await call({ url, saveTo: "in/a.txt" })).toMatchObject(failed("Unreachable", "Transient"));
  expect([workspace.list("in"), workspace.read("in/a.txt")]).toEqual([["a.txt"], "whole"]);
});
