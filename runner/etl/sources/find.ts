// Which files a source's path stands for.
import { readdir, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { suggest } from "../../../crds/schema/suggest.ts";
import { TaskError } from "../../context.ts";
import { localFile } from "../../files/paths.ts";
import type { SourceFile } from "./source.ts";

export const WILDCARD = /[*?[{]/;
/** Hidden names, which is how sinks stage their files; Office's locks; and what Spark and Hadoop leave beside data. */
export const NOT_DATA = /(^|\/)(\.|~\$|_(SUCCESS|temporary|metadata|common_metadata|(started|committed)_\d+)(\/|$))/;

/** Brackets and the like are common in names, and only a library would take them for operators. */
export const asPlainGlob = (pattern: string): string => pattern.replaceAll(/[()|]|^!/g, "\\$&");

const stat = (path: string) => statSync(path, { throwIfNoEntry: false });

export interface Found {
  files: SourceFile[];
  /** Whether the path is a folder or a glob, and not one file. */
  isSet: boolean;
}

/** A path that exists is taken as it is, even if it looks like a glob. */
export async function findFiles(path: string, mayBeEmpty: boolean): Promise<Found> {
  const found = stat(localFile(path));
  if (found?.isFile()) return { files: [describe(path)], isSet: false };
  if (found?.isDirectory()) return { files: await matching(path, "**/*"), isSet: true };
  if (found) throw new TaskError("UnreadableSource", "this is not a file or a folder; give the path of one");
  if (!WILDCARD.test(path)) throw notFound(localFile(path), "there is no such file");

  const segments = path.split("/");
  const first = segments.findIndex(
    (segment, position) => WILDCARD.test(segment) && !stat(segments.slice(0, position + 1).join("/")),
  );
  const folder = first === 0 ? "." : `${segments.slice(0, first).join("/")}/`;
  const pattern = segments.slice(first).join("/");
  const exists = stat(folder)?.isDirectory() ?? false;
  const files = exists ? await matching(folder, pattern) : [];
  if (files.length > 0 || (mayBeEmpty && exists)) return { files, isSet: true };
  throw notFound(join(localFile(folder), basename(pattern)), "no file matches");
}

function describe(path: string): SourceFile {
  const { size, mtimeMs } = statSync(path);
  return { path, size, modified: mtimeMs };
}

async function matching(folder: string, pattern: string): Promise<SourceFile[]> {
  const { glob } = await import("tinyglobby");
  // The library passes over a folder that it cannot list, and with it the rows.
  const failures: Error[] = [];
  const strictReaddir = (path: string, options: { withFileTypes: true }, done: (...result: unknown[]) => void) =>
    readdir(path, options, (error, entries) => {
      if (error && error.code !== "ENOENT") failures.push(error);
      done(error, entries);
    });
  const names = await glob(asPlainGlob(pattern), { cwd: folder, fs: { readdir: strictReaddir as typeof readdir } });
  if (failures[0]) throw failures[0];
  return inNaturalOrder(names.filter((name) => !NOT_DATA.test(name))).map((name) => describe(join(folder, name)));
}

/** `part-2` before `part-10`, whatever the locale. */
export function inNaturalOrder(names: readonly string[]): string[] {
  const keyed = names.map((name) => ({
    name,
    key: `${name.replaceAll(/\d+/g, (digits) => digits.padStart(20, "0"))}\0${name}`,
  }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ name }) => name);
}

function notFound(file: string, fault: string): TaskError {
  const folder = dirname(file);
  const others = stat(folder) ? readdirSync(folder).filter((name) => !name.startsWith(".")) : [];
  const remedy = others.length > 0 ? suggest(basename(file), others) : "relative paths start in the workspace";
  return new TaskError("SourceNotFound", `${fault} in ${folder}; ${remedy}`);
}
