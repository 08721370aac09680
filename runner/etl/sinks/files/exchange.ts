// Changes a folder in one step. Its next version is built beside it, with hard links to all that stays, and the kernel
// exchanges the two. So the folder is always an ordinary one, and holds either every old file or every new one.
import { constants, existsSync, lstatSync, readdirSync, type Stats, statSync } from "node:fs";
import { access, cp, link, mkdir, readlink, rename, rm, rmdir, symlink, unlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { TaskError } from "../../../context.ts";
import { beside, codeOf, flush, inheritAccess, statIfAny } from "../../../files/disk.ts";

const NO_EXCHANGE = ["EINVAL", "ENOSYS", "ENOTSUP"];

const lstatIfAny = (path: string): Stats | undefined => lstatSync(path, { throwIfNoEntry: false });

const entriesOf = (folder: string) => (existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : []);

/** Everything below a folder that is not a folder, as paths from it. Links are not followed. */
export function filesIn(folder: string, below = ""): string[] {
  return entriesOf(join(folder, below)).flatMap((entry) =>
    entry.isDirectory() ? filesIn(folder, `${below}${entry.name}/`) : below + entry.name,
  );
}

const mountPoint = (path: string): TaskError =>
  new TaskError("UnwritableSink", `${path} is a mount point, which cannot be replaced; give a folder inside it`);

/** Only the holder of the folder's lock may use it. */
export class Exchange {
  readonly #folder: string;
  readonly #work: string;
  readonly #retired: string;
  readonly #isOurs: (path: string) => boolean;

  /** No file is ever removed unless `isOurs` says so of its path. */
  constructor(folder: string, isOurs: (path: string) => boolean) {
    this.#folder = folder;
    this.#work = beside(folder, "draft");
    this.#retired = join(this.#work, "retired");
    this.#isOurs = isOurs;
  }

  /** An empty folder for the new files. It is named after the old one's inode, which tells later if they changed places. */
  async begin(): Promise<string> {
    const draft = join(
      this.#work,
      String(statSync(this.#folder, { bigint: true, throwIfNoEntry: false })?.ino ?? "new"),
    );
    await mkdir(draft, { recursive: true });
    return draft;
  }

  /** Adds to the draft every old file but those dropped. It comes after the new files, so none is written through a link. */
  async carryOver(draft: string, dropped: ReadonlySet<string>, below = ""): Promise<void> {
    const [from, to] = [join(this.#folder, below), join(draft, below)];
    const old = statIfAny(from);
    if (!old) return;
    if (old.dev !== statSync(draft).dev) throw mountPoint(from);
    // It will have to be emptied.
    await access(from, constants.W_OK);
    await mkdir(to, { recursive: true });
    const entries = entriesOf(from);
    for (const entry of entries) {
      const path = below + entry.name;
      if (entry.isDirectory()) await this.carryOver(draft, dropped, `${path}/`);
      else if (!dropped.has(path)) await share(join(from, entry.name), join(to, entry.name), entry.isSymbolicLink());
    }
    const isEmptied = below !== "" && entries.length > 0 && entriesOf(to).length === 0;
    await (isEmptied ? rmdir(to) : inheritAccess(to, old));
  }

  async commit(draft: string): Promise<void> {
    await flushFolders(draft);
    if (!existsSync(this.#folder)) await rename(draft, this.#folder);
    else if (!(await swapped(draft, this.#folder))) {
      // As on NFS. Between these two steps there is no folder, and `tidy` brings the old one back.
      await rename(this.#folder, this.#retired);
      await rename(draft, this.#folder);
    }
    await flush(dirname(this.#folder));
  }

  /** Clears away drafts and the old version, whether or not their load lived to commit. */
  async tidy(): Promise<void> {
    const drafts = entriesOf(this.#work).filter(({ name }) => name !== "retired");
    if (drafts.length > 0 && existsSync(this.#retired)) await rename(this.#retired, this.#folder);
    for (const { name } of drafts) {
      const path = join(this.#work, name);
      const isOldVersion = String(statSync(path, { bigint: true }).ino) === name;
      await (isOldVersion ? rename(path, this.#retired) : rm(path, { recursive: true }));
    }
    for (const path of filesIn(this.#retired)) if (!this.#isOurs(path)) await this.#rescue(path);
    if (existsSync(this.#work)) await rm(this.#work, { recursive: true });
  }

  /** Another program may have put a file into the old version after the draft was made. */
  async #rescue(path: string): Promise<void> {
    const [from, to] = [join(this.#retired, path), join(this.#folder, path)];
    const [old, current] = [lstatSync(from), lstatIfAny(to)];
    if (current && (current.ino === old.ino || current.mtimeMs > old.mtimeMs)) return unlink(from);
    await mkdir(dirname(to), { recursive: true });
    await rename(from, to);
  }
}

async function share(from: string, to: string, isLink: boolean): Promise<void> {
  if (lstatIfAny(to)) throw new TaskError("UnwritableSink", `${from} is in the way of a partition; move it`);
  if (isLink) return symlink(await readlink(from), to);
  try {
    await link(from, to);
  } catch (error) {
    if (codeOf(error) === "EXDEV") throw mountPoint(dirname(from));
    // Its owner has just removed it.
    if (codeOf(error) === "ENOENT") return;
    // The file system has no hard links, or the file is another user's.
    await cp(from, to, { preserveTimestamps: true, mode: constants.COPYFILE_FICLONE });
    await flush(to);
  }
}

async function flushFolders(folder: string): Promise<void> {
  for (const entry of entriesOf(folder)) if (entry.isDirectory()) await flushFolders(join(folder, entry.name));
  await flush(folder);
}

async function swapped(draft: string, folder: string): Promise<boolean> {
  const native = await import("fs-native-extensions");
  try {
    await native.swap(draft, folder);
    return true;
  } catch (error) {
    if (NO_EXCHANGE.includes(codeOf(error))) return false;
    if (codeOf(error) === "EBUSY") throw mountPoint(folder);
    throw new TaskError("UnwritableSink", `the folder cannot be replaced: ${(error as Error).message}`);
  }
}
