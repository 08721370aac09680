import type { Result } from "../../crds/schema/assignment.ts";
import type { Json } from "../../crds/schema/fields.ts";
import type { Match } from "../../crds/schema/match.ts";
import type { HttpProbe } from "../../crds/schema/probes.ts";
import { locate } from "../connections/endpoint.ts";
import { hasCredentials, refusal, send, succeeded } from "../connections/http.ts";
import type { TaskContext } from "../context.ts";
import { parseExactly } from "../contract.ts";
import { type Hide, hideIn } from "../masking.ts";
import { account, checkMatches, judge, shown, type Verdict, valuesSeen } from "../match.ts";

function judgeText(match: Match, text: string, hide: Hide): Verdict {
  const verdict = judge(match, text, hide);
  // A whole page would be too much for an output.
  const found = match.pattern === undefined ? undefined : new RegExp(match.pattern).exec(hide(text));
  return match.pattern === undefined ? verdict : { ...verdict, value: found?.[1] ?? found?.[0] ?? null };
}

function judgeBody(match: Match, body: string, hide: Hide): Verdict {
  if (match.field === undefined && match.condition === undefined) return judgeText(match, body.trim(), hide);
  let document: Json;
  try {
    document = parseExactly(body) as Json;
  } catch {
    return { holds: false, value: null, seen: `the body is not JSON but ${shown(body, hide)}` };
  }
  return judge(match, document, hide);
}

export async function checkHttp(probe: HttpProbe, context: TaskContext): Promise<Partial<Result>> {
  checkMatches(probe.match);
  // A sensor waits without a Pod, for the rate limit too.
  const endpoint = await locate(probe, context, { waits: false });
  const { label, hide } = endpoint;
  const keepRedirect = probe.status?.some((status) => status >= 300 && status < 400);
  const response = await send(endpoint, { keepRedirect, signal: context.signal });
  const { status, retryAfterSeconds } = response;
  const answered = `${label} answered ${status}`;
  if (!(probe.status?.includes(status) ?? succeeded(status))) {
    // To a stranger, an object store says 403 of what is not there yet.
    if (status === 401 || (status === 403 && hasCredentials(endpoint))) throw await refusal(endpoint, response);
    response.discard();
    return { outcome: "NotYet", message: answered, retryAfterSeconds };
  }
  if (!probe.match) {
    response.discard();
    return { message: answered, outputs: { status } };
  }
  const body = await response.text();
  const verdicts = probe.match.map((match) => judgeBody(match, body, hide));
  const message = `${answered}, and ${account(verdicts)}`;
  if (!verdicts.every(({ holds }) => holds)) return { outcome: "NotYet", message, retryAfterSeconds };
  return { message, outputs: { status, ...valuesSeen(verdicts.map(({ value }) => hideIn(value, hide))) } };
}
