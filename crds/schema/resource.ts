// What every Leat resource has in common.
import * as z from "zod";
import { objectName, timestamp } from "./fields.ts";

export const GROUP = "leat.dev";
export const VERSION = "v1alpha1";
export const API_VERSION = `${GROUP}/${VERSION}` as const;

export interface OwnerReference {
  apiVersion: string;
  kind: string;
  name: string;
  uid: string;
  controller?: boolean;
}

/** The metadata of a stored object. */
export interface Metadata {
  name: string;
  generateName?: string;
  namespace: string;
  uid: string;
  creationTimestamp: string;
  generation?: number;
  resourceVersion?: string;
  deletionTimestamp?: string;
  deletionGracePeriodSeconds?: number;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  ownerReferences?: OwnerReference[];
}

export interface Stored<Kind extends string, Spec, Status> {
  apiVersion: typeof API_VERSION;
  kind: Kind;
  metadata: Metadata;
  spec: Spec;
  status?: Status;
}

/** Names become label values, which hold 63 characters. */
export const resourceName = objectName.max(63);

export const Condition = z.strictObject({
  type: z
    .enum(["Ready", "Reconciling", "Stalled"])
    .describe("Ready: it succeeded. Reconciling: work is under way. Stalled: it needs you."),
  status: z.enum(["True", "False"]).describe("Whether the condition holds."),
  reason: z.string().describe("Why, as one word."),
  message: z.string().describe("Why, for a person."),
  observedGeneration: z.int().describe("The generation that this was judged for."),
  lastTransitionTime: timestamp.describe("When status last changed."),
});
export type Condition = z.infer<typeof Condition>;

/** The fields that every status has. */
export const versionFields = {
  formatVersion: z.int().describe("The format of this status. An older Leat leaves the resource alone.").optional(),
  observedGeneration: z.int().describe("The generation of the spec that this status describes.").optional(),
};

/** The status fields that `kubectl get`, `kubectl wait` and GitOps tools read. */
export const summaryFields = {
  ...versionFields,
  reason: z.string().describe("Why it is in this phase, as one word.").optional(),
  message: z.string().describe("Why it is in this phase, in one line. A run's failure names the task.").optional(),
  progress: z.string().describe("Tasks ended out of all tasks, such as 3/5.").optional(),
  duration: z.string().describe("How long it took, once it has ended.").optional(),
  conditions: z
    .array(Condition)
    .meta({ "x-kubernetes-list-type": "map", "x-kubernetes-list-map-keys": ["type"] })
    .describe("The standard conditions.")
    .optional(),
};

export const LABELS = {
  pipeline: `${GROUP}/pipeline`,
  run: `${GROUP}/run`,
  runUid: `${GROUP}/run-uid`,
  task: `${GROUP}/task`,
  index: `${GROUP}/index`,
  attempt: `${GROUP}/attempt`,
  check: `${GROUP}/check`,
  workspace: `${GROUP}/workspace`,
  trigger: `${GROUP}/trigger`,
  backfill: `${GROUP}/backfill`,
} as const;

export const ANNOTATIONS = {
  /** On a run that an apply started: the revision that it is meant to run. */
  revision: `${GROUP}/revision`,
  /** "true" on a run exempts it from the history limit. */
  keep: `${GROUP}/keep`,
  /** "true" on an attempt's Pod: its log may hold a secret, so the operator does not read it. */
  unmasked: `${GROUP}/unmasked`,
  /** The operator leaves the resource alone while `leat restore` is at work on it. */
  restoring: `${GROUP}/restoring`,
  /** The UID that a restored resource had in the backup. */
  restoredFrom: `${GROUP}/restored-from`,
} as const;
