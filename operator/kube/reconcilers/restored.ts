// The first pass over a resource that `leat restore` has made.
import { LABELS, type Stored } from "../../../crds/schema/resource.ts";
import { listAll } from "../client/api.ts";
import { BACKFILLS, type Kind, type KubeObject, PIPELINES, RUNS } from "../client/kinds.ts";
import type { Store } from "../controller/store.ts";
import type { Context } from "./context.ts";

/** No other writer of a status gives it this generation. */
export const isJustRestored = ({ status }: Stored<string, unknown, { observedGeneration?: number }>): boolean =>
  status?.observedGeneration === 0;

/**
 * Reads what belongs with a Pipeline from the API server. Each kind has a watch of its own, and one may lag: a run that
 * a restored status names would then look deleted, and its handlers would be told of it again when it appeared.
 */
export async function catchUp(namespace: string, name: string, { api, resources }: Context): Promise<void> {
  async function read<T extends KubeObject>(kind: Kind<T>, store: Store<T>, labelSelector?: string): Promise<void> {
    for (const object of await listAll(api, kind, { namespace, labelSelector })) store.remember(object);
  }
  const pipeline = await api.get(PIPELINES, { namespace, name });
  if (pipeline) resources.pipelines.remember(pipeline);
  await read(RUNS, resources.runs, `${LABELS.pipeline}=${name}`);
  await read(BACKFILLS, resources.backfills);
}
