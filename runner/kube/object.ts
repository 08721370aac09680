// One Kubernetes object of any kind, by its name.
import type { JsonObject } from "../../crds/schema/fields.ts";
import { suggest } from "../../crds/schema/suggest.ts";
import { statusError, succeeded } from "../connections/http.ts";
import { TaskError } from "../context.ts";
import { parseExactly } from "../contract.ts";
import { HIDDEN } from "../masking.ts";
import type { Answer, Api } from "./api.ts";

export interface Identity {
  apiVersion: string;
  kind: string;
  name: string;
  namespace: string;
}

export type Found = JsonObject & {
  metadata: { uid: string; deletionTimestamp?: string; annotations?: Record<string, string> };
};

interface Served {
  /** The plural, or `plural/subresource`. */
  name: string;
  kind: string;
  namespaced: boolean;
}

const permanent = (reason: string, fault: string) => new TaskError(reason, fault, { errorClass: "Permanent" });

function messageOf({ text }: Answer): string {
  try {
    return String(JSON.parse(text).message ?? text).slice(0, 1000);
  } catch {
    return text.trim().slice(0, 1000);
  }
}

const apiError = (answer: Answer): TaskError =>
  statusError(`the Kubernetes API answered ${answer.status}: ${messageOf(answer)}`, answer);

const rootOf = (apiVersion: string): string => `${apiVersion.includes("/") ? "/apis" : "/api"}/${apiVersion}`;

function checkIdentity({ apiVersion, name, namespace }: Identity): void {
  if (!/^([a-z0-9][-a-z0-9.]*\/)?[a-z0-9]+$/.test(apiVersion)) {
    throw permanent("InvalidManifest", `the apiVersion ${JSON.stringify(apiVersion)} must be like v1 or batch/v1`);
  }
  const odd = [name, namespace].find((part) => /^\.{0,2}$|[/%]/.test(part));
  if (odd !== undefined)
    throw permanent("InvalidManifest", `${JSON.stringify(odd)} cannot name an object or a namespace`);
}

/** What is read here may end up in a status, which more people can see than a Secret. */
function withoutSecrets(found: Found): Found {
  if (found.apiVersion !== "v1" || found.kind !== "Secret") return found;
  const data = Object.entries(found.data ?? {}).map(([key, value]) => [key, value && HIDDEN]);
  delete found.metadata.annotations?.["kubectl.kubernetes.io/last-applied-configuration"];
  return { ...found, data: Object.fromEntries(data) };
}

export class KubeObject {
  readonly label: string;
  readonly name: string;
  /** Absent for a kind that belongs to the whole cluster. */
  readonly namespace: string | undefined;
  readonly #api: Api;
  readonly #collection: string;
  readonly #path: string;
  readonly #rule: string;

  private constructor(api: Api, { apiVersion, kind, name, namespace }: Identity, served: Served, verbs: string[]) {
    this.label = `${kind} ${name}`;
    this.name = name;
    this.namespace = served.namespaced ? namespace : undefined;
    this.#api = api;
    const scope = served.namespaced ? `/namespaces/${encodeURIComponent(namespace)}` : "";
    this.#collection = `${rootOf(apiVersion)}${scope}/${served.name}`;
    this.#path = `${this.#collection}/${encodeURIComponent(name)}`;
    const group = apiVersion.split("/").at(-2) ?? "";
    this.#rule = `{apiGroups: ["${group}"], resources: [${served.name}], verbs: [${verbs.join(", ")}]}`;
  }

  /** `verbs` are all that the task may need, so that one message names the whole RBAC rule. */
  static async locate(api: Api, identity: Identity, verbs: string[]): Promise<KubeObject> {
    checkIdentity(identity);
    const { apiVersion, kind } = identity;
    const answer = await api("GET", rootOf(apiVersion));
    if (answer.status === 404) {
      throw permanent("UnknownKind", `the cluster does not serve ${apiVersion}; check apiVersion, or install its CRD`);
    }
    if (!succeeded(answer.status)) throw apiError(answer);
    const kinds = (JSON.parse(answer.text).resources as Served[]).filter(({ name }) => !name.includes("/"));
    const served = kinds.find((one) => one.kind === kind);
    if (served) return new KubeObject(api, identity, served, verbs);
    const known = kinds.map((one) => one.kind);
    throw permanent("UnknownKind", `${apiVersion} has no kind ${kind}; ${suggest(kind, known)}`);
  }

  async get(): Promise<Found | undefined> {
    const answer = await this.#api("GET", this.#path);
    return answer.status === 404 ? undefined : this.#read(answer);
  }

  /** Gives nothing if the name is taken. */
  async create(manifest: JsonObject): Promise<Found | undefined> {
    // Otherwise the server would drop a misspelt field without a word.
    const answer = await this.#api("POST", `${this.#collection}?fieldManager=leat&fieldValidation=Strict`, manifest);
    return answer.status === 409 && /already exists/.test(answer.text) ? undefined : this.#read(answer);
  }

  /** Deletes the object that was found, and no later one of its name. Without a policy, a Job would leave its Pods. */
  async delete({ metadata: { uid } }: Found, propagationPolicy: "Foreground" | "Background"): Promise<void> {
    const options = { apiVersion: "v1", kind: "DeleteOptions", propagationPolicy, preconditions: { uid } };
    const answer = await this.#api("DELETE", this.#path, options);
    if (!succeeded(answer.status) && answer.status !== 404 && answer.status !== 409) throw this.#explain(answer);
  }

  #read(answer: Answer): Found {
    if (!succeeded(answer.status)) throw this.#explain(answer);
    return withoutSecrets(parseExactly(answer.text) as Found);
  }

  #explain(answer: Answer): TaskError {
    const { status } = answer;
    const said = messageOf(answer);
    const [, user] = /User "([^"]*)" cannot \w+ resource/.exec(said) ?? [];
    if (status === 403 && user !== undefined) {
      const role = this.namespace ? `a Role in the namespace ${this.namespace}` : "a ClusterRole";
      return permanent("Forbidden", `${said}; bind ${user} to ${role} with the rule ${this.#rule}`);
    }
    if (status === 403 && said.includes("exceeded quota")) {
      return new TaskError("QuotaExceeded", said, { errorClass: "Transient" });
    }
    if (status === 409) return new TaskError("ServerError", said, { errorClass: "Transient" });
    return [400, 403, 404, 422].includes(status)
      ? permanent("InvalidManifest", `the cluster refused ${this.label}: ${said}`)
      : apiError(answer);
  }
}
