// What became of one attempt, read from its Pod where there is one, since a Job's status lags by a second or more.
import { ANNOTATIONS, LABELS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { ASSIGNMENT_VARIABLE, resultLines } from "../../../runner/contract.ts";
import type { Observation } from "../../plan/run/pass.ts";
import type { Clock } from "../../plan/time.ts";
import type { Api } from "../client/api.ts";
import { controllerOf, JOBS, type Job, PODS, type Pod } from "../client/kinds.ts";
import { hasCode } from "../client/transport.ts";
import { CONTAINER } from "./manifest.ts";
import { jobCondition, podObstacle, refusal, taskContainer } from "./obstacles.ts";
import { disruption, logLinesNeeded, resultOf, type Terminated } from "./outcome.ts";
import { isPodOf, JOB_NAME_LABEL, type Workloads } from "./workloads.ts";

/** How long to wait for a node that has stopped answering. */
const NODE_PATIENCE_MS = 2 * 60_000;
const LOG_RETRY_MS = 3000;
const LOG_LEFT_OUT = "its log may hold a secret, and is left out; read it with leat logs";

export interface Observer {
  api: Api;
  workloads: Workloads;
  clock: Clock;
}

const timeOf = (text: string | undefined | null): number | undefined =>
  text && Date.parse(text) > 0 ? Date.parse(text) : undefined;

async function observeEnd(
  pod: Pod,
  terminated: Terminated,
  { api, clock }: Observer,
): Promise<Observation | undefined> {
  const variables = pod.spec?.containers.find(({ name }) => name === CONTAINER)?.env ?? [];
  const ended = { pod, terminated, isRunner: variables.some(({ name }) => name === ASSIGNMENT_VARIABLE) };
  const times = { startedAt: timeOf(terminated.startedAt), finishedAt: timeOf(terminated.finishedAt) };
  // A status has more readers than a log, and handlers send its message on.
  if (!ended.isRunner && pod.metadata.annotations?.[ANNOTATIONS.unmasked] === "true")
    return { state: "ended", result: resultOf(ended, LOG_LEFT_OUT), ...times };
  const lines = logLinesNeeded(ended);
  let log = "";
  try {
    if (lines > 0) log = await api.podLog(pod.metadata, CONTAINER, lines);
  } catch (error) {
    // A failure can do without its last lines, but a result that is in the log is worth waiting for.
    if (resultLines(terminated.message ?? "") > 0) {
      const isHopeless = hasCode(error, 400, 404) || clock.reached((times.finishedAt ?? 0) + NODE_PATIENCE_MS);
      if (!isHopeless) return void clock.wakeBy(clock.now + LOG_RETRY_MS);
      if (terminated.exitCode === 0) return { state: "unread" };
    }
  }
  return { state: "ended", result: resultOf(ended, log), ...times };
}

async function observePod(pod: Pod, observer: Observer): Promise<Observation | undefined> {
  const { running, terminated } = taskContainer(pod)?.state ?? {};
  if (terminated) return observeEnd(pod, terminated, observer);
  const { deletionTimestamp, creationTimestamp, uid } = pod.metadata;
  if (
    pod.status?.phase === "Failed" ||
    (deletionTimestamp && observer.clock.reached(Date.parse(deletionTimestamp) + NODE_PATIENCE_MS))
  ) {
    const message = pod.status?.message ?? "its Pod ended before the task did";
    return { state: "ended", result: disruption(pod) ?? { outcome: "Interrupted", reason: "Lost", message } };
  }
  if (running) return { state: "running", startedAt: timeOf(running.startedAt) ?? observer.clock.now };
  return {
    state: "starting",
    since: Date.parse(creationTimestamp),
    obstacle: podObstacle(pod, observer.workloads.latestWarning(uid)),
  };
}

function observeWithoutPod(job: Job): Observation {
  if (jobCondition(job, "Complete", "SuccessCriteriaMet")) return { state: "unread" };
  const failure = jobCondition(job, "Failed", "FailureTarget");
  if (failure?.reason !== "PodFailurePolicy") return { state: "gone" };
  return { state: "ended", result: { outcome: "Interrupted", reason: "Evicted", message: failure.message } };
}

export async function observeAttempt(
  run: PipelineRun,
  name: string,
  observer: Observer,
): Promise<Observation | undefined> {
  const { api, workloads } = observer;
  const { namespace, uid } = run.metadata;
  const pod = workloads.podOf(run, name);
  if (pod) return observePod(pod, observer);

  // A cache can lag, and so an absence is confirmed with the API server.
  const job = workloads.jobs.get(`${namespace}/${name}`) ?? (await api.get(JOBS, { namespace, name }));
  if (job && controllerOf(job)?.uid !== uid) return { state: "gone" };
  if (
    job &&
    !job.metadata.deletionTimestamp &&
    !jobCondition(job, "Complete", "SuccessCriteriaMet", "Failed", "FailureTarget")
  ) {
    if (job.spec?.suspend)
      return {
        state: "starting",
        obstacle: { reason: "Queued", message: "its Job is suspended until a queue admits it" },
      };
    const said = workloads.latestWarning(job.metadata.uid)?.message;
    return { state: "starting", obstacle: said === undefined ? undefined : refusal(said) };
  }
  const labelSelector = `${LABELS.runUid}=${uid},${JOB_NAME_LABEL}=${name}`;
  const late = (await api.list(PODS, { namespace, labelSelector })).items.find((one) => isPodOf(one, name, job));
  if (late) return observePod(late, observer);
  return job ? observeWithoutPod(job) : { state: "gone" };
}
