// What every object store offers. Keys are relative to the Connection's URL.
import { randomUUID } from "node:crypto";
import { open, stat } from "node:fs/promises";
import type { OpenConnection } from "../../connections/connection.ts";
import { TaskError } from "../../context.ts";
import { decoded } from "../../masking.ts";
import type { Driver, Page, Part, StoredObject, Upload, Write } from "./driver.ts";
import { type Ask, askerOf, CONFLICT, conflict, fewAtOnce, isFault, NOT_FOUND, noBucket } from "./requests.ts";

const PART_BYTES = 8 * 2 ** 20;
/** S3's limit. A larger file gets larger parts. */
const MAX_PARTS = 10_000;
const DELETES_AT_ONCE = 16;
export const DOWNLOADS_AT_ONCE = 8;

export type WriteOptions = Partial<Omit<Write, "key">>;

/** A file that is uploaded but for its last part. */
export interface StagedObject {
  /** Shows the object in one step, and gives its version. The file must still be there. */
  commit(): Promise<string>;
  /** Removes the parts, unless they were committed. */
  discard(): Promise<void>;
}

/** Listing, downloading and staging end when the task is stopped. The rest goes on, so that it can tidy up. */
export class ObjectStore {
  readonly #driver: Driver;
  readonly #bucket: string;
  readonly #prefix: string;
  readonly #ask: Ask;
  readonly #stop: AbortSignal;

  constructor(driver: Driver, connection: OpenConnection, stop: AbortSignal) {
    const { protocol, hostname, pathname } = connection.url;
    this.#driver = driver;
    this.#bucket = `${protocol}//${hostname}`;
    this.#prefix = `${decoded(pathname).replace(/\/+$/, "")}/`.slice(1);
    this.#ask = askerOf(driver, connection);
    this.#stop = stop;
  }

  /** Such as `s3://bucket/prefix/key`. */
  urlOf(key: string): string {
    return `${this.#bucket}/${this.#prefix}${key}`;
  }

  /** Every object whose key begins so. */
  async *list(prefix: string): AsyncIterable<StoredObject> {
    for await (const { objects } of this.#pages(prefix, false)) {
      // A console makes such an object to show an empty folder.
      for (const object of objects) if (!object.key.endsWith("/")) yield this.#relative(object);
    }
  }

  async keys(prefix: string): Promise<string[]> {
    const keys: string[] = [];
    for await (const { key } of this.list(prefix)) keys.push(key);
    return keys;
  }

