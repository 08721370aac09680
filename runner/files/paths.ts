// What a `path` means, in a source, a sink, a probe or a sql task.
import { resolve } from "node:path";
import { TaskError } from "../context.ts";

export const SQLITE_NAME = /\.(sqlite3?|db3?)$/i;

export const isUrl = (path: string): boolean => /^[a-z][a-z0-9+]*:\/\//i.test(path);

export function localFile(path: string): string {
  if (isUrl(path)) {
    throw new TaskError(
      "UnsupportedPath",
      "this URL cannot be used here; give a connection and a path below it, or the path of a file in the workspace",
    );
  }
  return resolve(path);
}
