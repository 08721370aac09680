import { once } from "node:events";
import { rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { Admin, Consumer, Producer } from "@platformatic/kafka";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { TLS } from "../../runner/connections/testing/servers.ts";
import { freePort } from "../cluster/machine/ports.ts";
import { Laptop } from "../support/laptop.ts";
import { pipeline, resource, secret, task } from "../support/manifests.ts";
import { conformance } from "./conformance.ts";
import { PASSWORD, PORTS, start, USER } from "./services/kafka.ts";
import { Bench, CONNECTION, freshName, made, plain } from "./subject.ts";

let broker: Awaited<ReturnType<typeof start>>;
let admin: Admin;
const client = () => ({
  clientId: "test",
  bootstrapBrokers: [`127.0.0.1:${PORTS.open}`],
  retries: 100,
  retryDelay: 200,
});
const at = (port, more) => ({ type: "kafka", url: `kafka://127.0.0.1:${port}`, ...more });
/** For a failure that would otherwise be waited out. */
const IMPATIENT = { kafka: { retries: 2 } };
const login = (password = PASSWORD, mechanism = undefined) => ({
  kafka: { user: USER, mechanism },
  secrets: { password },
});

beforeAll(async () => {
  broker = await start();
  admin = new Admin(client());
  // The first question about a group makes the topic of offsets, which takes a while.
  const consumer = new Consumer({ ...client(), groupId: "first" });
  await consumer.listCommittedOffsets({ topics: [{ topic: "none", partitions: [0] }] }).finally(() => consumer.close());
});
afterAll(async () => {
  await admin?.close();
  await broker?.stop();
});

async function setUp(partitions = 1, given = at(PORTS.open)) {
  const topic = freshName();
  await admin.createTopics({ topics: [topic], partitions, replicas: 1 });
  await admin.metadata({ topics: [topic] });
  // Until every partition has its leader, a send would be repeated whole, and some messages doubled.
  const watcher = new Consumer({ ...client(), groupId: topic });
  await watcher.listOffsets({ topics: [topic] }).finally(() => watcher.close());
  const producer = new Producer(client());
  onTestFinished(() => producer.close());
  const bench = new Bench(given);
  const bytes = (text) => (typeof text === "string" ? Buffer.from(text) : text);
  const messagesOf = (values) =>
    values.map((one) => {
      const { value, key, ...more } = typeof one === "number" ? { value: `{"id":${one}}` } : one;
      return { topic, partition: 0, value: bytes(value), key: bytes(key), ...more };
    });
  const from = (kafka, more) => ({ connection: CONNECTION, kafka: { topic, ...kafka }, ...more });
  return {
    bench,
    topic,
    from,
    messagesOf,
    /** A number stands for a row with that id. */
    produce: (values, options) => producer.send({ messages: messagesOf(values), ...options }),
    /** The ids that a run loads. */
    async ids(kafka, context) {
      return (await bench.csv({ from: from(kafka) }, context)).split("\n").slice(1, -1).map(Number);
    },
  };
}

conformance({
  port: () => PORTS.sasl,
  connection: (port, password) => at(port, port === PORTS.sasl ? login(password) : IMPATIENT),
  place: (topic) => ({ source: { kafka: { topic } }, sink: { kafka: { topic, partitions: 3 } } }),
  modes: ["Append"],
  lacks: [
    // JSON has no types or bytes, and a topic no columns.
    ...["types", "bytes", "json", "drift", "declaredTypes", "emptyLoad"],
    ...["watermark", "split", "sql"],
    // The broker sends its clients to its own port. The tests below use the one that it names a relay for.
    "relay",
  ],
});

describe("offsets", () => {
  test("each run reads what is new, and a failed load commits nothing", async () => {
    const { bench, from, produce, ids } = await setUp();
    await produce([1, 2]);
    expect(await ids()).toEqual([1, 2]);
    await produce([3]);
    const steps = [{ sql: plain("SELECT error('broken') FROM input") }];
    await bench.failure({ from: from(), steps, to: [{ path: "out.csv" }] });
    await bench.failure({ from: from(), to: [{ path: "result.csv", mode: "FailIfExists" }] });
    expect(await ids()).toEqual([3]);
    expect(await ids()).toEqual([]);
    expect(await ids({ group: "another" })).toEqual([1, 2, 3]);
    expect(await ids({}, { fullRefresh: true })).toEqual([1, 2, 3]);
  });

  test.each([
    ["keeps its notes", "id\n1\n2\n3\n"],
    ["is lost", "id\n1\n2\n1\n2\n3\n"],
  ])("a retry between the sink's commit and the offsets' loses nothing, if the state %s", async (state, loaded) => {
    const { bench, topic, from, produce } = await setUp();
    const spec = { from: from({ group: topic }), to: [{ path: "out.csv", mode: "Append" }] };
    await produce([1, 2]);
    await bench.run(spec, { idempotencyKey: "same" });
    await admin.deleteGroups({ groups: [topic] });
    if (state === "is lost") bench.loseState();
    await produce([3]);
    await bench.run(spec, { idempotencyKey: "same", attempt: 2 });
    await bench.run(spec);
    expect(bench.read("out.csv")).toBe(loaded);
  });

  test("a late retry loads its own messages again, and does not move the group back", async () => {
    const { produce, ids } = await setUp();
    await produce([1]);
    await ids({}, { idempotencyKey: "same" });
    await produce([2]);
    expect(await ids()).toEqual([2]);
    expect(await ids({}, { idempotencyKey: "same", attempt: 2 })).toEqual([1]);
    expect(await ids()).toEqual([]);
  });

  test("maxMessages is shared among the partitions, and may end inside a batch", async () => {
    const { produce, ids } = await setUp(2);
    await produce([1, 2, 3, 4, 5, ...[6, 7].map((id) => ({ value: `{"id":${id}}`, partition: 1 }))]);
    expect(await ids({ maxMessages: 2 })).toEqual([1, 6]);
    expect(await ids({ maxMessages: 4 })).toEqual([2, 3, 4, 7]);
    expect(await ids({ maxMessages: 4 })).toEqual([5]);
  });

  test("start: Latest passes over only what was there at first", async () => {
    const { produce, ids } = await setUp();
    await produce([1]);
    expect(await ids({ start: "Latest" })).toEqual([]);
    await produce([2]);
    expect(await ids({ start: "Latest" })).toEqual([2]);
  });

  test("a backfill reads its interval, and commits nothing", async () => {
    const { produce, ids } = await setUp();
    for (const id of [1, 2, 3]) await produce([{ value: `{"id":${id}}`, timestamp: BigInt(Date.UTC(2020, 0, id)) }]);
    const days = (start, end) => ({
      backfill: { start: `2020-01-0${start}T00:00:00Z`, end: `2020-01-0${end}T00:00:00Z` },
    });
    expect(await ids({}, days(2, 3))).toEqual([2]);
    expect(await ids({}, days(3, 9))).toEqual([3]);
    expect(await ids()).toEqual([1, 2, 3]);
  });

  test("messages that were deleted unread fail the task until a full refresh", async () => {
    const { bench, topic, from, produce, ids } = await setUp();
    await produce([1]);
    await ids();
    await produce([2, 3]);
    await admin.deleteRecords({ topics: [{ name: topic, partitions: [{ partition: 0, offset: 2n }] }] });
    const lost = { reason: "MessagesLost", message: expect.stringContaining("1 to 1 of partition 0") };
    expect(await bench.failure({ from: from() })).toMatchObject(lost);
    expect(await ids({}, { fullRefresh: true })).toEqual([3]);
    expect(await ids()).toEqual([]);
  });

  test("a group with members is refused before anything is loaded", async () => {
    const { bench, topic, from } = await setUp();
    const member = new Consumer({ ...client(), groupId: topic });
    onTestFinished(() => member.close(true));
    await member.joinGroup();
    const { message } = await bench.failure({ from: from({ group: topic }), to: [{ path: "out.csv" }] });
    expect(message).toContain("other consumers are members");
    expect(bench.list()).toEqual([]);
  });

  test("aborted and open transactions are left out", async () => {
    const { topic, messagesOf, produce, ids } = await setUp();
    const producer = new Producer({ ...client(), idempotent: true, transactionalId: topic, timeout: 60_000 });
    onTestFinished(() => producer.close());
    await produce([1]);
    const begin = async (id) => {
      const transaction = await producer.beginTransaction();
      await transaction.send({ messages: messagesOf([id]) });
      return transaction;
    };
    await (await begin(2)).abort();
    await (await begin(3)).commit();
    const open = await begin(4);
    await produce([5]);
    expect(await ids()).toEqual([1, 3]);
    await open.commit();
    // The broker writes a transaction's end after it has answered.
    await expect.poll(() => ids(), { timeout: 60_000 }).toEqual([4, 5]);
  });
});

describe("messages", () => {
  test("of every compression are read", async () => {
    const { produce, ids } = await setUp();
    for (const [id, compression] of ["gzip", "snappy", "lz4", "zstd"].entries()) await produce([id], { compression });
    expect(await ids()).toEqual([0, 1, 2, 3]);
  });

  test("metadata adds columns, and a row for a tombstone", async () => {
    const { bench, from, produce } = await setUp();
    const headers = new Map([[Buffer.from("trace"), Buffer.from("é")]]);
    await produce([
      { key: "007", value: '{\n "id": 9007199254740993\r\n}', timestamp: 1500n, headers },
      { key: "008", timestamp: 2000n },
    ]);
    expect(await bench.rows(from({ metadata: true }), "SELECT COLUMNS(*)::VARCHAR FROM input")).toEqual([
      ["9007199254740993", "007", "0", "0", "1970-01-01 00:00:01.5+00", '{"trace":"é"}', "false"],
      [null, "008", "0", "1", "1970-01-01 00:00:02+00", "{}", "true"],
    ]);
    expect(await bench.rows(from({ group: "bare" }))).toEqual([["9007199254740993"]]);
    expect(bench.logged.join()).toContain("1 tombstones");
  });

  test("rows with metadata can be passed on, also when there are none or only tombstones", async () => {
    const { bench, from, produce } = await setUp();
    const other = (await setUp()).from();
    const to = [{ ...other, kafka: { ...other.kafka, key: "kafka_key" } }];
    const spec = { from: from({ metadata: true }), steps: [{ filter: plain("kafka_tombstone") }], to };
    await bench.run(spec);
    await produce([{ key: "a" }]);
    await bench.run(spec);
    expect(await bench.rows(other, "SELECT kafka_key, kafka_offset::INTEGER FROM input")).toEqual([["a", 0]]);
  });

  test("one that is no JSON object fails with its offset, or is set aside", async () => {
    const { bench, from, produce } = await setUp();
    await produce([1, { value: "oops" }, { value: '{"id":' }, { value: "" }, { value: Buffer.from([0xff]) }, 2]);
    const malformed = { reason: "MalformedRow", message: expect.stringContaining("partition 0, offset 1: oops") };
    expect(await bench.failure({ from: from() })).toMatchObject(malformed);
    const spec = { from: from({}, { onMalformed: "Quarantine" }), quarantine: { path: "bad.csv" } };
    expect((await bench.run({ ...spec, to: [{ path: "out.csv" }] })).outputs).toMatchObject({ rowsRejected: 4 });
    expect(bench.read("out.csv")).toBe("id\n1\n2\n");
  });

  test("a column can be the value, with bytes, empty text and null kept apart", async () => {
    const { bench, topic, from } = await setUp();
    const rows = String.raw`FROM (VALUES ('a b', '\x00\xFF\x0A'::BLOB), ('', ''::BLOB), (NULL, NULL)) AS _(k, v)`;
    await bench.run({ ...made(rows), to: [{ connection: CONNECTION, kafka: { topic, key: "k", value: "v" } }] });
    expect(await bench.rows(from({ valueAs: "Bytes", metadata: true }), "SELECT kafka_key, value FROM input")).toEqual([
      ["a b", String.raw`\x00\xFF\x0A`],
      ["", ""],
      [null, null],
    ]);
    const asText = await bench.failure({ from: from({ valueAs: "Text", group: "text" }) });
    expect(asText.message).toContain("offset 0 of partition 0 is not UTF-8");
  });

  test("a key goes to the partition that Java's client chooses", async () => {
    const { bench, topic, from } = await setUp(7);
    // The values of murmur2 in Kafka's own UtilsTest.
    const hashes = { 21: -973932308, foobar: -790332482, abc: 479470107 };
    const rows = Object.keys(hashes).map((name) => ({ name }));
    await bench.run({ from: { rows }, to: [{ connection: CONNECTION, kafka: { topic, key: "name" } }] });
    const read = await bench.rows(
      from({ valueAs: "Text", metadata: true }),
      "SELECT kafka_key, kafka_partition FROM input",
    );
    expect(Object.fromEntries(read)).toEqual(
      Object.fromEntries(Object.entries(hashes).map(([key, hash]) => [key, (hash & 0x7fffffff) % 7])),
    );
  });

  test("one that the broker finds too large is bad data", async () => {
    const { bench, topic } = await setUp();
    const spec = { ...made("SELECT repeat('x', 2000000) AS a"), to: [{ connection: CONNECTION, kafka: { topic } }] };
    expect(await bench.failure(spec)).toMatchObject({
      errorClass: "BadData",
      message: expect.stringContaining("TOO_LARGE"),
    });
  });
});

test.each([
  [{ kafka: { topic: "missing" } }, "no such topic; create it, or set kafka.partitions"],
  [{ kafka: { topic: "a b" } }, "mend kafka.topic"],
  [{}, "set kafka.topic"],
  [{ kafka: { topic: "a" }, mode: "Replace" }, "set mode to Append"],
  [{ kafka: { topic: "a" }, format: "csv" }, "format does not apply"],
])("the sink %j is refused", async (sink, message) => {
  const spec = { from: { rows: [{ id: 1 }] }, to: [{ connection: CONNECTION, ...sink }] };
  const refusal = { reason: "InvalidSink", message: expect.stringContaining(message) };
  expect(await new Bench(at(PORTS.open)).failure(spec)).toMatchObject(refusal);
});

describe("a connection that breaks off", () => {
  /** The one port that the broker's clients come back to. It drops everything after some bytes in one direction. */
  async function relayFor(direction, bytes) {
    let room = bytes;
    const server = createServer((socket) => {
      const upstream = connect(PORTS.relayed, "127.0.0.1");
      for (const [from, to, way] of [
        [socket, upstream, "up"],
        [upstream, socket, "down"],
      ]) {
        from.on("error", () => {}).on("close", () => to.destroy());
        from.on("data", (chunk) => {
          if (way === direction) room -= chunk.length;
          if (room < 0) from.destroy();
          else to.write(chunk);
        });
      }
    });
    await once(server.listen(PORTS.relay, "127.0.0.1"), "listening");
    onTestFinished(() => once(server.close(), "close"));
  }
  const ROWS = made("SELECT range AS id, md5(range::VARCHAR) AS note FROM range(20000)");
  const COUNTS = "SELECT count(*)::INTEGER, count(DISTINCT id)::INTEGER FROM input";
  const dropped = { reason: "Unreachable", errorClass: "Transient", message: expect.stringContaining("dropped") };

  test("in mid-read writes nothing and commits nothing", async () => {
    const { bench, topic, from } = await setUp();
    await bench.run({ ...ROWS, to: [{ connection: CONNECTION, kafka: { topic } }] });
    await relayFor("down", 700_000);
    bench.connect(at(PORTS.relay, IMPATIENT));
    expect(await bench.failure({ from: from(), to: [{ path: "out.csv" }] })).toMatchObject(dropped);
    expect(bench.list()).toEqual([]);
    bench.connect(at(PORTS.open));
    expect(await bench.rows(from(), COUNTS)).toEqual([[20000, 20000]]);
  });

  test("in mid-load is taken up where it ended", async () => {
    const { bench, topic, from } = await setUp(1, at(PORTS.relay, IMPATIENT));
    await relayFor("up", 700_000);
    const spec = { ...ROWS, to: [{ connection: CONNECTION, batchRows: 5000, kafka: { topic } }] };
    expect(await bench.failure(spec, { idempotencyKey: "same" })).toMatchObject(dropped);
    bench.connect(at(PORTS.open));
    await bench.run(spec, { idempotencyKey: "same", attempt: 2 });
    expect(bench.logged.join()).toContain("an earlier attempt has sent 10000 rows");
    expect(await bench.rows(from(), COUNTS)).toEqual([[20000, 20000]]);
  });
});

describe("security", () => {
  const secure = (password, ca) => ({
    ...login(password, "SCRAM-SHA-512"),
    type: "kafka",
    url: `kafkas://127.0.0.1:${PORTS.secure}`,
    secrets: { password, ...(ca && { ca }) },
  });

  test("SCRAM, and a further broker when the first is down", async () => {
    const given = at(await freePort(), login(PASSWORD, "SCRAM-SHA-256"));
    const { produce, ids } = await setUp(1, {
      ...given,
      kafka: { ...given.kafka, brokers: [`127.0.0.1:${PORTS.sasl}`] },
    });
    await produce([1]);
    expect(await ids()).toEqual([1]);
  });

  test.each([
    ["an unknown CA", () => secure(PASSWORD), "TlsFailed", "not trusted"],
    ["a wrong password", () => secure("wrong-password", TLS.cert), "AccessDenied", "refused the login"],
    ["another mechanism", () => at(PORTS.sasl, login(PASSWORD, "SCRAM-SHA-512")), "AccessDenied", "kafka.mechanism"],
    ["no login", () => at(PORTS.sasl, IMPATIENT), "Unreachable", "a login"],
    ["a CA without TLS", () => at(PORTS.open, { secrets: { ca: TLS.cert } }), "InvalidConnection", "use kafkas://"],
  ])("%s is told as such", async (_, given, reason, message) => {
    const failure = await new Bench(given()).failure({ from: { connection: CONNECTION, kafka: { topic: "a" } } });
    expect(failure).toMatchObject({ reason, message: expect.stringContaining(message) });
  });

  test("leat run writes and reads over TLS, and shows no secret", async () => {
    const laptop = new Laptop();
    onTestFinished(() => rmSync(laptop.folder, { recursive: true }));
    const { secrets, ...spec } = secure(PASSWORD, TLS.cert);
    const references = Object.fromEntries(Object.keys(secrets).map((key) => [key, { name: "bus", key }]));
    const kafka = { topic: freshName() };
    const to = [{ connection: "bus", kafka: { ...kafka, key: "id", partitions: 2 } }];
    laptop.given(
      secret("bus", secrets),
      resource("Connection", "bus", { ...spec, secrets: references }),
      pipeline({
        tasks: [
          { name: "put", etl: { from: { rows: [{ id: 1 }] }, to } },
          { name: "get", dependsOn: ["put"], etl: { from: { connection: "bus", kafka }, to: [{ path: "out.csv" }] } },
        ],
      }),
    );
    const { result, shown } = await laptop.run();
    expect(task(result, "get"), shown).toMatchObject({ phase: "Succeeded" });
    expect(laptop.lines("out.csv")).toEqual(["id", "1"]);
    expect(JSON.stringify(result) + shown).not.toContain(PASSWORD);
  });
});