  /** The names of the folders directly in one, which ends in a slash. */
  async folders(parent: string): Promise<string[]> {
    const found: string[] = [];
    for await (const { folders } of this.#pages(parent, true)) found.push(...folders);
    return found.map((folder) => folder.slice(this.#prefix.length + parent.length, -1));
  }

  async stat(key: string): Promise<StoredObject | undefined> {
    const found = await unlessMissing(this.#ask((signal) => this.#driver.stat(this.#prefix + key, signal)));
    return found && this.#relative(found);
  }

  /** A small object, whole. */
  async read(key: string): Promise<(StoredObject & { text: string }) | undefined> {
    for (;;) {
      const object = await this.stat(key);
      if (!object) return undefined;
      const chunks: Uint8Array[] = [];
      try {
        await this.#receive(object, async (chunk) => chunks.push(chunk));
        return { ...object, text: Buffer.concat(chunks).toString() };
      } catch (error) {
        if (!isFault(error, "SourceChanged")) throw error;
      }
    }
  }

  /** Ends well only with every byte of that version in the file. */
  async download(object: StoredObject, file: string): Promise<void> {
    const handle = await open(file, "w");
    await this.#receive(object, (chunk) => handle.appendFile(chunk), this.#stop).finally(() => handle.close());
  }

  /** A small object, in one step. Gives its version. */
  write(key: string, content: string | Buffer, options: WriteOptions = {}): Promise<string> {
    const write = this.#writeOf(key, options);
    return this.#commit(write, (signal) => this.#driver.put(write, Buffer.from(content), signal));
  }

  /** A file of any size, which appears in one step or leaves nothing. Gives its version. */
  async upload(key: string, file: string, options?: WriteOptions): Promise<string> {
    const staged = await this.stage(key, file, options);
    return staged.commit().finally(staged.discard);
  }

  async stage(key: string, file: string, options: WriteOptions = {}): Promise<StagedObject> {
    this.#stop.throwIfAborted();
    const write = this.#writeOf(key, options);
    const { size } = await stat(file);
    const partBytes = PART_BYTES * Math.max(Math.ceil(size / MAX_PARTS / PART_BYTES), 1);
    const count = Math.max(Math.ceil(size / partBytes), 1);
    const part = (number: number): Promise<Part> => partOf(file, number, partBytes, size);

    let upload: Upload | undefined =
      count > 1 ? await this.#ask((signal) => this.#driver.begin(write, size, signal)) : undefined;
    const begun = upload;
    // The failure that led here matters more than one in tidying up.
    const discard = (): Promise<void> => this.#ask(async (signal) => upload?.abort(signal)).catch(() => {});
    const earlier = Array.from({ length: count - 1 }, (_, position) => position + 1);
    await fewAtOnce(this.#driver.partsAtOnce, earlier, async (number) => {
      const next = await part(number);
      await this.#ask(async (signal) => begun?.add(next, signal), this.#stop);
    }).catch((error: unknown) => discard().then(() => Promise.reject(error)));

    const commit = async (): Promise<string> => {
      const last = await part(count);
      const version = await this.#commit(write, (signal) =>
        begun ? begun.finish(last, signal) : this.#driver.put(write, last.bytes, signal),
      );
      upload = undefined;
      return version;
    };
    return { commit, discard };
  }

  /** An object that is not there is no fault. */
  delete(keys: readonly string[]): Promise<void> {
    return fewAtOnce(DELETES_AT_ONCE, keys, (key) =>
      unlessMissing(this.#ask((signal) => this.#driver.delete(this.#prefix + key, signal))),
    );
  }

  #relative(object: StoredObject): StoredObject {
    return { ...object, key: object.key.slice(this.#prefix.length) };
  }

  #writeOf(key: string, { mark = randomUUID(), replacing }: WriteOptions): Write {
    return { key: this.#prefix + key, mark, replacing };
  }

  async *#pages(prefix: string, shallow: boolean): AsyncIterable<Page> {
    let from: string | undefined;
    do {
      const query = { prefix: this.#prefix + prefix, shallow, from };
      const page = await unlessMissing(this.#ask((signal) => this.#driver.page(query, signal), this.#stop));
      if (!page) throw noBucket(this.#bucket);
      yield page;
      from = page.next;
    } while (from);
  }

  /** A write whose answer was lost is refused when it is repeated. Its mark then tells that it has happened. */
  async #commit(write: Write, request: (signal: AbortSignal) => Promise<string>): Promise<string> {
    try {
      return await this.#ask(request);
    } catch (error) {
      if (!isFault(error, CONFLICT) && !isFault(error, NOT_FOUND)) throw error;
      const key = write.key.slice(this.#prefix.length);
      const found = await this.stat(key);
      if (found?.mark === write.mark) return found.version;
      // A listing fails if it is the bucket that was not found, which some stores do not say.
      if (isFault(error, NOT_FOUND)) await this.keys(key);
      throw conflict();
    }
  }

  /** A stream that breaks is taken up where it ended. */
  async #receive(object: StoredObject, take: (chunk: Uint8Array) => Promise<unknown>, stop?: AbortSignal) {
    const whole = { ...object, key: this.#prefix + object.key };
    let received = 0;
    try {
      await this.#ask(async (signal, alive) => {
        if (received === object.size) return;
        for await (const chunk of await this.#driver.open(whole, received, signal)) {
          await take(chunk);
          received += chunk.length;
          alive();
        }
        if (received < object.size) throw new Error("ECONNRESET");
      }, stop);
    } catch (error) {
      if (!isFault(error, CONFLICT) && !isFault(error, NOT_FOUND)) throw error;
      received = Number.NaN;
    }
    if (received === object.size) return;
    throw new TaskError("SourceChanged", `${object.key} changed while it was read; retry`, { errorClass: "Transient" });
  }
}

const unlessMissing = <T>(request: Promise<T>): Promise<T | undefined> =>
  request.catch((error: unknown) => (isFault(error, NOT_FOUND) ? undefined : Promise.reject(error)));

async function partOf(file: string, number: number, partBytes: number, size: number): Promise<Part> {
  const offset = (number - 1) * partBytes;
  const bytes = Buffer.allocUnsafe(Math.min(partBytes, size - offset));
  const handle = await open(file);
  try {
    for (let filled = 0; filled < bytes.length; ) {
      const { bytesRead } = await handle.read(bytes, filled, bytes.length - filled, offset + filled);
      if (bytesRead === 0) throw new Error(`${file} shrank while it was uploaded`);
      filled += bytesRead;
    }
    return { number, offset, bytes };
  } finally {
    await handle.close();
  }
}
