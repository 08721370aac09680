// What a sensor can check from a Pod. Every probe is listed here.
import * as z from "zod";
import { connectionName, filePath, script, sql, text, url } from "./fields.ts";
import { matches, objectMatches } from "./match.ts";

const HttpProbe = z
  .strictObject({
    url: url.describe("What to GET. Templated values are encoded.").optional(),
    connection: connectionName.describe("An http Connection, in place of url.").optional(),
    path: url.describe("Added to the Connection's URL.").optional(),
    status: z.array(z.int().min(100).max(599)).min(1).describe("The statuses that count. Default: 2xx.").optional(),
    match: matches.describe("What must all hold of the body.").optional(),
  })
  .refine((probe) => "url" in probe !== "connection" in probe, "set exactly one of url, connection")
  .refine((probe) => !(probe.url && probe.path), "path goes with connection; make it part of url");
export type HttpProbe = z.infer<typeof HttpProbe>;

const SqlProbe = z
  .strictObject({
    path: filePath.describe("A SQLite or DuckDB file.").optional(),
    connection: connectionName.describe("A database's Connection, in place of path.").optional(),
    query: sql.describe("Templates are bound values."),
  })
  .refine((probe) => "path" in probe !== "connection" in probe, "set exactly one of path, connection");
export type SqlProbe = z.infer<typeof SqlProbe>;

const ObjectProbe = z.strictObject({
  apiVersion: text.min(1).describe("Such as batch/v1."),
  kind: text.min(1).describe("Such as Job."),
  name: text.min(1).describe("The object's name."),
  namespace: text.min(1).describe("Default: the Pipeline's.").optional(),
  match: objectMatches.describe("What must all hold of it. Default: it exists.").optional(),
});
export type ObjectProbe = z.infer<typeof ObjectProbe>;

export const Probes = z
  .strictObject({
    path: filePath.describe("A file or a glob to exist. The output files lists what was found."),
    http: HttpProbe.describe("A response's status or body."),
    sql: SqlProbe.describe("A query whose first value must be true-ish."),
    object: ObjectProbe.describe("A Kubernetes object, read with the task's service account."),
    shell: script.describe("A Bash script. Exit 0 is met, 1 is not yet, 99 skips, any other fails."),
    python: script.describe("A Python 3 script, with the same exit codes as shell."),
    node: script.describe("A JavaScript module, with the same exit codes as shell."),
  })
  .partial();
export type Probes = z.infer<typeof Probes>;
