// A saved log lies on a volume or in a bucket, which only a Pod can reach. So one is started, with the reader's own rights.
import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "../../../crds/schema/connections/connection.ts";
import { LABELS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { decodeResult } from "../../../runner/contract.ts";
import type { Manifest } from "../../kube/client/api.ts";
import { CONNECTIONS, PODS, type Pod } from "../../kube/client/kinds.ts";
import { hasCode } from "../../kube/client/transport.ts";
import { jobManifest } from "../../kube/jobs/manifest.ts";
import { podObstacle, taskContainer } from "../../kube/jobs/obstacles.ts";
import { logReading } from "../../plan/run/attempts/log-reading.ts";
import { NOWHERE } from "../../plan/world.ts";
import { workflowOfRun } from "../outline.ts";
import type { LogAddress, LogOptions, LogPart } from "../site.ts";
import { SiteError } from "../site-error.ts";
import { type Client, POLL_MS, podLog } from "./pod-log.ts";

const PATIENCE_SECONDS = 120;

function readerPod(run: PipelineRun, address: LogAddress, bucket: Connection | undefined): Manifest {
  const { runner, workspace } = run.status ?? {};
  const node = workflowOfRun(run)?.nodes.get(address.task);
  if (node?.task.container) throw new SiteError("the log of a container task is not saved");
  if (!node || !runner || !(workspace || bucket))
    throw new SiteError("no log is saved without a workspace; give the Pipeline one, or a workspace.connection");
  const launch = logReading(run, node, address, { ...NOWHERE, connection: () => bucket });
  const { metadata, spec } = jobManifest(run, launch, runner, []);
  const { template } = spec as { template: { metadata: Pod["metadata"]; spec: object } };
  // Without the labels of an attempt, neither the operator nor `kubectl logs` takes it for one.
  const labels = { ...launch.pod.labels, [LABELS.workspace]: template.metadata.labels?.[LABELS.workspace] };
  return {
    metadata: {
      ...metadata,
      name: undefined,
      generateName: "leat-log-",
      labels: JSON.parse(JSON.stringify(labels)),
    },
    spec: { ...template.spec, activeDeadlineSeconds: PATIENCE_SECONDS, terminationGracePeriodSeconds: 1 },
  };
}

async function ended({ api }: Client, created: Pod, signal: AbortSignal): Promise<Pod> {
  const deadline = Date.now() + PATIENCE_SECONDS * 1000;
  for (;;) {
    await sleep(POLL_MS, undefined, { signal });
    const pod = await api.get(PODS, created.metadata);
    if (pod && taskContainer(pod)?.state?.terminated) return pod;
    const obstacle = pod && podObstacle(pod, undefined);
    if (!pod || pod.status?.phase === "Failed" || obstacle?.isFault || Date.now() > deadline)
      throw new SiteError(`the Pod that reads the saved log did not run: ${obstacle?.message ?? pod?.status?.reason}`);
  }
}

export async function* savedLog(
  client: Client,
  run: PipelineRun,
  address: LogAddress,
  options: LogOptions,
): AsyncIterable<LogPart> {
  const { api } = client;
  const { namespace } = run.metadata;
  const name = run.status?.bucket;
  const bucket = name === undefined ? undefined : await api.get(CONNECTIONS, { namespace, name });
  if (name && !bucket) throw new SiteError(`so is the Connection "${name}" that holds the saved log; apply it`);
  const created = await api.create(PODS, readerPod(run, address, bucket)).catch((error) => {
    throw hasCode(error, 403) ? new SiteError(`reading the saved log takes a Pod: ${error.message}`) : error;
  });
  try {
    yield { note: "its Pod is gone; reading the saved log" };
    const pod = await ended(client, created, options.signal);
    const result = decodeResult(taskContainer(pod)?.state?.terminated?.message ?? "");
    if (result?.outcome !== "Succeeded") throw new SiteError(result?.message ?? "the saved log could not be read");
    yield* podLog(client, pod, { ...options, follow: false });
  } finally {
    // If this fails too, the Pod goes with its run.
    await api.delete(PODS, created).catch(() => {});
  }
}
