// Makes a backup's resources anew, so that the operator goes on from where they stood.
import { isOfLaterFormat, laterFormatMessage } from "../../../crds/schema/format-version.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import { ANNOTATIONS, LABELS, type Metadata } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { type Api, listAll, type Manifest } from "../../kube/client/api.ts";
import { CONFIG_MAPS, CONNECTIONS, type Kind, PIPELINES, POOLS, RUNS } from "../../kube/client/kinds.ts";
import { originOf } from "../../plan/runs.ts";
import { SiteError } from "../site-error.ts";
import { type Backup, KINDS, type Saved, worthKeeping } from "./backup.ts";

const AT_ONCE = 8;

/** By the UID in the backup, the one that the resource has now. */
type Uids = Map<string, string>;

const idOf = ({ kind, metadata }: Pick<Saved, "kind" | "metadata">): string => `${kind} ${metadata.name}`;
/** The others have no status, or one that the operator works out from the runs. */
const hasMemory = ({ kind }: Pick<Saved, "kind">): boolean =>
  ![POOLS, CONNECTIONS, CONFIG_MAPS].some((other) => other.kind === kind);
const isHeld = ({ metadata }: Saved): boolean => metadata.annotations?.[ANNOTATIONS.restoring] !== undefined;

function manifestOf(saved: Saved, namespace: string, uids: Uids): Manifest {
  const { status: _, metadata, ...fields } = saved;
  // The garbage collector would remove what names an owner that does not exist.
  const ownerReferences = metadata.ownerReferences?.flatMap((owner) => {
    const uid = uids.get(owner.uid);
    return uid ? { ...owner, uid } : [];
  });
  const labels = { ...metadata.labels };
  if (saved.kind === RUNS.kind) labels[LABELS.pipeline] = (saved as PipelineRun).spec.pipeline;
  if (saved.kind === CONFIG_MAPS.kind) labels[LABELS.runUid] = ownerReferences?.[0]?.uid ?? "";
  const annotations = {
    ...metadata.annotations,
    [ANNOTATIONS.restoredFrom]: metadata.uid,
    ...(hasMemory(saved) && { [ANNOTATIONS.restoring]: "true" }),
  };
  return { ...fields, metadata: { name: metadata.name, namespace, labels, annotations, ownerReferences } };
}

/** The generation 0 tells the operator that the resource has just been restored. */
function statusOf(saved: Saved, uids: Uids): object {
  const status = { ...saved.status, observedGeneration: 0 };
  if (saved.kind === RUNS.kind) return { ...status, origin: originOf(saved as PipelineRun) };
  if (saved.kind !== PIPELINES.kind) return status;
  const cursors = (saved as Pipeline).status?.assets;
  return {
    ...status,
    assets: cursors?.map((cursor) => ({ ...cursor, uid: uids.get(cursor.uid ?? "") ?? cursor.uid })),
  };
}

function checkFormats(backup: Backup): void {
  const later = backup.items.find(({ status }) => isOfLaterFormat(status));
  if (isOfLaterFormat(backup)) throw new SiteError(laterFormatMessage("the backup", backup));
  if (later) throw new SiteError(laterFormatMessage(`the ${idOf(later)} in the backup`, later.status));
}

/** What the namespace holds already. Of what has a memory, only the work of an earlier restore of this backup may be there. */
async function presentIn(api: Api, namespace: string, items: readonly Saved[]): Promise<Map<string, Saved>> {
  const present = new Map<string, Saved>();
  for (const kind of KINDS) {
    const labelSelector = kind.kind === CONFIG_MAPS.kind ? LABELS.runUid : undefined;
    for (const object of await listAll(api, kind, { namespace, labelSelector }))
      present.set(idOf({ ...object, kind: kind.kind }), object);
  }
  const clashes = items.filter((saved) => {
    const found = present.get(idOf(saved));
    return found && hasMemory(saved) && found.metadata.annotations?.[ANNOTATIONS.restoredFrom] !== saved.metadata.uid;
  });
  if (clashes.length === 0) return present;
  const named = `${clashes.slice(0, 5).map(idOf).join(", ")}${clashes.length > 5 ? ` and ${clashes.length - 5} more` : ""}`;
  throw new SiteError(`the namespace ${namespace} already has the ${named}; delete them, or restore into another`);
}

async function byKind(
  items: readonly Saved[],
  kinds: Kind<Saved>[],
  work: (saved: Saved, kind: Kind<Saved>) => unknown,
) {
  for (const kind of kinds) {
    const own = items.filter((saved) => saved.kind === kind.kind);
    for (let at = 0; at < own.length; at += AT_ONCE)
      await Promise.all(own.slice(at, at + AT_ONCE).map((saved) => work(saved, kind)));
  }
}

/**
 * Everything is made on hold, and let go only once all of it has its status, so the operator may be running.
 * If it is cut short, calling it again finishes it. Gives the resources that it has made or finished.
 */
export async function restore(api: Api, namespace: string, backup: Backup): Promise<Saved[]> {
  checkFormats(backup);
  const items = worthKeeping(backup.items).filter((saved) => KINDS.some(({ kind }) => kind === saved.kind));
  const present = await presentIn(api, namespace, items);
  // Once one has been let go, all had been made. What is missing now has been pruned since, and must stay so.
  const wasWhole = items.some(
    (saved) => hasMemory(saved) && present.has(idOf(saved)) && !isHeld(present.get(idOf(saved)) as Saved),
  );
  if (wasWhole && ![...present.values()].some(isHeld) && items.some((saved) => !present.has(idOf(saved))))
    throw new SiteError(
      `this backup has been restored in the namespace ${namespace} already; to get back what was deleted since, remove the other items from the file`,
    );
  const [uids, done]: [Uids, Set<Saved>] = [new Map(), new Set()];

  await byKind(wasWhole ? [] : items, KINDS, async (saved, kind) => {
    const known = present.get(idOf(saved));
    const object = known ?? (await api.create(kind, manifestOf(saved, namespace, uids)));
    uids.set(saved.metadata.uid, object.metadata.uid);
    present.set(idOf(saved), object);
    if (!known) done.add(saved);
    if (hasMemory(saved)) await api.replaceStatus(kind, { ...object, status: statusOf(saved, uids) });
  });
  await byKind(items, KINDS.toReversed(), async (saved, kind) => {
    const object = present.get(idOf(saved));
    if (!object || !isHeld(object)) return;
    const anyVersion = { ...object, metadata: { ...object.metadata, resourceVersion: undefined } };
    const released = { uid: object.metadata.uid, annotations: { [ANNOTATIONS.restoring]: null } };
    await api.patch(kind, anyVersion, { metadata: released as unknown as Partial<Metadata> });
    done.add(saved);
  });
  return items.filter((saved) => done.has(saved));
}
