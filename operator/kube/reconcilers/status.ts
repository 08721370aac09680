import { versioned } from "../../../crds/schema/format-version.ts";
import { isSameJson } from "../../plan/canonical.ts";
import type { Api } from "../client/api.ts";
import type { Kind, KubeObject } from "../client/kinds.ts";
import type { Store } from "../controller/store.ts";

/** Writes a status if it differs. The write is refused if `object` is outdated, so nothing follows from an old copy. */
export async function saveStatus<T extends KubeObject & { status?: object }>(
  api: Api,
  kind: Kind<T>,
  store: Store<T>,
  object: T,
  planned: NonNullable<T["status"]>,
): Promise<T> {
  const status = versioned(planned);
  if (isSameJson(status, object.status)) return object;
  return store.remember(await api.replaceStatus(kind, { ...object, status }));
}
