// The operator's copy of the Jobs and Pods of attempts, and of the Events that say why one is stuck.
import { LABELS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { ASSIGNMENT_VARIABLE } from "../../../runner/contract.ts";
import {
  controllerOf,
  EVENTS,
  JOBS,
  type Job,
  type KubeEvent,
  type KubeObject,
  keyOf,
  PODS,
  type Pod,
} from "../client/kinds.ts";
import { Reflector, type Surroundings, type Watch } from "../controller/reflector.ts";
import { Store } from "../controller/store.ts";
import { CONDITIONS_READ, jobCondition, taskContainer } from "./obstacles.ts";

export const JOB_NAME_LABEL = "batch.kubernetes.io/job-name";

const runGroup = ({ metadata }: PipelineRun): string => `${metadata.namespace}/${metadata.uid}`;
const labelled = ({ metadata }: KubeObject, label: string): string =>
  `${metadata.namespace}/${metadata.labels?.[label]}`;
const attemptGroup = (pod: Pod): string => `${labelled(pod, LABELS.runUid)}/${pod.metadata.labels?.[JOB_NAME_LABEL]}`;

/** Finished, and not a sensor's: once its attempt has ended, nothing is left to do about it. */
const isKept = (job: Job): boolean =>
  !job.metadata.labels?.[LABELS.check] && jobCondition(job, "Complete", "Failed") !== undefined;

/** Labels can be copied, so they only narrow the search. `job` is absent if it has gone, or has not been seen yet. */
export function isPodOf(pod: Pod, name: string, job: Job | undefined): boolean {
  const owner = controllerOf(pod);
  if (owner) return owner.kind === JOBS.kind && owner.name === name && (!job || owner.uid === job.metadata.uid);
  // A Job that is deleted without cascading leaves its Pod with no owner.
  return pod.metadata.generateName === `${name}-` && (!job || job.metadata.deletionTimestamp !== undefined);
}

/** A Pod's spec repeats the whole task, and a finished Pod is held for as long as its run is kept. */
function slimPod({ metadata, spec, status = {} }: Pod): Pod {
  const containers = (spec?.containers ?? []).map(({ name, resources, env }) => ({
    name,
    resources,
    env: env?.flatMap((variable) => (variable.name === ASSIGNMENT_VARIABLE ? { name: variable.name } : [])),
  }));
  const { phase, reason, message } = status;
  const conditions = status.conditions?.filter(({ type }) => CONDITIONS_READ.some((read) => read === type));
  const containerStatuses = status.containerStatuses?.map(({ name, image, state }) => ({ name, image, state }));
  return { metadata, spec: { containers }, status: { phase, reason, message, conditions, containerStatuses } } as Pod;
}

export class Workloads {
  readonly jobs: Store<Job>;
  readonly #pods: Store<Pod>;
  readonly #warnings: Record<"FailedCreate" | "FailedMount", Store<KubeEvent>>;
  /** Pods that ended and were deleted before their run was planned again: the only copy of their result. */
  readonly #departed = new Map<string, Map<string, Pod>>();

  constructor(wakeRun: (key: string) => void) {
    const wakeRunOf = (child: KubeObject | undefined): void => child && wakeRun(labelled(child, LABELS.run));
    this.jobs = new Store<Job>({
      groupOf: (job) => (isKept(job) ? undefined : labelled(job, LABELS.runUid)),
      slim: ({ metadata, spec, status }) => ({ metadata, spec: { suspend: spec?.suspend, template: {} }, status }),
      onChange: wakeRunOf,
    });
    this.#pods = new Store<Pod>({
      groupOf: attemptGroup,
      slim: slimPod,
      onChange: (pod, change) => {
        const runKey = labelled(pod, LABELS.run);
        const name = pod.metadata.labels?.[JOB_NAME_LABEL] ?? "";
        const job = this.jobs.get(labelled(pod, JOB_NAME_LABEL));
        if (change === "deleted" && taskContainer(pod)?.state?.terminated && isPodOf(pod, name, job)) {
          this.#departed.set(runKey, (this.#departed.get(runKey) ?? new Map()).set(attemptGroup(pod), pod));
        }
        wakeRun(runKey);
      },
    });
    const warningsAbout = (subjects: Store<Job> | Store<Pod>): Store<KubeEvent> =>
      new Store({
        groupOf: ({ involvedObject }) => involvedObject.uid,
        onChange: ({ involvedObject: { namespace, name } }) => wakeRunOf(subjects.get(`${namespace}/${name}`)),
      });
    this.#warnings = { FailedCreate: warningsAbout(this.jobs), FailedMount: warningsAbout(this.#pods) };
  }

  reflectors(namespace: string | undefined, around: Surroundings): Watch[] {
    const ours = { namespace, labelSelector: LABELS.runUid };
    const warnings = (reason: "FailedCreate" | "FailedMount", kind: string) =>
      new Reflector(
        EVENTS,
        { namespace, fieldSelector: `reason=${reason},involvedObject.kind=${kind}` },
        this.#warnings[reason],
        around,
      );
    return [
      new Reflector(JOBS, ours, this.jobs, around),
      new Reflector(PODS, ours, this.#pods, around),
      warnings("FailedCreate", "Job"),
      warnings("FailedMount", "Pod"),
    ];
  }

  /** The run's Jobs but for those that are kept, of which it may have thousands, and with those that are `named`. */
  openJobsOf(run: PipelineRun, named: readonly string[]): Job[] {
    const { namespace } = run.metadata;
    const asked = named.flatMap((name) => this.jobs.get(keyOf({ namespace, name })) ?? []);
    return [...new Set([...this.jobs.under(runGroup(run)), ...asked])];
  }

  /** The Pod of the run's Job of this name. */
  podOf(run: PipelineRun, job: string): Pod | undefined {
    const group = `${runGroup(run)}/${job}`;
    const departed = this.#departed.get(keyOf(run.metadata))?.get(group) ?? [];
    const known = this.jobs.get(keyOf({ namespace: run.metadata.namespace, name: job }));
    if (known && controllerOf(known)?.uid !== run.metadata.uid) return undefined;
    return this.#pods
      .under(group)
      .concat(departed)
      .find((pod) => isPodOf(pod, job, known));
  }

  /** Forgets the run's deleted Pods, but for those of attempts whose outcome is not on record yet. */
  forgetDeparted(runKey: string, isLive: (job: string) => boolean): void {
    const pods = this.#departed.get(runKey);
    for (const [group, { metadata }] of pods ?? [])
      if (!isLive(metadata.labels?.[JOB_NAME_LABEL] ?? "")) pods?.delete(group);
    if (pods?.size === 0) this.#departed.delete(runKey);
  }

  /** The latest Event that says why a Job has no Pod, or a Pod no volume. */
  latestWarning(uid: string): KubeEvent | undefined {
    const events = Object.values(this.#warnings).flatMap((store) => store.under(uid));
    return events.sort((a, b) => (a.lastTimestamp ?? "").localeCompare(b.lastTimestamp ?? "")).at(-1);
  }
}
