// Carries out what a planner asks for. Each request is safe to repeat.
import { ANNOTATIONS, LABELS } from "../../../crds/schema/resource.ts";
import { withEvent } from "../../plan/assets.ts";
import type { NewRun, Request } from "../../plan/world.ts";
import { toWorkOn } from "../caches/resources.ts";
import { ASSETS, keyOf, ownedBy, PIPELINES, RUNS } from "../client/kinds.ts";
import { hasCode } from "../client/transport.ts";
import type { Context } from "./context.ts";
import { saveStatus } from "./status.ts";

async function createRun({ name, spec, revision }: NewRun, namespace: string, context: Context): Promise<void> {
  const { api, resources, reporter } = context;
  const pipeline = resources.pipelines.get(keyOf({ namespace, name: spec.pipeline }));
  const { trigger } = spec;
  // None of the Pipeline's own labels: a GitOps tool would take the run for its own, and prune it.
  const labels = {
    [LABELS.pipeline]: spec.pipeline,
    ...(trigger && { [LABELS.trigger]: trigger.type }),
    ...(trigger?.type === "Backfill" && { [LABELS.backfill]: trigger.name }),
  };
  const metadata = {
    name,
    namespace,
    labels,
    annotations: revision === undefined ? undefined : { [ANNOTATIONS.revision]: revision },
    ownerReferences: pipeline && [ownedBy(PIPELINES, pipeline.metadata)],
  };
  try {
    const holder = resources.runs.get(keyOf(metadata))?.spec.pipeline ?? spec.pipeline;
    if (holder !== spec.pipeline) throw new Error(`a run of the Pipeline "${holder}" has that name; delete it`);
    resources.runs.remember(await api.create(RUNS, { metadata, spec }));
    if (pipeline) reporter.runCreated(pipeline, name);
  } catch (error) {
    // It exists, and the watch is about to say so.
    if (hasCode(error, 409)) return;
    if (pipeline) reporter.runRefused(pipeline, name, error as Error);
    throw error;
  }
}

async function publish(
  { asset: name, event }: Request & { kind: "publish" },
  namespace: string,
  { api, resources: { assets }, now }: Context,
): Promise<void> {
  const asset =
    toWorkOn(assets.get(keyOf({ namespace, name }))) ??
    assets.remember(await api.create(ASSETS, { metadata: { namespace, name }, spec: {} }));
  await saveStatus(api, ASSETS, assets, asset, withEvent(asset.status, event, now()));
}

async function carryOutOne(request: Request, namespace: string, context: Context): Promise<void> {
  const { api, resources } = context;
  switch (request.kind) {
    case "createRun":
      return createRun(request, namespace, context);
    case "publish":
      return publish(request, namespace, context);
    case "cancelRun": {
      const spec = { cancel: true, cancelledBy: request.by };
      return void resources.runs.remember(await api.patch(RUNS, request.run, { spec }));
    }
    case "deleteRun":
      // Someone may just have cleared it, or asked to keep it.
      await api.delete(RUNS, request.run, { ifUnchanged: true });
      return resources.runs.forget(request.run);
  }
}

/** In order, since runs start by age. One that fails holds up no other, and fails the pass afterwards. */
export async function carryOut(requests: readonly Request[], namespace: string, context: Context): Promise<void> {
  const errors: unknown[] = [];
  for (const request of requests) await carryOutOne(request, namespace, context).catch((error) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}
