// The client library's options for a Connection, and its errors as failures.
import type * as Library from "@platformatic/kafka";
import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";
import { hostOf, networkError } from "../../connections/network.ts";
import { TaskError } from "../../context.ts";

export type Kafka = typeof Library;
export type KafkaConnection = OpenConnection<"kafka">;

const TIMEOUT_MS = 30_000;

export async function loadKafka({ name }: KafkaConnection): Promise<Kafka> {
  if (Number.parseInt(process.versions.node, 10) < 22) {
    throw invalidConnection(name, `needs Node 22 or newer for Kafka's client, and this is ${process.version}; upgrade`);
  }
  return import("@platformatic/kafka");
}

/** With `awaitsTopic` a topic that the broker does not know is waited for, as one that was just made. */
export function optionsOf(connection: KafkaConnection, awaitsTopic = false): Library.BaseOptions {
  const {
    name,
    url,
    spec,
    login,
    secrets: { ca },
  } = connection;
  const { mechanism, brokers = [], retries = 5 } = spec.kafka ?? {};
  const isSecure = url.protocol === "kafkas:";
  if (ca && !isSecure) throw invalidConnection(name, "has a ca, and kafka:// is not encrypted; use kafkas://");
  if (mechanism && !login)
    throw invalidConnection(name, "has a mechanism but no login; set kafka.user and secrets.password");
  if (url.pathname.length > 1 || url.search) {
    throw invalidConnection(name, "has more than a host and a port in its URL; name the topic in the task");
  }
  const addresses = [url, ...brokers.map((broker) => new URL(`kafka://${broker}`))];
  return {
    clientId: "leat",
    bootstrapBrokers: addresses.map((address) => ({
      host: hostOf(address),
      port: Number(address.port || 9092),
    })),
    ...(isSecure && { tls: { ca } }),
    ...(login && { sasl: { mechanism: mechanism ?? "PLAIN", username: login.user, password: login.password } }),
    connectTimeout: TIMEOUT_MS,
    timeout: TIMEOUT_MS,
    requestTimeout: 2 * TIMEOUT_MS,
    retries,
    retryDelay(_client, _operation, attempt, _retries, error) {
      const isLasting = isUnknownTopic(error)
        ? !awaitsTopic
        : (explain(error, connection) as TaskError).reason === "TlsFailed";
      return isLasting ? 20 : Math.min(100 * 2 ** attempt, TIMEOUT_MS);
    },
    autocreateTopics: false,
  };
}

interface Cause extends Error {
  code?: string;
  apiId?: string;
  canRetry?: boolean;
  serverErrorMessage?: string | null;
  errors?: unknown[];
}

/** The error and all that it wraps, outermost first. */
function causesOf(error: unknown): Cause[] {
  if (!(error instanceof Error)) return [];
  return [error, ...[...((error as Cause).errors ?? []), error.cause].flatMap(causesOf)];
}

export const hasKafkaCode = (error: unknown, pattern: RegExp): boolean =>
  causesOf(error).some(({ apiId = "" }) => pattern.test(apiId));

export const isUnknownTopic = (error: unknown): boolean =>
  hasKafkaCode(error, /^UNKNOWN_TOPIC/) || causesOf(error).some(({ message }) => message.startsWith("Unknown topic"));

function refusalOf({ apiId = "", message, serverErrorMessage, canRetry }: Cause, label: string): TaskError {
  const said = `${label} answered ${apiId} (${(serverErrorMessage || message).replace(/\.$/, "")})`;
  if (/AUTHORIZATION_FAILED$/.test(apiId)) {
    return new TaskError("AccessDenied", `${said}; grant its user access`, { errorClass: "Permanent" });
  }
  if (/^(MESSAGE_TOO_LARGE|RECORD_LIST_TOO_LARGE|INVALID_RECORD)$/.test(apiId)) {
    return new TaskError("RequestRefused", `${said}; mend the row, or the topic's settings`, { errorClass: "BadData" });
  }
  const mayPass = canRetry || apiId === "OFFSET_OUT_OF_RANGE";
  return new TaskError(mayPass ? "ServerError" : "RequestRefused", said, {
    errorClass: mayPass ? "Transient" : "Permanent",
  });
}

function explain(error: unknown, { label, url, login }: KafkaConnection): unknown {
  const causes = causesOf(error);
  if (error instanceof TaskError || !causes.some(({ code }) => code?.startsWith("PLT_KFK"))) return error;
  if (hasKafkaCode(error, /SASL/)) {
    const fault = `${label} refused the login; check the user, the password and kafka.mechanism`;
    return new TaskError("AccessDenied", fault, { errorClass: "Permanent" });
  }
  const answer = causes.findLast(({ apiId }) => apiId);
  if (answer) return refusalOf(answer, label);
  const system = causes.findLast(({ code }) => code && !code.startsWith("PLT_KFK"));
  if (causes.some(({ message }) => /timed out/i.test(message))) return networkError(label, { code: "ETIMEDOUT" });
  if (system && !/ECONNRESET|EPIPE/.test(`${system.code}`)) return networkError(label, system);
  if (!system && !causes.some(({ code }) => code === "PLT_KFK_NETWORK")) {
    return new TaskError("RequestRefused", `${label}: ${causes.at(-1)?.message}`, { errorClass: "Transient" });
  }
  // This is all that a broker says to a client that speaks the wrong protocol.
  const wants = [url.protocol === "kafka:" ? "kafkas://" : "kafka://", ...(login ? [] : ["a login"])].join(" or ");
  const { reason, message, errorClass } = networkError(label, { code: "ECONNRESET" });
  return new TaskError(reason, `${message}; if it always does, its port may need ${wants}`, { errorClass });
}

interface Client {
  close(): Promise<void>;
}

/** Does some work with clients, closes them, and explains what went wrong. */
export async function using<T>(clients: Client[], connection: KafkaConnection, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw explain(error, connection);
  } finally {
    await Promise.allSettled(clients.map((client) => client.close()));
  }
}

export function checkedTopic({ topic }: { topic?: string } = {}, reason: "InvalidSource" | "InvalidSink"): string {
  if (topic === undefined) throw new TaskError(reason, "it needs a topic; set kafka.topic");
  if (/^[\w.-]{1,249}$/.test(topic)) return topic;
  throw new TaskError(
    reason,
    "a topic's name has only letters, digits, dots, underscores and hyphens; mend kafka.topic",
  );
}
