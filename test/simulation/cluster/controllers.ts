// The Job controller, for Jobs of one Pod and no retry, and the garbage collector.
import { controllerOf, JOBS, PODS } from "../../../operator/kube/client/kinds.ts";
import type { Scheduler } from "../scheduler.ts";
import { isTerminal, type Server } from "./server.ts";

const TRACKING = "batch.kubernetes.io/job-tracking";

function endingOf(job, pod): { types: string[]; reason: string; message?: string } {
  if (pod.status.phase === "Succeeded")
    return { types: ["SuccessCriteriaMet", "Complete"], reason: "CompletionsReached" };
  const types = ["FailureTarget", "Failed"];
  const isDisrupted = pod.status.conditions?.some(({ type }) => type === "DisruptionTarget");
  return isDisrupted && job.spec.podFailurePolicy
    ? { types, reason: "PodFailurePolicy", message: `Pod ${pod.metadata.name} has condition DisruptionTarget` }
    : { types, reason: "BackoffLimitExceeded" };
}

export function runJobController(server: Server, scheduler: Scheduler): void {
  const jobOf = ({ name, uid }, namespace) =>
    [server.get(JOBS, { namespace, name })].find((job) => job?.metadata.uid === uid);

  function startPod({ metadata: { namespace, name, uid }, spec: { backoffLimit, podReplacementPolicy, template } }) {
    if (backoffLimit !== 0 || podReplacementPolicy !== "Failed")
      throw new Error(`the Job ${name} could have a second Pod, which is not simulated`);
    if (!jobOf({ name, uid }, namespace)) return;
    const metadata = {
      namespace,
      generateName: `${name}-`,
      labels: { ...template.metadata?.labels, "batch.kubernetes.io/job-name": name },
      ownerReferences: [{ apiVersion: JOBS.apiVersion, kind: JOBS.kind, name, uid, controller: true }],
      finalizers: [TRACKING],
    };
    server.create(PODS, { metadata, spec: template.spec });
  }

  /** A Pod stays until its end is counted, or its Job is gone. */
  function count(ref) {
    const pod = server.get(PODS, ref);
    if (!pod?.metadata.finalizers) return;
    const job = jobOf(controllerOf(pod), ref.namespace);
    if (job && !isTerminal(pod)) return;
    if (job) {
      const { types, ...why } = endingOf(job, pod);
      const conditions = types.map((type) => ({ type, status: "True", ...why }));
      server.replaceStatus(JOBS, { ...job, status: { conditions: conditions.slice(0, 1) } });
      scheduler.within(5, 50, () => {
        const latest = jobOf(job.metadata, ref.namespace);
        if (latest) server.replaceStatus(JOBS, { ...latest, status: { conditions } });
      });
    }
    server.patch(PODS, pod, { metadata: { finalizers: null } });
  }

  server.listen(JOBS, ({ type, object }) => type === "ADDED" && scheduler.within(5, 300, () => startPod(object)));
  server.listen(PODS, ({ object: pod }) => {
    if (pod.metadata.finalizers && (isTerminal(pod) || pod.metadata.deletionTimestamp))
      scheduler.within(10, 1500, () => count(pod.metadata));
  });
}

export function runGarbageCollector(server: Server, scheduler: Scheduler, kinds): void {
  const [deleted, owned] = [new Set(), new Map()];
  const collect = ([kind, object]) => scheduler.within(5, 2000, () => server.delete(kind, object));
  for (const kind of kinds) {
    server.listen(kind, ({ type, object, before }) => {
      const { uid } = object.metadata;
      if (type === "DELETED") {
        deleted.add(uid);
        return owned.get(uid)?.forEach(collect);
      }
      const owner = controllerOf(object)?.uid;
      if (!owner || (before && controllerOf(before))) return;
      if (deleted.has(owner)) collect([kind, object]);
      else owned.set(owner, [...(owned.get(owner) ?? []), [kind, object]]);
    });
  }
}
