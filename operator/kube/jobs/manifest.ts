// The Job of one attempt.
import type { Assignment } from "../../../crds/schema/assignment.ts";
import type { JsonObject } from "../../../crds/schema/fields.ts";
import { ANNOTATIONS, LABELS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import {
  type Delivery,
  encodeAssignment,
  OUTPUT_VARIABLE,
  SECRET_COPY_PREFIX,
  STOP_GRACE_SECONDS,
  TERMINATION_LOG,
} from "../../../runner/contract.ts";
import { digest } from "../../plan/canonical.ts";
import { WORKSPACE_PATH } from "../../plan/definition/checks/pod.ts";
import { overlay } from "../../plan/definition/settings.ts";
import type { Launch } from "../../plan/run/pass.ts";
import type { Manifest } from "../client/api.ts";
import { ownedBy, RUNS } from "../client/kinds.ts";

export const CONTAINER = "task";
/** Injected sidecars shrink a container's share of the termination message; this fits beside five of them. */
const MAX_RESULT_BYTES = 2000;
/** Linux refuses a variable of 128 KiB. This leaves room for the rest of the delivery. */
const MAX_ASSIGNMENT_BYTES = 127 * 1024;
const USER = 1000;

export interface RunnerImage {
  name: string;
  pullPolicy: string;
  pullSecrets: string[];
}

const RESTRICTED_POD: JsonObject = {
  runAsNonRoot: true,
  runAsUser: USER,
  runAsGroup: USER,
  fsGroup: USER,
  fsGroupChangePolicy: "OnRootMismatch",
  seccompProfile: { type: "RuntimeDefault" },
};
const RESTRICTED_CONTAINER: JsonObject = { allowPrivilegeEscalation: false, capabilities: { drop: ["ALL"] } };

/** Kubernetes expands `$(NAME)` in values and arguments, and reads `$$` as `$`. */
const literal = (text: string): string => text.replaceAll("$", "$$$$");
const variables = (values: Record<string, string>): Launch["env"] =>
  Object.entries(values).map(([name, value]) => ({ name, value }));

/** Only the kubelet learns a Secret's keys, so it is asked for a second copy, which the runner can tell by its prefix. */
function secretCopies({ env, envFrom }: Launch): Pick<Launch, "env" | "envFrom"> {
  return {
    env: env
      .filter(({ valueFrom }) => valueFrom?.secretKeyRef)
      .map(({ name, valueFrom }) => ({ name: SECRET_COPY_PREFIX + name, valueFrom })),
    envFrom: envFrom
      .filter(({ secretRef }) => secretRef)
      .map(({ secretRef }, position) => ({ secretRef, prefix: `${SECRET_COPY_PREFIX}${position}_` })),
  };
}

/** Whether the attempt has Secrets, and no runner to keep them out of its log. */
function isUnmasked(launch: Launch): boolean {
  const { env, envFrom } = secretCopies(launch);
  const mountsOne = launch.pod.volumes?.some(({ secret, projected, csi }) => secret ?? projected ?? csi) ?? false;
  return launch.work.kind === "container" && (env.length + envFrom.length > 0 || mountsOne);
}

/** A long history has more folders than fit beside the assignment. The oldest go first, as pruned ones lie among them. */
function listFolders(folders: string[], assignment: Assignment): Pick<Delivery, "liveFolders" | "unlistedFrom"> {
  const sorted = folders.toSorted();
  let room = MAX_ASSIGNMENT_BYTES - Buffer.byteLength(JSON.stringify(assignment));
  for (const [position, folder] of sorted.entries()) {
    room -= `"${folder}",`.length;
    if (room < 0) return { liveFolders: sorted.slice(0, position), unlistedFrom: folder };
  }
  return { liveFolders: sorted };
}

function program({ work, attempt, pod }: Launch, run: PipelineRun, runner: RunnerImage, liveFolders: string[]) {
  if (work.kind === "container") {
    const { image, command, args, workingDir } = work;
    const env = variables({ [OUTPUT_VARIABLE]: TERMINATION_LOG });
    return {
      image,
      command: command?.map(literal),
      args: args?.map(literal),
      workingDir,
      env,
      securityContext: RESTRICTED_CONTAINER,
    };
  }
  const hasFolder = run.status?.workspace !== undefined || attempt.bucket !== undefined;
  const assignment = { ...attempt, runUid: run.metadata.uid, work };
  const delivery = {
    resultFile: TERMINATION_LOG,
    maxResultBytes: MAX_RESULT_BYTES,
    ...(hasFolder && work.kind !== "savedLog" && { ...listFolders(liveFolders, assignment), saveLog: true }),
  };
  return {
    image: pod.image ?? runner.name,
    imagePullPolicy: pod.image === undefined ? runner.pullPolicy : undefined,
    // In full, since a task may set its own PATH.
    command: ["/usr/local/bin/leat-runner"],
    workingDir: WORKSPACE_PATH,
    env: variables({ HOME: "/tmp", ...encodeAssignment(assignment, delivery) }),
    securityContext: { ...RESTRICTED_CONTAINER, readOnlyRootFilesystem: true },
  };
}

function storage({ work, pod: { volumes = [], volumeMounts = [] } }: Launch, claim: string | undefined) {
  const own = [
    {
      name: "leat-workspace",
      mountPath: WORKSPACE_PATH,
      source: claim ? { persistentVolumeClaim: { claimName: claim } } : { emptyDir: {} },
    },
  ];
  // The runner's root is read-only.
  if (work.kind !== "container" && !volumeMounts.some(({ mountPath }) => mountPath === "/tmp")) {
    own.push({ name: "leat-tmp", mountPath: "/tmp", source: { emptyDir: {} } });
  }
  return {
    volumes: [...own.map(({ name, source }) => ({ name, ...source })), ...volumes],
    volumeMounts: [...own.map(({ name, mountPath }) => ({ name, mountPath })), ...volumeMounts],
  };
}

/** Keeps the Pods that share a ReadWriteOnce volume on one node. The first may go anywhere, as it matches its own term. */
function besideOthers(affinity: JsonObject = {}, workspace: string): JsonObject {
  const field = "requiredDuringSchedulingIgnoredDuringExecution";
  const own = (affinity.podAffinity as JsonObject | undefined)?.[field] ?? [];
  const term = {
    topologyKey: "kubernetes.io/hostname",
    labelSelector: { matchLabels: { [LABELS.workspace]: workspace } },
  };
  return overlay(affinity, { podAffinity: { [field]: [own, term].flat() } });
}

export function jobManifest(run: PipelineRun, launch: Launch, runner: RunnerImage, liveFolders: string[]): Manifest {
  const { pod, attempt } = launch;
  const { claim, singleNode } = run.status?.workspace ?? {};
  // A claim's name can be too long for a label.
  const workspace = singleNode ? digest(claim, 16) : undefined;
  const labels = {
    ...pod.labels,
    [LABELS.pipeline]: attempt.pipeline,
    [LABELS.run]: attempt.run,
    [LABELS.runUid]: run.metadata.uid,
    [LABELS.task]: attempt.task,
    [LABELS.attempt]: String(attempt.attempt),
    ...(attempt.index !== undefined && { [LABELS.index]: String(attempt.index) }),
    ...(launch.check !== undefined && { [LABELS.check]: String(launch.check) }),
    ...(workspace && { [LABELS.workspace]: workspace }),
  };
  const { volumes, volumeMounts } = storage(launch, claim);
  const base = program(launch, run, runner, liveFolders);
  const copies = launch.work.kind === "container" ? { env: [], envFrom: [] } : secretCopies(launch);
  const env = new Map([...base.env, ...launch.env, ...copies.env].map((variable) => [variable.name, variable]));
  const container = {
    name: CONTAINER,
    ...base,
    ...(pod.imagePullPolicy && { imagePullPolicy: pod.imagePullPolicy }),
    env: [...env.values()].map((variable) =>
      variable.value === undefined ? variable : { ...variable, value: literal(variable.value) },
    ),
    envFrom: [...launch.envFrom, ...copies.envFrom],
    resources: pod.resources,
    volumeMounts,
    securityContext: overlay(base.securityContext, pod.securityContext),
  };
  const pullSecrets = new Set([...runner.pullSecrets, ...(pod.imagePullSecrets ?? []).map(({ name }) => name)]);
  const spec = {
    restartPolicy: "Never",
    containers: [container],
    volumes,
    serviceAccountName: pod.serviceAccountName,
    automountServiceAccountToken: pod.serviceAccountName === undefined ? false : undefined,
    enableServiceLinks: false,
    terminationGracePeriodSeconds: STOP_GRACE_SECONDS,
    imagePullSecrets: [...pullSecrets].map((name) => ({ name })),
    priorityClassName: pod.priorityClassName,
    nodeSelector: pod.nodeSelector,
    tolerations: pod.tolerations,
    affinity: workspace ? besideOthers(pod.affinity, workspace) : pod.affinity,
    securityContext: overlay(RESTRICTED_POD, pod.podSecurityContext),
  };
  const annotations = isUnmasked(launch) ? { ...pod.annotations, [ANNOTATIONS.unmasked]: "true" } : pod.annotations;
  return {
    metadata: {
      name: launch.job,
      namespace: run.metadata.namespace,
      labels,
      annotations,
      ownerReferences: [ownedBy(RUNS, run.metadata)],
    },
    spec: {
      // Only the operator retries.
      backoffLimit: 0,
      podReplacementPolicy: "Failed",
      // This writes an eviction into the Job's condition, which outlives the Pod.
      podFailurePolicy: {
        rules: [{ action: "FailJob", onPodConditions: [{ type: "DisruptionTarget", status: "True" }] }],
      },
      template: { metadata: { labels, annotations }, spec },
    },
  };
}
