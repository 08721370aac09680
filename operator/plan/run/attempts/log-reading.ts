// What a Pod needs to print an attempt's saved log: the place and identity of the task, and none of its work.
import type { Assignment } from "../../../../crds/schema/assignment.ts";
import type { PipelineRun } from "../../../../crds/schema/run.ts";
import type { Node } from "../../definition/workflow.ts";
import type { World } from "../../world.ts";
import type { Launch } from "../pass.ts";
import { connectionEnv, connectionsOf } from "./connections.ts";
import { folderOf, podSettingsOf, variablesOf } from "./launch.ts";

/** Enough for a quota that wants every Pod to say. */
const RESOURCES = { requests: { cpu: "10m", memory: "64Mi" }, limits: { cpu: "1", memory: "256Mi" } };

export function logReading(
  run: PipelineRun,
  { name: task, task: settings }: Node,
  { index, attempt }: Partial<Pick<Assignment, "index" | "attempt">>,
  world: World,
): Launch {
  const { metadata, spec, status: { bucket } = {} } = run;
  const connections = connectionsOf(bucket ? [bucket] : [], world);
  const { image: _, volumes, volumeMounts, ...pod } = podSettingsOf(settings);
  // The way to a bucket may lead through the task's own variables and files.
  const own = bucket ? (settings.env ?? []).filter(({ value }) => !String(value).includes("{{")) : [];
  return {
    job: "",
    work: { kind: "savedLog", latest: attempt === undefined },
    attempt: {
      namespace: metadata.namespace,
      pipeline: spec.pipeline,
      run: metadata.name,
      task,
      index,
      attempt: attempt ?? 1,
      folder: folderOf(run),
      bucket,
      connections,
      idempotencyKey: "",
      stateFolder: "",
      fullRefresh: false,
      rows: { keep: false, upstream: {} },
    },
    env: [...variablesOf(own), ...connectionEnv(connections)],
    envFrom: (bucket && settings.envFrom) || [],
    pod: { ...pod, resources: RESOURCES, ...(bucket && { volumes, volumeMounts }) },
  };
}
