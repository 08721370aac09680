// Why an attempt has not started, in the user's terms.
import type { Obstacle } from "../../plan/run/pass.ts";
import type { Job, KubeEvent, Pod } from "../client/kinds.ts";
import { CONTAINER } from "./manifest.ts";

/** The cache drops a Pod's other conditions. */
export const CONDITIONS_READ = ["PodScheduled", "PodReadyToStartContainers", "DisruptionTarget"] as const;

export const taskContainer = (pod: Pod) => pod.status?.containerStatuses?.find(({ name }) => name === CONTAINER);
export const podCondition = (pod: Pod, type: (typeof CONDITIONS_READ)[number]) =>
  pod.status?.conditions?.find((condition) => condition.type === type);
export const jobCondition = (job: Job, ...types: string[]) =>
  job.status?.conditions?.find(({ type, status }) => types.includes(type) && status === "True");

function missingObject(message: string): Obstacle | undefined {
  const kind = /(?:^|: |key \S+ in |references non-existent )(secret|configmap|config key)\b/i.exec(message)?.[1];
  if (!kind || !/not found|couldn't find|non-existent/.test(message)) return undefined;
  const reason = kind.toLowerCase() === "secret" ? "MissingSecret" : "MissingConfigMap";
  return { reason, message: `${message}; create it in the Pipeline's namespace, or correct the name`, isFault: true };
}

function containerObstacle(pod: Pod): Obstacle | undefined {
  const status = taskContainer(pod);
  const { reason = "", message = "" } = status?.state?.waiting ?? {};
  if (/^(ErrImage|ImagePull|ImageInspect|InvalidImageName|RegistryUnavailable)/.test(reason)) {
    // The kubelet swings between two wordings of one fault, and each swing would be a status write.
    const cause = message.replace(/^Back-off pulling image "[^"]*":? ?(ErrImagePull: )?/, "");
    const advice = `cannot pull the image ${status?.image}; check its name and imagePullSecrets`;
    return { reason: "ImagePullFailed", message: cause ? `${advice}: ${cause}` : advice, isFault: true };
  }
  if (/^CreateContainer(Config)?Error$/.test(reason))
    return missingObject(message) ?? { reason: "StartError", message, isFault: true };
  return undefined;
}

/** `failedMount` is the Pod's latest such Event: nothing in its status says that a volume is missing. */
export function podObstacle(pod: Pod, failedMount: KubeEvent | undefined): Obstacle | undefined {
  const scheduled = podCondition(pod, "PodScheduled");
  if (scheduled?.status === "False") {
    if (scheduled.reason === "SchedulingGated")
      return { reason: "Queued", message: scheduled.message ?? "a scheduling gate holds it" };
    return {
      reason: "Unschedulable",
      message: (scheduled.message ?? "no node fits it").replace(/\.? (no new claims|preemption:).*/s, ""),
    };
  }
  if (failedMount?.message && podCondition(pod, "PodReadyToStartContainers")?.status !== "True") {
    return missingObject(failedMount.message) ?? { reason: "VolumeNotMounted", message: failedMount.message };
  }
  return containerObstacle(pod);
}

/** What the API server said when it refused a Job or the Job's Pod. */
export function refusal(said: string): Obstacle {
  const message = said.replace(
    /^(\(combined from similar events\): )?(Error creating: )?\S+ "[^"]*" is forbidden: /,
    "",
  );
  return message.startsWith("exceeded quota")
    ? { reason: "QuotaExceeded", message }
    : { reason: "PodRefused", message, isFault: true };
}
