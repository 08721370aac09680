import type { OpenConnection } from "../../connections/connection.ts";
import { TaskError } from "../../context.ts";
import { isUrl } from "../../files/paths.ts";

export const BUCKET_URL = /^(s3|gs):\/\/([\w.-]+)(?:\/|$)/;

/** The key, or glob, that a path stands for in the Connection's store. */
export function keyOf(path: string, { name }: OpenConnection): string {
  const invalid = (fault: string): TaskError => new TaskError("InvalidUrl", fault, { errorClass: "Permanent" });
  if (name !== "" && isUrl(path)) {
    throw invalid("path is added to the Connection's URL, so it cannot be a whole URL");
  }
  const key = path.replace(BUCKET_URL, "").replace(/^(\.?\/)+/, "");
  if (/(^|\/)\.\.?(\/|$)/.test(key))
    throw invalid('a path in a bucket cannot hold "." or ".."; check the values in it');
  return key;
}
