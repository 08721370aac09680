// A cluster, reached with one person's credentials.
import type { KubeConfig } from "@kubernetes/client-node";
import { LABELS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { type Api, httpApi, listAll, type Selection } from "../../kube/client/api.ts";
import type { Kind, KubeObject, Ref } from "../../kube/client/kinds.ts";
import { ApiError, hasCode, Transport } from "../../kube/client/transport.ts";
import { Reflector } from "../../kube/controller/reflector.ts";
import { Store } from "../../kube/controller/store.ts";
import { attemptAt, lastLinesOf } from "../attempts.ts";
import type { Filter, LogAddress, LogOptions, LogPart, Mirror, Site } from "../site.ts";
import { SiteError } from "../site-error.ts";
import { attemptLog } from "./attempt-log.ts";

const selectionOf = ({ namespace, name, pipeline }: Filter): Selection => ({
  namespace,
  fieldSelector: name && `metadata.name=${name}`,
  labelSelector: pipeline && `${LABELS.pipeline}=${pipeline}`,
});

export class ClusterSite implements Site {
  readonly label: string;
  readonly isLocal = false;
  readonly namespace: string;
  readonly #transport: Transport;
  readonly #api: Api;
  readonly #server: string | undefined;

  constructor(config: KubeConfig, namespace?: string) {
    this.label = config.getCurrentContext();
    this.namespace = namespace ?? config.getContextObject(this.label)?.namespace ?? "default";
    this.#transport = new Transport(config, () => {});
    this.#api = httpApi(this.#transport);
    this.#server = config.getCurrentCluster()?.server;
  }

  async whoAmI(): Promise<string | undefined> {
    const apiVersion = "authentication.k8s.io/v1";
    const request = { path: `/apis/${apiVersion}/selfsubjectreviews`, body: { apiVersion, kind: "SelfSubjectReview" } };
    try {
      const review = await (await this.#transport.send({ method: "POST", ...request })).json();
      return (review as { status?: { userInfo?: { username?: string } } }).status?.userInfo?.username;
    } catch (error) {
      if (hasCode(error, 403, 404)) return undefined;
      throw this.#explained(error);
    }
  }

  get<T extends KubeObject>(kind: Kind<T>, ref: Ref): Promise<T | undefined> {
    return this.#api.get(kind, ref).catch(this.#fail);
  }

  list<T extends KubeObject>(kind: Kind<T>, filter: Filter): Promise<T[]> {
    return listAll(this.#api, kind, selectionOf(filter)).catch(this.#fail);
  }

  mirror<T extends KubeObject>(kind: Kind<T>, filter: Filter, onChange: () => void, signal: AbortSignal): Mirror<T> {
    const store = new Store<T>({ onChange });
    let failure: SiteError | undefined;
    let isListed = false;
    const report = (news: SiteError | undefined): void => {
      failure = news;
      onChange();
    };
    // Each watch is authorised anew, so a right that is withdrawn is gone within two minutes.
    const watch: Api["watch"] = async (...given) => {
      const events = await this.#api.watch(...given);
      isListed = true;
      report(undefined);
      return events;
    };
    const onFailure = (_: string, error: Error): void =>
      hasCode(error, 410) ? undefined : report(this.#explained(error));
    void new Reflector(kind, selectionOf(filter), store, { api: { ...this.#api, watch }, onFailure }).run(signal);
    return {
      read() {
        if (failure) throw failure;
        return isListed ? store.all() : undefined;
      },
    };
  }

  create<T extends KubeObject>(kind: Kind<T>, metadata: Ref, spec: object): Promise<T> {
    return this.#api.create(kind, { metadata, spec }).catch(this.#fail);
  }

  async patch<T extends KubeObject>(kind: Kind<T>, object: T, spec: object): Promise<void> {
    // Of this very object, at whatever version: a run's status changes all the time.
    const anyVersion = { ...object, metadata: { ...object.metadata, resourceVersion: undefined } };
    await this.#api.patch(kind, anyVersion, { metadata: { uid: object.metadata.uid }, spec }).catch(this.#fail);
  }

  async *log(run: PipelineRun, address: LogAddress, options: LogOptions): AsyncIterable<LogPart> {
    try {
      yield* attemptLog({ api: this.#api, transport: this.#transport }, run, address, options);
    } catch (error) {
      if (hasCode(error, 403)) yield* lastLinesOf(attemptAt(run, address), this.#explained(error).message);
      else if (!options.signal.aborted) throw this.#explained(error);
    }
  }

  /** For what only a cluster can do. Its failures are worded like any other. */
  withApi<T>(work: (api: Api) => Promise<T>): Promise<T> {
    return work(this.#api).catch(this.#fail);
  }

  close(): void {
    this.#transport.close();
  }

  readonly #fail = (error: unknown): never => {
    throw this.#explained(error);
  };

  #explained(error: unknown): SiteError {
    if (error instanceof SiteError) return error;
    const { message, code } = error as NodeJS.ErrnoException;
    if (!(error instanceof ApiError)) return new SiteError(`cannot reach ${this.#server}: ${message || code}`, 502);
    if (error.code === 401) return new SiteError("the cluster does not accept these credentials; log in again", 401);
    if (error.code === 403) return new SiteError(`${message}; ask for a role that allows it`, 403);
    if (error.code === 404 && !message.includes('"'))
      return new SiteError(`Leat is not installed on ${this.label}; install its chart, or choose another context`, 502);
    return new SiteError(message, error.code >= 500 || hasCode(error, 408, 429) ? 502 : 400);
  }
}
