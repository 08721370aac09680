// A line that a later attempt of the task can find, kept beside the task's state.
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { TaskContext } from "../context.ts";
import { digest } from "../digest.ts";
import type { ObjectStore } from "./objects/store.ts";

const KEPT_MS = 7 * 86_400_000;

export interface Note {
  read(): Promise<string | undefined>;
  /** With `flush` it also outlasts a crash of the machine. */
  write(text: string, options?: { flush: boolean }): Promise<void>;
}

const isOld = (modified = Date.now()): boolean => modified < Date.now() - KEPT_MS;

async function onDisk(folder: string, name: string): Promise<Note> {
  const file = join(folder, name);
  await mkdir(folder, { recursive: true });
  for (const other of (await readdir(folder)).map((entry) => join(folder, entry))) {
    if (other !== file && isOld((await stat(other).catch(() => undefined))?.mtimeMs)) await rm(other, { force: true });
  }
  return {
    read: () => readFile(file, "utf8").catch((error) => (error.code === "ENOENT" ? undefined : Promise.reject(error))),
    async write(text, options) {
      await writeFile(`${file}.next`, text, options);
      await rename(`${file}.next`, file);
    },
  };
}

async function inBucket(store: ObjectStore, folder: string, name: string): Promise<Note> {
  const own = `${folder}/${name}`;
  const old: string[] = [];
  for await (const { key, modified } of store.list(`${folder}/`)) if (key !== own && isOld(modified)) old.push(key);
  await store.delete(old);
  return {
    read: async () => (await store.read(own))?.text,
    write: async (text) => void (await store.write(own, text)),
  };
}

/** It also removes the task's notes of more than a week ago. */
export async function openNote(identity: unknown[], { stateFolder, bucket }: TaskContext): Promise<Note> {
  const [folder, name] = [`${stateFolder}/notes`, digest(JSON.stringify(identity), 16)];
  return bucket ? inBucket(await bucket.store(), folder, name) : onDisk(folder, name);
}
