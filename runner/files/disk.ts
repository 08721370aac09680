import { existsSync, realpathSync, type Stats, statSync } from "node:fs";
import { chmod, chown, open, rename } from "node:fs/promises";
import { basename, dirname, join, relative, resolve } from "node:path";
import { digest } from "../digest.ts";

/** Another load may remove the path between the two calls. */
export const statIfAny = (path: string): Stats | undefined =>
  existsSync(path) ? statSync(path, { throwIfNoEntry: false }) : undefined;

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? "";

export function nearestExisting(path: string): string {
  return existsSync(path) ? path : nearestExisting(dirname(path));
}

/** One spelling for a path, whatever links lead to it, even if it does not exist yet. */
export function realLocation(path: string): string {
  const existing = nearestExisting(resolve(path));
  return join(realpathSync(existing), relative(existing, resolve(path)));
}

/** A hidden path next to the target, and so on its file system, which the scratch folder need not be. */
export function beside(target: string, purpose: string): string {
  const name = basename(target);
  return join(dirname(target), `.${Buffer.byteLength(name) > 200 ? digest(name, 16) : name}.leat-${purpose}`);
}

/** Makes a file's content, or a folder's list of names, outlast a power cut. */
export async function flush(path: string): Promise<void> {
  const handle = await open(path);
  await handle.sync().finally(() => handle.close());
}

/** Gives a replacement the permissions of what it replaces, and its owner and group as far as this user may. */
export async function inheritAccess(path: string, { uid, gid, mode }: Stats): Promise<void> {
  await chown(path, uid, gid)
    .catch(() => chown(path, -1, gid))
    .catch(() => {});
  await chmod(path, mode);
}

/** Puts a complete file in the target's place, in one step. */
export async function putInPlace(draft: string, target: string): Promise<void> {
  await flush(draft);
  const old = statIfAny(target);
  if (old) await inheritAccess(draft, old);
  await rename(draft, target);
  await flush(dirname(target));
}
