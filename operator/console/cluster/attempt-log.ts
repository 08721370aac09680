// An attempt's log from wherever it still is: its Pod, the copy in its run's folder, or the last lines in the status.
import { setTimeout as sleep } from "node:timers/promises";
import { LABELS } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { ASSIGNMENT_VARIABLE, decodeAssignment } from "../../../runner/contract.ts";
import { PODS, type Pod, RUNS } from "../../kube/client/kinds.ts";
import { ApiError, hasCode } from "../../kube/client/transport.ts";
import { JOB_NAME_LABEL } from "../../kube/jobs/workloads.ts";
import { isLive } from "../../plan/phases.ts";
import { attemptAt, lastLinesOf } from "../attempts.ts";
import { batchLeaders, lastOf, sectionOf } from "../log-parts.ts";
import type { LogAddress, LogOptions, LogPart } from "../site.ts";
import { SiteError } from "../site-error.ts";
import { type Client, hasStarted, POLL_MS, podLog } from "./pod-log.ts";
import { savedLog } from "./saved-log.ts";

/** Whether the Pod was given the attempt, by itself or among other items. */
function ran({ spec }: Pod, { index, attempt }: LogAddress): boolean {
  const text = spec?.containers[0]?.env?.find(({ name }) => name === ASSIGNMENT_VARIABLE)?.value;
  const first = text === undefined ? undefined : decodeAssignment(text).assignment;
  const all = first ? [first, ...(first.next ?? []).map(({ assignment }) => ({ ...first, ...assignment }))] : [];
  return all.some((one) => one.index === index && (attempt ?? one.attempt) === one.attempt);
}

async function podOf({ api }: Client, run: PipelineRun, address: LogAddress): Promise<Pod | undefined> {
  const { task, index, attempt } = address;
  const job = attemptAt(run, address)?.job;
  const leaders = batchLeaders(run, address);
  // The status keeps the attempts of only some ended items.
  const byUnit =
    leaders.length > 0
      ? [`${LABELS.index} in (${leaders})`]
      : [index !== undefined && `${LABELS.index}=${index}`, attempt && `${LABELS.attempt}=${attempt}`];
  const terms = job ? [`${JOB_NAME_LABEL}=${job}`] : [`${LABELS.task}=${task}`, ...byUnit];
  const labelSelector = [`${LABELS.runUid}=${run.metadata.uid}`, ...terms].filter(Boolean).join();
  const { items } = await api.list(PODS, { namespace: run.metadata.namespace, labelSelector });
  return items
    .filter((pod) => job || leaders.length === 0 || ran(pod, address))
    .sort((a, b) => a.metadata.creationTimestamp.localeCompare(b.metadata.creationTimestamp))
    .at(-1);
}

async function* withoutPod(
  client: Client,
  run: PipelineRun,
  address: LogAddress,
  options: LogOptions,
): AsyncGenerator<LogPart, void, void> {
  const attempt = attemptAt(run, address);
  if (attempt && !attempt.startedAt && attempt.reason !== "Lost" && attempt.checks === undefined)
    return yield { note: `it never started: ${attempt.message}` };
  try {
    yield* savedLog(client, run, address, options);
  } catch (error) {
    if (!(error instanceof SiteError || error instanceof ApiError)) throw error;
    yield* lastLinesOf(attempt, `its Pod is gone, and ${error.message}`);
  }
}

/** Tells whether there was a Pod to ask. */
async function* fromPod(client: Client, run: PipelineRun, address: LogAddress, options: LogOptions) {
  const pod = await podOf(client, run, address);
  if (!pod || !hasStarted(pod)) return false;
  try {
    if (batchLeaders(run, address).length === 0) yield* podLog(client, pod, options);
    else {
      const section = sectionOf(address)(podLog(client, pod, { ...options, tail: undefined }));
      yield* lastOf(section, options.follow && !attemptAt(run, address)?.finishedAt ? undefined : options.tail);
    }
    return true;
  } catch (error) {
    // The Pod has gone meanwhile, or its node has.
    if (hasCode(error, 400, 404, 500)) return false;
    throw error;
  }
}

export async function* attemptLog(
  client: Client,
  given: PipelineRun,
  address: LogAddress,
  options: LogOptions,
): AsyncIterable<LogPart> {
  let said = options.follow ? "it is starting" : undefined;
  for (let run = given; !(yield* fromPod(client, run, address, options)); ) {
    const attempt = attemptAt(run, address);
    if (!attempt || !isLive(attempt)) return yield* withoutPod(client, run, address, options);
    const note = attempt.startedAt ? "its Pod does not answer" : (attempt.message ?? "it is starting");
    if (note !== said) yield { note };
    if (!options.follow) return;
    said = note;
    await sleep(POLL_MS, undefined, { signal: options.signal });
    run = (await client.api.get(RUNS, run.metadata)) ?? { ...run, status: undefined };
  }
}
