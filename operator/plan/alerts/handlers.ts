// Starts a handler's run for each event, once. It is a run of its own, so it needs nothing of the run that it reports on:
// not even that it has started.

import type { PipelineEvent } from "../../../crds/schema/event.ts";
import type { JsonObject } from "../../../crds/schema/fields.ts";
import type { Firing, PipelineStatus } from "../../../crds/schema/pipeline-status.ts";
import { API_VERSION } from "../../../crds/schema/resource.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { digest, fitName } from "../canonical.ts";
import { refuseExcess } from "../definition/params.ts";
import type { Situation } from "../pipeline/scheduled.ts";
import { lineageOf, runNameFor } from "../runs.ts";
import type { NewRun } from "../world.ts";
import { Handled } from "./handled.ts";
import { Listener } from "./listener.ts";
import { missedDeadlines, type Occurrence, occurrencesIn } from "./occurrences.ts";
import { planAlerts } from "./rules.ts";

/** A storm of events is worked off this many at a time, so that the status stays small. */
const MAX_STARTING = 20;
const WATCHED_QUEUE = 10;
const KEPT_MISSES = 10;

type Alerting = Pick<PipelineStatus, "handlers" | "handled" | "alerts" | "missedDeadlines"> & { isBehind: boolean };

/** The runs that are owed and do not exist yet, since a deadline does not wait for them. */
function owedRuns(
  { schedule }: PipelineStatus,
  { pipeline: { metadata }, workflow, world, starting, clock }: Situation,
): PipelineRun[] {
  const owed: NewRun[] = starting.filter(({ spec }) => spec.trigger?.type === "Schedule");
  for (const span of schedule?.queued ?? []) {
    for (const interval of workflow.timetable?.within(span) ?? []) {
      if (owed.length >= WATCHED_QUEUE) break;
      owed.push({
        name: runNameFor(metadata.name, interval, world.runsOf(metadata.name)),
        spec: { pipeline: metadata.name, interval, trigger: { type: "Schedule" } },
      });
    }
  }
  return owed.map(({ name, spec }) => ({
    apiVersion: API_VERSION,
    kind: "PipelineRun",
    metadata: { name, namespace: metadata.namespace, uid: "", creationTimestamp: clock.stamp },
    spec,
    status: { phase: "Pending", message: "its run has not started" },
  }));
}

/** For the run's handlers. It may have failed for having too many. */
export const paramsOf = (run: PipelineRun | undefined): JsonObject | undefined =>
  run?.status?.params ?? (refuseExcess(run?.spec.params) ? undefined : run?.spec.params);

function handlerRun(
  handler: string,
  event: PipelineEvent,
  { id, run }: Occurrence,
  { pipeline: { metadata } }: Situation,
): NewRun {
  const through = run && lineageOf(run);
  return {
    name: fitName(`${metadata.name}-${handler}`, digest([metadata.uid, handler, event.type, event.run, id], 8), 63),
    spec: {
      pipeline: metadata.name,
      params: paramsOf(run),
      interval: run?.status?.interval ?? run?.spec.interval,
      trigger: { type: "Handler", name: handler, event, through },
    },
  };
}

function occurrencesOf(status: PipelineStatus, situation: Situation): Occurrence[] {
  const { workflow, runs, clock, pipeline } = situation;
  const misses = [...runs, ...owedRuns(status, situation)]
    .flatMap((run) => [...missedDeadlines(run, workflow.spec, clock)])
    // A catch-up is not late for what was due before the Pipeline existed.
    .filter(({ event }) => Date.parse(event.at) >= Date.parse(pipeline.metadata.creationTimestamp));
  const others = workflow.handlers.size > 0 ? runs.flatMap(occurrencesIn) : [];
  return [...misses, ...others].sort((a, b) => Date.parse(a.event.at) - Date.parse(b.event.at));
}

/** Gives the alerts that fire. One whose news must wait stays as it was, and so is news again on a later pass. */
function tellOfAlerts(status: PipelineStatus, situation: Situation, tell: (event: PipelineEvent) => void): Firing[] {
  const { firing, events } = planAlerts(status, situation);
  const waiting = new Set<string | undefined>();
  for (const event of events) {
    if (situation.starting.filter(({ spec }) => spec.trigger?.event?.alert).length < MAX_STARTING) tell(event);
    else waiting.add(event.alert);
  }
  return [
    ...firing.filter(({ name }) => !waiting.has(name)),
    ...(status.alerts ?? []).filter(({ name }) => waiting.has(name)),
  ];
}

export function planHandlers(status: PipelineStatus, situation: Situation): Alerting {
  const { workflow, starting, seenSince } = situation;
  const listeners = (workflow.spec.handlers ?? []).map((handler) => {
    const state = status.handlers?.find(({ name }) => name === handler.name);
    return new Listener(handler, state ?? { name: handler.name, since: seenSince });
  });
  const tell = (occurrence: Occurrence, isNew: boolean): void => {
    const { event } = occurrence;
    for (const listener of listeners) {
      const recovery = event.type === "Success" || event.type === "Recovery" ? listener.recover(event) : undefined;
      for (const heard of [recovery, isNew && listener.wants(event) ? listener.hear(event) : undefined])
        if (heard) starting.push(handlerRun(listener.state.name, heard, occurrence, situation));
    }
  };

  const handled = new Handled(status.handled);
  const misses = [...(status.missedDeadlines ?? [])];
  let isBehind = false;
  for (const occurrence of occurrencesOf(status, situation)) {
    const { run = "", type, task, at } = occurrence.event;
    const matters = type === "MissedDeadline" || listeners.some((listener) => listener.wants(occurrence.event));
    const isNew = matters && !handled.has(occurrence);
    isBehind ||= isNew && starting.length >= MAX_STARTING;
    if (!isBehind) tell(occurrence, isNew);
    if (isNew && isBehind) handled.leave(occurrence);
    else if (matters) handled.add(occurrence);
    if (isNew && !isBehind && type === "MissedDeadline") misses.push({ run, task, at });
  }

  const firing = tellOfAlerts(status, situation, (event) => tell({ id: `${event.subject} ${event.at}`, event }, true));
  const unlessEmpty = <T extends object>(value: T): T | undefined =>
    Object.keys(value).length > 0 ? value : undefined;
  return {
    handlers: unlessEmpty(listeners.map(({ state }) => state)),
    handled: unlessEmpty(handled.record),
    alerts: unlessEmpty(firing),
    missedDeadlines: unlessEmpty(misses.slice(-KEPT_MISSES)),
    isBehind,
  };
}
