// The body for PagerDuty's Events API v2.
import { invalidConnection, type OpenConnection } from "../connections/connection.ts";
import { digest } from "../digest.ts";
import { clip, type Notice } from "./notice.ts";

const MAX_SUMMARY = 1024;
/** Keeps an event under the API's 512 KB. */
const MAX_MESSAGE = 50_000;

/** Nobody should be paged because something went well. */
export const resolves = ({ event }: Notice): boolean => event?.type === "Recovery" || event?.type === "Success";

/** A subject can be longer than the 255 characters of a key. */
function dedupKey({ namespace, pipeline, event, id }: Notice): string {
  return `leat/${namespace}/${pipeline}/${digest(event?.subject ?? id, 32)}`;
}

export function pagerdutyBody(notice: Notice, { name, secrets: { routingKey } }: OpenConnection): object {
  if (!routingKey) throw invalidConnection(name, "has no integration key; set secrets.routingKey");
  const incident = { routing_key: routingKey, dedup_key: dedupKey(notice) };
  if (resolves(notice)) return { ...incident, event_action: "resolve" };
  const { title, message, severity, namespace, pipeline, run, task, event } = notice;
  return {
    ...incident,
    event_action: "trigger",
    client: "Leat",
    payload: {
      summary: clip(title, MAX_SUMMARY),
      severity: severity.toLowerCase(),
      source: `${namespace}/${pipeline}`,
      timestamp: event?.at,
      component: task,
      class: event?.reason ?? event?.type,
      custom_details: { message: clip(message, MAX_MESSAGE), run, alert: event?.alert, suppressed: event?.suppressed },
    },
  };
}
