// Requests: the http task, and what an etl source or sink says under `http`.
import * as z from "zod";
import { connectionName, localFilePath, text, url, value } from "./fields.ts";
import { fieldPath } from "./match.ts";

export const isHttpUrl = (path = ""): boolean => /^https?:\/\//i.test(path);

/** Why a source or a sink cannot have `http` or `kafka`, as far as that is known without its Connection. */
export function misplaced(field: string, place: { connection?: string; path?: string; table?: string }) {
  const { connection, path, table } = place;
  if (field === "kafka" && (!connection || path || table)) return "needs a kafka Connection, and no path or table";
  const mayBeHttp = !table && (connection || isHttpUrl(path) || path?.startsWith("{{"));
  return field === "http" && !mayBeHttp ? "needs an http Connection, or a URL as path" : undefined;
}

const texts = z.record(z.string(), text);

const request = {
  params: texts.describe("Query parameters.").optional(),
  headers: texts.describe("Headers.").optional(),
};
const body = value.describe("Text, or a value to send as JSON.").optional();

export const HttpTask = z
  .strictObject({
    url: url.describe("Where to send it.").optional(),
    connection: connectionName.describe("An http Connection, in place of url.").optional(),
    path: url.describe("Added to the Connection's URL.").optional(),
    method: z
      .enum(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"])
      .describe("Default: GET, or POST with a body.")
      .optional(),
    ...request,
    body,
    status: z.array(z.int().min(200).max(599)).min(1).describe("Those that succeed. Default: 2xx.").optional(),
    field: fieldPath.describe("The part of the answer to output.").optional(),
    saveTo: localFilePath.describe("A file to stream the answer into.").optional(),
  })
  .refine((task) => "url" in task !== "connection" in task, "set exactly one of url, connection")
  .refine((task) => !(task.url && task.path), "path goes with connection; make it part of url")
  .refine((task) => !(task.field && task.saveTo), "set at most one of field, saveTo")
  .refine((task) => !("body" in task && /GET|HEAD/.test(task.method ?? "")), "GET and HEAD take no body; use POST");
export type HttpTask = z.infer<typeof HttpTask>;

const pagingFields = z.strictObject({
  by: z.enum(["Page", "Offset", "Cursor", "NextLink", "LinkHeader"]).describe("What names the next page."),
  param: z.string().min(1).describe("Default: page, offset or cursor.").optional(),
  inBody: z.boolean().describe("param is a key of body.").optional(),
  start: z.int().min(0).describe("The first page or offset.").optional(),
  nextAt: z.string().min(1).describe("Where the next cursor or link is.").optional(),
  moreAt: z.string().min(1).describe("A field that is false on the last page.").optional(),
});
export type Paging = z.infer<typeof pagingFields>;

const PAGING_FIELDS: Record<Paging["by"], readonly string[]> = {
  Page: ["param", "inBody", "start", "moreAt"],
  Offset: ["param", "inBody", "start", "moreAt"],
  Cursor: ["param", "inBody", "nextAt", "moreAt"],
  NextLink: ["nextAt", "moreAt"],
  LinkHeader: [],
};

const Paging = pagingFields.superRefine(({ by, ...given }, context) => {
  const refuse = (field: string, fault: string): void =>
    context.addIssue({ code: "custom", path: [field], message: `${field} ${fault}` });
  for (const field of Object.keys(given)) {
    if (!PAGING_FIELDS[by].includes(field)) refuse(field, `does not apply to paging by ${by}; remove it`);
  }
  if (PAGING_FIELDS[by].includes("nextAt") && !given.nextAt) refuse("nextAt", `is required for paging by ${by}`);
});

const Since = z.strictObject({
  param: z.string().min(1).describe("The query parameter."),
  untilParam: z.string().min(1).describe("For the end of a backfill's interval.").optional(),
  format: z.enum(["Date", "UnixSeconds", "UnixMillis"]).describe("Of a time. Default: RFC 3339.").optional(),
});
export type Since = z.infer<typeof Since>;

export const HttpSource = z
  .strictObject({
    ...request,
    body: value.describe("Makes it a POST.").optional(),
    paging: Paging.describe("Has by: Page, Offset, Cursor, NextLink or LinkHeader.").optional(),
    since: Since.describe("Sends the watermark as param.").optional(),
  })
  .refine(
    ({ paging, body }) => !paging?.inBody || (typeof body === "object" && body !== null && !Array.isArray(body)),
    "paging.inBody needs a body that is an object",
  );
export type HttpSource = z.infer<typeof HttpSource>;

export const HttpSink = z.strictObject({
  method: z.enum(["POST", "PUT", "PATCH"]).describe("Default: POST.").optional(),
  ...request,
  rowsAt: z.string().min(1).describe("A key to put the rows under.").optional(),
  perRow: z.boolean().describe("Send each row alone, as an object.").optional(),
});
