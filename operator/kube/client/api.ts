import type { Metadata } from "../../../crds/schema/resource.ts";
import type { Kind, KubeObject, Ref } from "./kinds.ts";
import { linesOf } from "./lines.ts";
import { hasCode, type Request, type Transport } from "./transport.ts";

export interface Selection {
  /** All namespaces if absent. */
  namespace?: string;
  labelSelector?: string;
  fieldSelector?: string;
}

export type WatchEvent<T> =
  | { type: "ADDED" | "MODIFIED" | "DELETED" | "BOOKMARK"; object: T }
  | { type: "ERROR"; object: { code: number; message: string } };

export interface Page<T> {
  items: T[];
  metadata: { resourceVersion: string; continue?: string };
}

export type Manifest = {
  metadata: Partial<Metadata> & { namespace: string };
  [field: string]: unknown;
};

/** All that the operator asks of Kubernetes. */
export interface Api {
  get<T extends KubeObject>(kind: Kind<T>, ref: Ref): Promise<T | undefined>;
  list<T extends KubeObject>(kind: Kind<T>, selection: Selection, from?: string): Promise<Page<T>>;
  /** Ends by itself after `seconds`. */
  watch<T extends KubeObject>(
    kind: Kind<T>,
    selection: Selection,
    options: { resourceVersion: string; seconds: number; signal: AbortSignal },
  ): Promise<AsyncIterable<WatchEvent<T>>>;
  create<T extends KubeObject>(kind: Kind<T>, manifest: Manifest): Promise<T>;
  /** Fails with 409 unless `object` is of the stored version. So do the next two. */
  replace<T extends KubeObject>(kind: Kind<T>, object: T): Promise<T>;
  replaceStatus<T extends KubeObject>(kind: Kind<T>, object: T): Promise<T>;
  patch<T extends KubeObject>(
    kind: Kind<T>,
    object: T,
    merge: { metadata?: Partial<Metadata>; spec?: object },
  ): Promise<T>;
  /** Deletes this very object and what it owns. One that is already gone is no error. `ifUnchanged` fails with 409. */
  delete(kind: Kind<KubeObject>, object: KubeObject, options?: { ifUnchanged: boolean }): Promise<void>;
  podLog(pod: Ref, container: string, tailLines: number): Promise<string>;
}

const PAGE_SIZE = 500;
const MAX_LOG_BYTES = 4 * 1024 * 1024;

function pathOf({ apiVersion, plural }: Kind<KubeObject>, namespace?: string, name?: string): string {
  const root = apiVersion === "v1" ? "/api/v1" : `/apis/${apiVersion}`;
  return `${root}${namespace ? `/namespaces/${namespace}` : ""}/${plural}${name ? `/${encodeURIComponent(name)}` : ""}`;
}

const pathTo = (kind: Kind<KubeObject>, { namespace, name }: Ref): string => pathOf(kind, namespace, name);
const typed = ({ apiVersion, kind }: Kind<KubeObject>, body: object): object => ({ ...body, apiVersion, kind });

async function* events<T>(body: AsyncIterable<Uint8Array>): AsyncIterable<WatchEvent<T>> {
  for await (const lines of linesOf(body)) for (const line of lines) yield JSON.parse(line);
}

export async function listAll<T extends KubeObject>(api: Api, kind: Kind<T>, selection: Selection): Promise<T[]> {
  let page: Page<T> = await api.list(kind, selection);
  const objects = [...page.items];
  // A later page is of the first one's moment by itself.
  const { namespace, labelSelector, fieldSelector } = selection;
  while (page.metadata.continue) {
    page = await api.list(kind, { namespace, labelSelector, fieldSelector }, page.metadata.continue);
    objects.push(...page.items);
  }
  return objects;
}

export function httpApi(transport: Transport): Api {
  const json = async <T>(request: Request): Promise<T> => (await transport.send(request)).json() as Promise<T>;
  const unless =
    (...codes: number[]) =>
    (error: unknown): undefined => {
      if (!hasCode(error, ...codes)) throw error;
    };
  return {
    get: <T extends KubeObject>(kind: Kind<T>, ref: Ref) =>
      json<T>({ method: "GET", path: pathTo(kind, ref) }).catch(unless(404)),
    list: (kind, { namespace, ...selectors }, from) =>
      json({ method: "GET", path: pathOf(kind, namespace), query: { ...selectors, limit: PAGE_SIZE, continue: from } }),
    async watch(kind, { namespace, ...selectors }, { resourceVersion, seconds, signal }) {
      const query = { ...selectors, resourceVersion, watch: true, allowWatchBookmarks: true, timeoutSeconds: seconds };
      // The second limit ends a watch whose server went silent.
      return events(
        await transport.send({
          method: "GET",
          path: pathOf(kind, namespace),
          query,
          signal,
          timeoutMs: (seconds + 15) * 1000,
        }),
      );
    },
    // Strict, or a misspelt field in a task's volumes or affinity would be dropped without a word.
    create: (kind, manifest) =>
      json({
        method: "POST",
        path: pathOf(kind, manifest.metadata.namespace),
        query: { fieldValidation: "Strict" },
        body: typed(kind, manifest),
      }),
    replace: (kind, object) => json({ method: "PUT", path: pathTo(kind, object.metadata), body: typed(kind, object) }),
    // The server would ignore the spec, which may be large, or too deep to write out.
    replaceStatus: (kind, object) =>
      json({
        method: "PUT",
        path: `${pathTo(kind, object.metadata)}/status`,
        body: typed(kind, { ...object, spec: undefined }),
      }),
    patch: (kind, { metadata: stored }, { metadata, spec }) =>
      json({
        method: "PATCH",
        path: pathTo(kind, stored),
        body: { metadata: { ...metadata, resourceVersion: stored.resourceVersion }, spec },
      }),
    async delete(kind, { metadata }, options) {
      const resourceVersion = options?.ifUnchanged ? metadata.resourceVersion : undefined;
      // Without a policy, deleting a Job would orphan its Pod.
      const body = { propagationPolicy: "Background", preconditions: { uid: metadata.uid, resourceVersion } };
      await json({ method: "DELETE", path: pathTo(kind, metadata), body }).catch(
        resourceVersion ? unless(404) : unless(404, 409),
      );
    },
    async podLog({ namespace, name }, container, tailLines) {
      const path = `/api/v1/namespaces/${namespace}/pods/${name}/log`;
      return (
        await transport.send({ method: "GET", path, query: { container, tailLines, limitBytes: MAX_LOG_BYTES } })
      ).text();
    },
  };
}
