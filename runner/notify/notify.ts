// The notify task: one notice, to every target that its severity reaches.
import { once } from "node:events";
import type { ErrorClass } from "../../crds/schema/assignment.ts";
import type { ConnectionType } from "../../crds/schema/connections/types.ts";
import { Severity } from "../../crds/schema/event.ts";
import type { Notify, Target } from "../../crds/schema/notify.ts";
import { type OpenConnection, openConnection } from "../connections/connection.ts";
import { endpointOf } from "../connections/endpoint.ts";
import { refusal, send, succeeded } from "../connections/http.ts";
import { type Done, type TaskContext, TaskError } from "../context.ts";
import { type Notice, noticeOf } from "./notice.ts";
import { pagerdutyBody, resolves } from "./pagerduty.ts";
import { slackBody } from "./slack.ts";

/** Every channel that takes JSON is listed here, by the type of its Connection. */
const BODIES = {
  slack: slackBody,
  pagerduty: pagerdutyBody,
  http: (notice: Notice) => notice,
} satisfies { [Type in ConnectionType]?: (notice: Notice, connection: OpenConnection) => object };
const CHANNELS = ["smtp", ...(Object.keys(BODIES) as (keyof typeof BODIES)[])] as const;

/** The attempt takes the first of these that any target has, so that it is retried if that could help one. */
const PRECEDENCE: ErrorClass[] = ["RateLimited", "Transient", "Permanent"];

function reaches(notice: Notice, { connection, minSeverity = "Info" }: Target, context: TaskContext): boolean {
  // The incident may have been opened at another severity, and PagerDuty drops a resolve that matches none.
  if (context.connections[connection]?.type === "pagerduty" && resolves(notice)) return true;
  return Severity.options.indexOf(notice.severity) >= Severity.options.indexOf(minSeverity);
}

async function deliver(notice: Notice, { connection: name, recipients }: Target, context: TaskContext): Promise<void> {
  const connection = await openConnection(name, CHANNELS, context);
  if (connection.type === "smtp") return (await import("./email.ts")).sendEmail(notice, connection, recipients);
  if (recipients) {
    const fault = `${connection.label} sends no email; remove recipients`;
    throw new TaskError("InvalidNotice", fault, { errorClass: "Permanent" });
  }
  const endpoint = endpointOf(connection, context);
  const json = BODIES[connection.type](notice, connection);
  const response = await send(endpoint, { method: "POST", json, signal: context.signal });
  if (!succeeded(response.status)) throw await refusal(endpoint, response);
  response.discard();
}

async function failureOf(notice: Notice, target: Target, context: TaskContext): Promise<TaskError | undefined> {
  try {
    await deliver(notice, target, context);
    context.log(`sent to ${target.connection}`);
    return undefined;
  } catch (error) {
    if (error instanceof TaskError) return error;
    return new TaskError("RunnerError", `${target.connection}: ${error}`, { errorClass: "Transient" });
  }
}

export async function runNotify(spec: Notify, context: TaskContext): Promise<Done> {
  const notice = noticeOf(spec, context);
  const targets = spec.to.filter((target) => reaches(notice, target, context));
  context.signal.throwIfAborted();
  // An SMTP exchange takes no signal.
  const stopped = once(context.signal, "abort").then((): (TaskError | undefined)[] => []);
  const results = await Promise.race([Promise.all(targets.map((one) => failureOf(notice, one, context))), stopped]);
  context.signal.throwIfAborted();

  const names = (failed: boolean) =>
    targets.flatMap((one, at) => (Boolean(results[at]) === failed ? one.connection : []));
  const sent = names(false);
  const done = sent.length > 0 ? [`sent to ${sent.join(", ")}`] : [];
  const failures = results.filter((failure) => failure !== undefined);
  const rank = ({ errorClass = "Transient" }: TaskError): number => PRECEDENCE.indexOf(errorClass);
  const [leading] = failures.toSorted((one, other) => rank(one) - rank(other));
  if (!leading) return { message: done[0] ?? `no target takes the severity ${notice.severity}`, outputs: { sent } };
  const waits = failures.flatMap(({ retryAfterSeconds }) => retryAfterSeconds ?? []);
  throw new TaskError(leading.reason, [...failures.map(({ message }) => message), ...done].join("\n"), {
    errorClass: leading.errorClass,
    retryAfterSeconds: waits.length > 0 ? Math.max(...waits) : undefined,
    outputs: { sent, failed: names(true) },
  });
}
