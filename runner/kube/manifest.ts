// The resource task's manifest: its name, and the marks by which a later attempt knows the object.
import type { Json, JsonObject } from "../../crds/schema/fields.ts";
import { API_VERSION, GROUP } from "../../crds/schema/resource.ts";
import { type TaskContext, TaskError } from "../context.ts";
import { isObject } from "../contract.ts";
import { digest } from "../digest.ts";
import type { Found, Identity, KubeObject } from "./object.ts";

// Annotations, since by Leat's labels the operator would take a user's Job for an attempt.
const KEY = `${GROUP}/idempotency-key`;
const DIGEST = `${GROUP}/manifest-digest`;
/** Many kinds put their name, and more, in a label of 63 characters. */
const MAX_PREFIX = 40;

const invalid = (fault: string) =>
  new TaskError("InvalidManifest", `the manifest ${fault}`, { errorClass: "Permanent" });

export class Manifest {
  readonly identity: Identity;
  readonly #given: JsonObject;
  readonly #metadata: JsonObject;
  readonly #digest: string;
  readonly #context: TaskContext;

  constructor(given: Json, context: TaskContext) {
    if (!isObject(given) || typeof given.apiVersion !== "string" || typeof given.kind !== "string") {
      throw invalid("must be an object with apiVersion and kind");
    }
    const metadata = given.metadata ?? {};
    if (
      !isObject(metadata) ||
      !isObject(metadata.annotations ?? {}) ||
      !Array.isArray(metadata.ownerReferences ?? [])
    ) {
      throw invalid("must have objects as metadata and its annotations, and a list as ownerReferences");
    }
    const { generateName = `${context.task}-`, ...kept } = metadata;
    // The server's own suffix would be random, and a retry could not find the object.
    const generated = String(generateName).slice(0, MAX_PREFIX) + digest(context.idempotencyKey, 10);
    const { name = generated, namespace = context.namespace } = kept;
    if (typeof name !== "string" || typeof namespace !== "string")
      throw invalid("must have text as its name and namespace");
    this.identity = { apiVersion: given.apiVersion, kind: given.kind, name, namespace };
    this.#given = given;
    this.#metadata = kept;
    this.#digest = digest(JSON.stringify(given), 32);
    this.#context = context;
  }

  /** Whether an attempt of this task, in this run, made it. */
  owns({ metadata }: Found): boolean {
    return metadata.annotations?.[KEY] === this.#context.idempotencyKey;
  }

  /** A template can give another value once an upstream task has run again. */
  describes({ metadata }: Found): boolean {
    return metadata.annotations?.[DIGEST] === this.#digest;
  }

  toCreate({ name, namespace }: KubeObject): JsonObject {
    const { run, runUid, idempotencyKey } = this.#context;
    const { namespace: _, ...metadata } = this.#metadata;
    const annotations = { ...(metadata.annotations as JsonObject), [KEY]: idempotencyKey, [DIGEST]: this.#digest };
    // Kubernetes takes an owner in another namespace for a deleted one, and collects the object at once.
    if (runUid && namespace === this.#context.namespace) {
      const owner = { apiVersion: API_VERSION, kind: "PipelineRun", name: run, uid: runUid };
      metadata.ownerReferences = [...((metadata.ownerReferences ?? []) as Json[]), owner];
    }
    return { ...this.#given, metadata: { ...metadata, name, ...(namespace && { namespace }), annotations } };
  }
}
