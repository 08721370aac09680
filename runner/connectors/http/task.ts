// The http task: one request. Retries are the task's own, so that no Pod waits for them.
import { randomUUID } from "node:crypto";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { Json, JsonObject } from "../../../crds/schema/fields.ts";
import type { HttpTask } from "../../../crds/schema/http.ts";
import { locate } from "../../connections/endpoint.ts";
import { type Endpoint, type Response, refusal, send, succeeded } from "../../connections/http.ts";
import { type Done, type TaskContext, TaskError } from "../../context.ts";
import { MAX_OUTPUT_BYTES, parseExactly } from "../../contract.ts";
import { hideIn } from "../../masking.ts";
import { boundedOutputs, checkMatches, fieldAt, shown } from "../../match.ts";
import { requestOf } from "./request.ts";

/** The rest may hold cookies, and would crowd the status. */
const HEADERS = ["content-type", "etag", "last-modified", "link", "location"];
/** It leaves room for the other outputs. */
const MAX_BODY_BYTES = MAX_OUTPUT_BYTES - 32 * 1024;

function parsed(text: string, { headers }: Response): Json {
  if (!/json/i.test(headers["content-type"] ?? "") && !/^\s*[[{]/.test(text)) return text;
  try {
    return parseExactly(text) as Json;
  } catch {
    return text;
  }
}

async function bodyOf(response: Response, { label, hide }: Endpoint, field?: string): Promise<JsonObject> {
  if (field !== undefined) {
    const whole = parsed(await response.text(), response);
    const value = fieldAt(whole, field);
    if (value !== undefined) return { body: hideIn(value, hide) };
    const fault = `${label} answered ${response.status} with no ${field} in ${shown(whole, hide)}; mend field`;
    throw new TaskError("UnexpectedResponse", fault, { errorClass: "Permanent" });
  }
  // The request has had its effect, so an answer that nobody may need must not fail the task.
  const text = await response.text().catch((error) => {
    if (error.reason !== "ResponseTooLarge") throw error;
  });
  const body = text === undefined ? undefined : hideIn(parsed(text, response), hide);
  return body === undefined || Buffer.byteLength(JSON.stringify(body)) > MAX_BODY_BYTES ? {} : { body };
}

/** The file appears whole, or not at all. */
async function save(response: Response, path: string): Promise<JsonObject> {
  const draft = join(dirname(path), `.${basename(path)}.${randomUUID()}`);
  let bytes = 0;
  async function* counted(): AsyncIterable<Buffer> {
    for await (const chunk of response.chunks()) {
      bytes += chunk.length;
      yield chunk;
    }
  }
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(draft, counted(), { flush: true });
    await rename(draft, path);
    return { bytes };
  } catch (cause) {
    response.discard();
    await rm(draft, { force: true }).catch(() => {});
    const { syscall, code } = cause as NodeJS.ErrnoException;
    if (!syscall) throw cause;
    throw new TaskError("UnwritableSink", `saveTo: ${path} cannot be written (${code}); name a file in the workspace`);
  }
}

export async function runHttp(spec: HttpTask, task: TaskContext): Promise<Done> {
  const { method = spec.body === undefined ? "GET" : "POST", status: wanted, field, saveTo } = spec;
  checkMatches([{ field }]);
  const endpoint = await locate(spec, task);
  const changes = method !== "GET" && method !== "HEAD";
  const response = await send(endpoint, {
    ...requestOf(endpoint, spec, changes ? { "idempotency-key": task.idempotencyKey } : {}),
    method,
    keepRedirect: wanted?.some((status) => status >= 300 && status < 400),
    streamed: saveTo !== undefined,
    signal: task.signal,
  });
  const { status } = response;
  const answered = `${endpoint.label} answered ${status}`;
  if (!(wanted?.includes(status) ?? succeeded(status))) {
    if (!succeeded(status)) throw await refusal(endpoint, response);
    response.discard();
    throw new TaskError("UnexpectedResponse", `${answered}, which status does not list`, { errorClass: "Permanent" });
  }
  const present = HEADERS.filter((name) => name in response.headers);
  const headers = Object.fromEntries(present.map((name) => [name, endpoint.hide(String(response.headers[name]))]));
  const content = saveTo === undefined ? await bodyOf(response, endpoint, field) : await save(response, saveTo);
  const note = Object.keys(content).length > 0 ? "" : "; its body is too large for an output, so set field or saveTo";
  return { message: answered + note, outputs: boundedOutputs({ status, headers, ...content }) };
}
