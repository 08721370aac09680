// Where runs happen, as the command line and the web page see it: a cluster, or the `.leat/` of a folder.
import type { PipelineRun } from "../../crds/schema/run.ts";
import type { Kind, KubeObject, Ref } from "../kube/client/kinds.ts";

export interface Filter {
  /** All namespaces if absent. */
  namespace?: string;
  name?: string;
  /** For runs: only this Pipeline's. */
  pipeline?: string;
}

/** A copy that keeps itself current. */
export interface Mirror<T> {
  /** Nothing until the first listing has come. Throws a SiteError while the copy cannot be trusted. */
  read(): T[] | undefined;
}

/** One attempt of a task, or of an item. Without `attempt`, the latest. */
export interface LogAddress {
  task: string;
  index?: number;
  attempt?: number;
}

export interface LogOptions {
  /** Wait for the attempt to start, and go on until it ends. */
  follow?: boolean;
  /** Begin with only this many of the last lines. */
  tail?: number;
  signal: AbortSignal;
}

/** Lines that the task printed, or a word of Leat's about the log. */
export type LogPart = { lines: string[] } | { note: string };

export interface Site {
  /** The kubeconfig's context, or the folder. */
  readonly label: string;
  readonly isLocal: boolean;
  /** The one to use when none is named. */
  readonly namespace: string;
  whoAmI(): Promise<string | undefined>;
  get<T extends KubeObject>(kind: Kind<T>, ref: Ref): Promise<T | undefined>;
  list<T extends KubeObject>(kind: Kind<T>, filter: Filter): Promise<T[]>;
  mirror<T extends KubeObject>(kind: Kind<T>, filter: Filter, onChange: () => void, signal: AbortSignal): Mirror<T>;
  create<T extends KubeObject & { spec: object }>(
    kind: Kind<T>,
    metadata: Ref & { labels?: Record<string, string> },
    spec: T["spec"],
  ): Promise<T>;
  /** A JSON merge patch of the spec. */
  patch<T extends KubeObject>(kind: Kind<T>, object: T, spec: object): Promise<void>;
  log(run: PipelineRun, address: LogAddress, options: LogOptions): AsyncIterable<LogPart>;
}
