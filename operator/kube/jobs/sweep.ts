// Removes what should no longer run. It follows the saved status, so an outcome is on record before its evidence goes.
import { LABELS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Attempt } from "../../../crds/schema/run-status.ts";
import { attemptsByJob, isLive } from "../../plan/phases.ts";
import { isActive } from "../../plan/runs.ts";
import type { Api } from "../client/api.ts";
import { controllerOf, JOBS, type Job, PODS, type Pod, RUNS } from "../client/kinds.ts";
import { jobCondition } from "./obstacles.ts";
import type { Workloads } from "./workloads.ts";

/** Not while a sidecar outlives the task. */
const hasStopped = ({ status }: Pod): boolean =>
  status?.phase === "Succeeded" ||
  status?.phase === "Failed" ||
  (status?.containerStatuses?.every(({ state }) => state?.terminated) ?? false);

/** A run whose definition can no longer be read ends with its attempts still live. */
const isWanted = (attempt: Attempt, run: PipelineRun): boolean => isLive(attempt) && !attempt.stopping && isActive(run);

function shouldGo(job: Job, attempt: Attempt | undefined, run: PipelineRun, workloads: Workloads): boolean {
  if (attempt && isLive(attempt)) return !isWanted(attempt, run);
  // A sensor may check thousands of times.
  if (job.metadata.labels?.[LABELS.check] && (!attempt || attempt.phase === "Waiting")) return true;
  // A Job that has finished stays for `kubectl logs`, until its run is pruned.
  if (jobCondition(job, "Complete", "Failed")) return false;
  const pod = workloads.podOf(run, job.metadata.name);
  return !pod || pod.metadata.deletionTimestamp !== undefined || !hasStopped(pod);
}

const isLatest = async ({ metadata }: PipelineRun, api: Api): Promise<boolean> =>
  (await api.get(RUNS, metadata))?.metadata.resourceVersion === metadata.resourceVersion;

export async function sweep(run: PipelineRun, api: Api, workloads: Workloads): Promise<void> {
  const attempts = attemptsByJob(run.status);
  const unwanted = [...attempts].flatMap(([job, attempt]) => (isLive(attempt) && !isWanted(attempt, run) ? job : []));
  const jobs = workloads
    .openJobsOf(run, unwanted)
    .filter((job) => controllerOf(job)?.uid === run.metadata.uid && !job.metadata.deletionTimestamp);
  for (const job of jobs) {
    const { name } = job.metadata;
    if (!shouldGo(job, attempts.get(name), run, workloads)) continue;
    // Another leader may have recorded its attempt since. The newer copy of the run brings a pass of its own.
    if (!attempts.has(name) && !(await isLatest(run, api))) return;
    await api.delete(JOBS, job);
    workloads.jobs.forget(job);
  }
  // A Job deleted without cascading leaves a Pod that nothing else would stop.
  for (const attempt of attempts.values()) {
    const pod = workloads.podOf(run, attempt.job);
    const isOrphan = pod && !controllerOf(pod) && !pod.metadata.deletionTimestamp;
    if (isOrphan && !isWanted(attempt, run)) await api.delete(PODS, pod);
  }
}
