import * as z from "zod";
import { duration, objectName, timestamp } from "../fields.ts";
import { type Stored, summaryFields, versionFields } from "../resource.ts";
import { suggest } from "../suggest.ts";
import { httpFaults, RateLimit } from "./http.ts";
import { CONNECTION_TYPES, type ConnectionType, typeOptions } from "./types.ts";

const SecretKey = z.strictObject({
  name: objectName.describe("The Secret, in this namespace."),
  key: z.string().min(1).max(253).describe("The key to read."),
});

const Breaker = z.strictObject({
  failures: z.int().min(1).max(100).describe("How many attempts must fail in a row to open it."),
  coolDown: duration.describe("How long it stays open before one trial is let through. Default: 1m.").optional(),
});

const NO_PASSWORD = "must be a URL with no password; put that in secrets";

const fields = z.strictObject({
  type: z.enum(Object.keys(CONNECTION_TYPES) as ConnectionType[]).describe("The kind of system."),
  description: z.string().max(2000).describe("What the system is.").optional(),
  url: z
    .string()
    .max(2000)
    .regex(/^[a-z][a-z0-9+]*:\/\/([^/@:]*@)?[^/@]*(\/.*)?$/, NO_PASSWORD)
    .refine((url) => !/[?&]password=/i.test(url), NO_PASSWORD)
    .describe("Where it is. A URL that is itself a secret goes in secrets.url.")
    .optional(),
  secrets: z
    .record(z.string(), SecretKey)
    .describe("Where each credential is kept, by its name, such as password. Only a task's Pod reads them.")
    .optional(),
  rateLimit: RateLimit.describe("For the type http: holds for the tasks that share a workspace.").optional(),
  breaker: Breaker.describe("Holds back every task that uses it while it keeps failing.").optional(),
  ...typeOptions.shape,
});

export const ConnectionSpec = fields
  .superRefine((spec, context) => {
    const refuse = (path: string[], message: string): void => context.addIssue({ code: "custom", path, message });
    const { secrets, schemes } = CONNECTION_TYPES[spec.type];
    for (const name of Object.keys(spec.secrets ?? {})) {
      if (!(secrets as readonly string[]).includes(name))
        refuse(["secrets", name], `the type ${spec.type} has no such secret; ${suggest(name, secrets)}`);
    }
    if (spec.url && !(schemes as readonly string[]).includes(spec.url.split(":")[0] ?? ""))
      refuse(["url"], `must start with ${schemes.map((scheme) => `${scheme}://`).join(" or ")}`);
    if (spec.url && spec.secrets?.url) refuse(["url"], "url cannot be set together with secrets.url; remove one");
    if (spec.type === "http") for (const [field, fault] of httpFaults(spec)) refuse(["http", field], fault);
    else if (spec.rateLimit) refuse(["rateLimit"], "applies only to the type http; remove it");
    for (const other of Object.keys(typeOptions.shape)) {
      if (other !== spec.type && other in spec) refuse([other], `applies only to the type ${other}; remove it`);
    }
  })
  .describe("An outside system, and where its credentials are kept.");
export type ConnectionSpec = z.infer<typeof ConnectionSpec>;

const Failure = z.strictObject({
  job: z.string().describe("The attempt's Job."),
  at: timestamp.describe("When it failed."),
});

export const ConnectionStatus = z
  .strictObject({
    ...versionFields,
    state: z
      .enum(["Closed", "Open", "HalfOpen", "Invalid"])
      .describe("Closed lets tasks through, Open holds them, and HalfOpen lets one trial through.")
      .optional(),
    message: z.string().describe("Why, for a person.").optional(),
    openUntil: timestamp.describe("When the cool-down ends.").optional(),
    lastSuccessAt: timestamp.describe("When an attempt that uses it last succeeded.").optional(),
    failures: z.array(Failure).describe("The latest failures since then.").optional(),
    conditions: summaryFields.conditions,
  })
  .describe("The state of the circuit breaker.");
export type ConnectionStatus = z.infer<typeof ConnectionStatus>;

export type Connection = Stored<"Connection", ConnectionSpec, ConnectionStatus>;

/** The variable in which a task gets a Connection's URL or one of its secrets. */
export const connectionVariable = (connection: string, part: string): string =>
  `LEAT_CONNECTION_${connection}_${part.replaceAll(/[A-Z]/g, "_$&")}`.replaceAll(/[-.]/g, "_").toUpperCase();
