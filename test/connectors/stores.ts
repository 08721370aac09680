// What holds of every object store, beyond the conformance suite. Each test has a prefix of its own in one bucket.
import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { TLS } from "../../runner/connections/testing/servers.ts";
import { locate } from "../../runner/connectors/objects/address.ts";
import type { ObjectStore } from "../../runner/connectors/objects/store.ts";
import { Laptop } from "../support/laptop.ts";
import { pipeline, resource, secret } from "../support/manifests.ts";
import { front, type Seen } from "./front.ts";
import { type GcsServer, start as startGcs } from "./services/gcs.ts";
import { Bench, CONNECTION, freshName, type Given } from "./subject.ts";

export interface Store {
  port(): number;
  /** To the bucket, at this server. Its requests must bear being changed on their way. */
  connection(server: string): Given & { url: string };
  /** The parameter that limits a page of a listing. */
  pageSize: string;
  /** Whether a request carries a part of a large upload. */
  isPart(seen: Seen): boolean;
  /** None, if the store has no such request. */
  isAbort?(seen: Seen): boolean;
}

/** For tests that any store would do for. Its emulator runs for as long as the calling file's tests do. */
export function quickestStore(): Pick<Store, "port" | "connection"> {
  let server: GcsServer;
  beforeAll(async () => {
    server = await startGcs();
    await server.bucket("lake");
  });
  afterAll(() => server.stop());
  return {
    port: () => Number(new URL(server.url).port),
    connection: (endpoint) => ({ type: "gcs", url: "gs://lake", gcs: { endpoint, anonymous: true } }),
  };
}

/** A source or a sink in the bucket. */
export const at = (path: string, more = {}) => ({ connection: CONNECTION, path, ...more });

export const storeOf = async (bench: Bench): Promise<ObjectStore> =>
  (await locate({ connection: CONNECTION, path: "" }, bench.context())).store;

export async function fill(store: ObjectStore, objects: Record<string, string | Buffer>): Promise<void> {
  await Promise.all(Object.entries(objects).map(([key, content]) => store.write(key, content)));
}

/** A bench whose Connection has a prefix of its own, and a way to lead it through another server. */
export async function inBucket(subject: Pick<Store, "port" | "connection">) {
  const prefix = freshName();
  const connectionAt = (server: string, secrets?: Given["secrets"]): Given => {
    const given = subject.connection(server);
    return { ...given, url: `${given.url}/${prefix}`, secrets: { ...given.secrets, ...secrets } };
  };
  const direct = `http://127.0.0.1:${subject.port()}`;
  const bench = new Bench(connectionAt(direct));
  const via = (server = direct, secrets?: Given["secrets"]): void => bench.connect(connectionAt(server, secrets));
  return { bench, store: await storeOf(bench), via };
}

/** Runs tasks with the built command, which must succeed. It has no variables but these, and so finds no identity but the test's. */
export async function built(tasks: object[], given: Given | undefined, envIn: (folder: string) => object = () => ({})) {
  const laptop = new Laptop();
  onTestFinished(() => laptop.close());
  const { secrets = {}, ...spec } = given ?? {};
  const references = Object.fromEntries(Object.keys(secrets).map((key) => [key, { name: "kept", key }]));
  const connection = resource("Connection", CONNECTION, { ...spec, secrets: references });
  laptop.given(pipeline({ tasks }), ...(given ? [connection, secret("kept", secrets)] : []));
  const { PATH, AWS_EC2_METADATA_DISABLED, METADATA_SERVER_DETECTION } = process.env;
  const env = {
    PATH,
    HOME: laptop.folder,
    AWS_EC2_METADATA_DISABLED,
    METADATA_SERVER_DETECTION,
    ...envIn(laptop.folder),
  };
  const { stdout, stderr } = await laptop.leat(["run", "p.yaml", "-o", "json"], { env });
  expect(stdout, stderr).not.toBe("");
  expect(JSON.parse(stdout).status.phase, stderr).toBe("Succeeded");
}

export const copying = (from: object, to: object): object[] => [{ name: "copy", etl: { from, to: [to] } }];

export function fileIn(folder: string, name: string, content: string): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** Just over two parts. */
const LARGE = randomBytes(16 * 2 ** 20 + 1000);

export function objectStore(subject: Store): void {
  describe("as an object store", () => {
    listings(subject);
    transfers(subject);
  });
}

