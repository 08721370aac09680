// `leat ui` acts as its user, so only that user's own page may drive it.
import { once } from "node:events";
import { createServer, request } from "node:http";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { addressOf, launchBrowser, openPage, shows } from "../support/browser.ts";
import { output, until } from "../support/command.ts";
import { Laptop } from "../support/laptop.ts";
import { isRunning, pipeline } from "../support/manifests.ts";

const laptop = new Laptop();
const order = JSON.stringify({ verb: "trigger", namespace: "default", name: "demo" });
let origin: string;
let key: string;

beforeAll(async () => {
  laptop.given(pipeline({ tasks: [{ name: "a", shell: "echo $$ > pid; exec sleep 100" }] }));
  [origin, key] = (await addressOf(laptop.start(["ui", "p.yaml", "--port=0"]))).split("/#key=");
}, 60_000);
afterAll(() => laptop.close());

async function statusOf(changes, body = order) {
  const headers = { "x-requested-with": "leat", authorization: `Bearer ${key}`, ...changes };
  const [response] = await once(request(`${origin}/api/orders`, { method: "POST", headers }).end(body), "response");
  return response.resume().statusCode;
}

test.each([
  ["no key", { authorization: "" }, 401],
  ["a wrong key", { authorization: "Bearer guess" }, 401],
  ["no header that a form could not send", { "x-requested-with": "" }, 403],
  ["another site's name for this machine", { host: "rebound.test:8585" }, 403],
])("an order with %s is refused", async (_, headers, status) => {
  expect(await statusOf(headers)).toBe(status);
  expect(laptop.runs()).toEqual([]);
});

test.each([
  ["no JSON", "{", 400],
  ["a path for a name", order.replace("demo", "../demo"), 400],
  ["an unknown field", order.replace("{", '{"tasks": [],'), 400],
  ["two megabytes", `${order}${" ".repeat(2 ** 21)}`, 413],
])("an order of %s is refused", async (_, body, status) => {
  expect(await statusOf({}, body)).toBe(status);
});

test("it listens on loopback alone", async () => {
  const port = Number(new URL(origin).port).toString(16).toUpperCase().padStart(4, "0");
  const sockets = await output("sh", ["-c", "cat /proc/net/tcp*"]);
  expect([...sockets.matchAll(new RegExp(`(\\w+):${port} 0+:0000 0A`, "g"))].map(([, address]) => address)).toEqual([
    "0100007F",
  ]);
});

test("another site can neither post to it, even with the key, nor frame it", async () => {
  const other = createServer((_, response) => response.setHeader("content-type", "text/html").end("<p>another site"));
  await once(other.listen(0, "127.0.0.1"), "listening");
  const browser = await launchBrowser();
  onTestFinished(() => Promise.all([browser.close(), other.close()]));
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${other.address().port}`);
  const outcomes = await page.evaluate(
    async ([origin, key, body]) => {
      const headers = { "x-requested-with": "leat", authorization: `Bearer ${key}` };
      const post = (mode) => fetch(`${origin}/api/orders`, { method: "POST", mode, headers, body });
      const frame = Object.assign(document.createElement("iframe"), { src: `${origin}/#key=${key}` });
      await new Promise((resolve) => document.body.appendChild(frame).addEventListener("load", resolve));
      return (await Promise.allSettled([post("cors"), post("no-cors")])).map(({ value }) => value?.ok ?? false);
    },
    [origin, key, order],
  );
  expect(outcomes).toEqual([false, false]);
  expect(await page.frames()[1].locator(".top").count()).toBe(0);
  expect(page.frames()[1].url()).not.toContain(origin);
  expect(laptop.runs()).toEqual([]);

  await shows((await openPage(browser, origin)).getByRole("alert"), "open the address that leat ui printed");
}, 600_000);

test("Ctrl-C cancels the runs that the page started, and leaves no child", async () => {
  expect(await statusOf({})).toBe(200);
  await laptop.runWhen(isRunning("a"));
  const pid = Number(await until(() => laptop.lines("pid")[0]));
  laptop.process.child.kill("SIGINT");
  await laptop.process.ended;
  expect(laptop.runs()[0].status.phase).toBe("Cancelled");
  expect(() => process.kill(pid, 0)).toThrow("ESRCH");
});
