import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { endpointOf, LineageSender } from "./lineage-sender.ts";
import { createMetrics } from "./metrics.ts";

/** An endpoint that gives these answers in turn, and then 201. To "silence" it says nothing. */
async function sending(answers, limits) {
  const received = [];
  const server = createServer(async (request, response) => {
    received.push({ ...(await json(request)), authorization: request.headers.authorization });
    const answer = answers.shift() ?? 201;
    if (answer === "reset") request.socket.destroy();
    else if (answer !== "silence") response.writeHead(answer, { location: "/elsewhere" }).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const metrics = createMetrics();
  const endpoint = endpointOf(`http://127.0.0.1:${server.address().port}/api/v1/lineage`, "s3cret\n");
  const sender = new LineageSender(endpoint, pino({ enabled: false }), metrics, {
    firstPauseMs: 1,
    flushMs: 50_000,
    ...limits,
  });
  const counts = async () =>
    Object.fromEntries((await metrics.lineageEvents.get()).values.map(({ labels, value }) => [labels.result, value]));
  return { sender, received, counts };
}

test("events arrive in order and with the key, through faults that pass", async () => {
  const { sender, received, counts } = await sending([503, 429, "reset"]);
  for (const id of [1, 2]) sender.send({ id });
  await sender.flush();
  expect(received).toEqual([1, 1, 1, 1, 2].map((id) => ({ id, authorization: "Bearer s3cret" })));
  expect(await counts()).toEqual({ sent: 2, refused: 0, unreachable: 0, overflow: 0 });
});

test("an event that is refused, redirected or out of tries is dropped, and holds up no other", async () => {
  const { sender, received, counts } = await sending([400, 307, 500, 500], { tries: 2 });
  for (const id of [1, 2, 3, 4]) sender.send({ id });
  await sender.flush();
  expect(received.map(({ id }) => id)).toEqual([1, 2, 3, 3, 4]);
  expect(await counts()).toEqual({ sent: 1, refused: 2, unreachable: 1, overflow: 0 });
});

test("a silent endpoint fills the queue to its limit, and holds up neither the caller nor a shutdown", async () => {
  const { sender, counts } = await sending(["silence"], { queuedBytes: 30, flushMs: 1, timeoutMs: 600_000, tries: 1 });
  for (let id = 0; id < 10; id++) sender.send({ id });
  await sender.flush();
  expect(await counts()).toMatchObject({ sent: 0, overflow: 7 });
});

test("a request that gets no answer is given up", async () => {
  const { sender, counts } = await sending(["silence"], { timeoutMs: 20, tries: 1 });
  sender.send({});
  await sender.flush();
  expect(await counts()).toMatchObject({ unreachable: 1 });
});

test.each([
  ["marquez:5000", "", "must start with https://"],
  ["https://me:s3cret@example.com", "", "no user or password"],
  ["https://example.com", "s3cret\nmore", "one line"],
])("%s with the key %j is refused, and not repeated", (url, key, fault) => {
  expect(endpointOf(url, key)).toEqual({ fault: expect.stringContaining(fault) });
  expect(endpointOf(url, key).fault).not.toContain("s3cret");
});