function listings(subject: Store): void {
  test("a glob takes every page of a listing, in natural order, whatever the names", async () => {
    const { bench, store, via } = await inBucket(subject);
    const names = ["in/a b+c%20é😀&(1).csv", ...[1, 2, 3, 10, 11, 12].map((number) => `in/part-${number}.csv`)];
    await fill(store, Object.fromEntries(names.map((name, id) => [name, `id\n${id}\n`])));
    await fill(store, { "in/_SUCCESS": "", "in/.hidden.csv": "id\n-1\n", "in/deep/x.csv": "id\n-1\n", "in/x.txt": "" });
    const paging = await front(subject.port(), ({ url }) => void url.searchParams.set(subject.pageSize, "3"));
    via(paging.url);
    const csv = await bench.csv({ from: { connection: CONNECTION, path: "in/*.csv", fileColumn: "file" } });
    expect(csv).toBe(`id,file\n${names.map((name, id) => `${id},${name}\n`).join("")}`);
    expect(paging.requests.filter(({ url }) => url.searchParams.get("prefix")?.endsWith("/in/"))).toHaveLength(4);
    expect(await store.folders("in/")).toEqual(["deep"]);
  });

  test("a write on a condition happens only if that holds, and once if its answer is lost", async () => {
    const { bench, store, via } = await inBucket(subject);
    const first = await store.write("a", "one", { replacing: null });
    await expect(store.write("a", "two", { replacing: null })).rejects.toMatchObject({ reason: "WriteConflict" });
    let cuts = 1;
    via((await front(subject.port(), () => (cuts-- > 0 ? { cutAfter: 0 } : undefined))).url);
    const second = await (await storeOf(bench)).write("a", "three", { replacing: first });
    await expect(store.write("a", "four", { replacing: first })).rejects.toMatchObject({ reason: "WriteConflict" });
    expect(await store.read("a")).toMatchObject({ text: "three", version: second });
    await store.delete(["a", "never-there"]);
    expect(await store.keys("")).toEqual([]);
  });

  test("a private CA is trusted only if the Connection has it", async () => {
    const { bench, store, via } = await inBucket(subject);
    await fill(store, { "a.csv": "id\n1\n" });
    const { url } = await front(subject.port(), undefined, { secure: true });
    const from = { connection: CONNECTION, path: "a.csv" };
    via(url);
    expect(await bench.failure({ from })).toMatchObject({ reason: "TlsFailed", errorClass: "Permanent" });
    via(url, { ca: TLS.cert });
    expect(await bench.csv({ from })).toBe("id\n1\n");
  });

  test("a bucket that is not there is told as such", async () => {
    const given = subject.connection(`http://127.0.0.1:${subject.port()}`);
    const bench = new Bench({ ...given, url: `${given.url}-not` });
    const error = await bench.failure({ from: { connection: CONNECTION, path: "*.csv" } });
    expect(error).toMatchObject({ reason: "BucketNotFound", errorClass: "Permanent" });
    const to = [{ connection: CONNECTION, path: "a.csv", mode: "Append" } as const];
    expect(await bench.failure({ from: { rows: [{ id: 1 }] }, to })).toMatchObject({ reason: "BucketNotFound" });
  });
}

function transfers(subject: Store): void {
  test("a large file goes up in parts, unseen until its commit, and comes down whole over a broken stream", async () => {
    const { bench, via } = await inBucket(subject);
    let [refusals, cuts] = [1, 0];
    const { url, requests } = await front(subject.port(), (seen) => {
      if (subject.isPart(seen) && refusals-- > 0) return { status: 503 };
      return seen.method === "GET" && cuts-- > 0 ? { cutAfter: 3_000_000 } : undefined;
    });
    via(url);
    const store = await storeOf(bench);
    writeFileSync("large", LARGE);
    const staged = await store.stage("large", "large");
    expect(await store.keys("")).toEqual([]);
    await staged.commit();
    const sizes = requests.filter(subject.isPart).map(({ body }) => body.length);
    expect(sizes).toEqual([2 ** 23, 2 ** 23, 2 ** 23, 1000]);

    const object = await store.stat("large");
    cuts = 2;
    await store.download(object, "copy");
    expect(cuts).toBeLessThan(0);
    expect(readFileSync("copy").equals(LARGE)).toBe(true);
  });

  test("an upload that fails is aborted, and leaves the old object", async () => {
    const { bench, store, via } = await inBucket(subject);
    await fill(store, { large: "old" });
    const { url, requests } = await front(subject.port(), (seen) =>
      subject.isPart(seen) ? { status: 403 } : undefined,
    );
    via(url);
    writeFileSync("large", LARGE);
    await expect((await storeOf(bench)).upload("large", "large")).rejects.toMatchObject({ reason: "AccessDenied" });
    if (subject.isAbort) expect(requests.filter(subject.isAbort)).toHaveLength(1);
    expect((await store.read("large"))?.text).toBe("old");
  });

  test("an object that changes after it was listed is not read", async () => {
    const { store } = await inBucket(subject);
    await fill(store, { a: "one" });
    const listed = await store.stat("a");
    await fill(store, { a: "two" });
    await expect(store.download(listed, "copy")).rejects.toMatchObject({ reason: "SourceChanged" });
  });
}
