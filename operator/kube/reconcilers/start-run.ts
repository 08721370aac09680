// Gathers what a new run needs from the cluster: its Pipeline, the ConfigMaps of its params, and its workspace.
import type { Pipeline, PipelineSpec } from "../../../crds/schema/pipeline.ts";
import { LABELS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunStatus } from "../../../crds/schema/run-status.ts";
import { type Compiled, compile } from "../../plan/definition/compile.ts";
import { type ConfigMaps, configMapsFor } from "../../plan/definition/params.ts";
import { restricted } from "../../plan/definition/restrictions.ts";
import { type Admission, admit, askAgainAt, statusOf } from "../../plan/run/admission.ts";
import { needsClaim } from "../../plan/run/attempts/connections.ts";
import type { World } from "../../plan/world.ts";
import { unlessDeleted } from "../caches/resources.ts";
import type { Api } from "../client/api.ts";
import { CLAIMS, CONFIG_MAPS, controllerOf, ownedBy, PIPELINES, RUNS } from "../client/kinds.ts";
import { hasCode } from "../client/transport.ts";
import { boundsIn, type Context } from "./context.ts";

const DEFAULT_WORKSPACE_SIZE = "10Gi";

async function readConfigMaps(
  api: Api,
  { metadata: { namespace }, spec }: PipelineRun,
  params: PipelineSpec["params"],
): Promise<ConfigMaps> {
  const found = await Promise.all(
    configMapsFor(params, spec.params).map((name) => api.get(CONFIG_MAPS, { namespace, name })),
  );
  return new Map(found.flatMap((map) => (map ? [[map.metadata.name, map.data ?? {}]] : [])));
}

async function provideWorkspace(
  api: Api,
  { metadata }: Pipeline,
  { workspace = {} }: PipelineSpec,
): Promise<RunStatus["workspace"]> {
  const ref = { namespace: metadata.namespace, name: workspace.claim ?? `${metadata.name}-workspace` };
  let claim = await api.get(CLAIMS, ref);
  if (!workspace.claim) {
    claim ??= await api.create(CLAIMS, {
      metadata: {
        ...ref,
        labels: { [LABELS.pipeline]: metadata.name },
        ownerReferences: [ownedBy(PIPELINES, metadata)],
      },
      spec: {
        accessModes: ["ReadWriteOnce"],
        storageClassName: workspace.storageClassName,
        resources: { requests: { storage: workspace.size ?? DEFAULT_WORKSPACE_SIZE } },
      },
    });
    const owner = controllerOf(claim);
    // One that was restored from a backup has lost its owner, and kept its label.
    const isOwn = owner
      ? owner.kind === PIPELINES.kind && owner.name === metadata.name
      : claim.metadata.labels?.[LABELS.pipeline] === metadata.name;
    if (!isOwn)
      throw new Error(`the claim ${ref.name} is not this Pipeline's; to use it, name it in spec.workspace.claim`);
    if (claim.metadata.deletionTimestamp || (owner && owner.uid !== metadata.uid)) {
      throw new Error(`the claim ${ref.name} of an earlier Pipeline is still being deleted`);
    }
  }
  // A named claim that is missing shows on the task's Pod, as Unschedulable.
  return { claim: ref.name, singleNode: !claim?.spec?.accessModes?.includes("ReadWriteMany") };
}

/** A run made by hand comes to belong to its Pipeline, and goes when that is deleted. */
async function adopt({ api, resources }: Context, run: PipelineRun, pipeline: Pipeline): Promise<PipelineRun> {
  if (controllerOf(run)) return run;
  const ownerReferences = [...(run.metadata.ownerReferences ?? []), ownedBy(PIPELINES, pipeline.metadata)];
  const labels = { [LABELS.pipeline]: pipeline.metadata.name };
  return resources.runs.remember(await api.patch(RUNS, run, { metadata: { ownerReferences, labels } }));
}

/** Not from the cache: a run created just after an edit must get that edit. */
async function readFresh(api: Api, namespace: string, name: string, world: World): Promise<Pipeline | undefined> {
  // The read is what wakes the run when the Pipeline comes or changes.
  world.pipeline(name);
  return unlessDeleted(await api.get(PIPELINES, { namespace, name }));
}

async function compileFresh(api: Api, { metadata, spec }: Pipeline, world: World): Promise<Compiled> {
  const base = spec.instanceOf && (await readFresh(api, metadata.namespace, spec.instanceOf, world));
  const lookup = (name: string): unknown => (name === spec.instanceOf ? base || undefined : world.pipeline(name))?.spec;
  return compile(spec, { name: metadata.name, lookup });
}

export async function startRun(
  given: PipelineRun,
  world: World,
  context: Context,
): Promise<{ run: PipelineRun; admission: Admission }> {
  const { api } = context;
  const pipeline = await readFresh(api, given.metadata.namespace, given.spec.pipeline, world);
  if (!pipeline) return { run: given, admission: admit(given, { configMaps: new Map() }, context.now()) };

  const run = await adopt(context, given, pipeline);
  const compiled = restricted(await compileFresh(api, pipeline, world), boundsIn(run.metadata.namespace, context));
  const configMaps = await readConfigMaps(api, run, compiled.workflow?.spec.params);
  const admitted = admit(run, { pipeline: compiled, configMaps }, context.now());
  if (admitted.kind === "hold") return { run, admission: admitted };
  const bucket = admitted.workflow.spec.workspace?.connection;
  const admission = { ...admitted, status: { ...admitted.status, bucket, runner: context.runner } };
  if (!needsClaim(admission.workflow, world)) return { run, admission };
  try {
    const workspace = await provideWorkspace(api, pipeline, admission.workflow.spec);
    return { run, admission: { ...admission, status: { ...admission.status, workspace } } };
  } catch (error) {
    if (hasCode(error, 409)) throw error;
    const message = `could not provide the workspace: ${(error as Error).message}`;
    const status = statusOf(run, { phase: "Pending", reason: "WorkspaceUnavailable", message }, context.now());
    return { run, admission: { kind: "hold", status, wakeAt: askAgainAt(run, context.now()) } };
  }
}
