// The waits that cost no Pod: for a time, for another Pipeline's run, and for a person.
import type { Progress } from "../../../../crds/schema/run-status.ts";
import type { OtherRun } from "../../../../crds/schema/sensor.ts";
import { preview } from "../../canonical.ts";
import { checkSchedule } from "../../definition/checks/spec.ts";
import { MOMENT } from "../../definition/checks/task.ts";
import { pastPhase } from "../../pipeline/history.ts";
import { byAge, laneOf, runFor, spanOf, taskOf } from "../../runs.ts";
import { endOf, intervalOf, startOf, timetableOf } from "../../schedule/timetable.ts";
import { templateError } from "../../templates/syntax.ts";
import { deadline, parseDuration, parseMoment, stamp } from "../../time.ts";
import { fitsRun } from "../outputs/outputs.ts";
import { opened } from "../outputs/stored-outputs.ts";
import type { Pass, Unit } from "../pass.ts";
import { renderFields } from "../scope.ts";
import { endedAs, halted, waitingFor, waitTimeout } from "./progress.ts";

export const WAITING_FOR_APPROVAL = "WaitingForApproval";
export const APPROVED = "Approved";

export const awaitsApproval = ({ phase, reason }: Progress): boolean =>
  phase === "Waiting" && reason === WAITING_FOR_APPROVAL;

function unlessTimedOut(waiting: Progress, unit: Unit, pass: Pass): Progress {
  const timeout = waitTimeout(waiting, unit, pass);
  return timeout ? halted(waiting, timeout, unit, pass) : waiting;
}

function endOfWait(unit: Unit, pass: Pass): number {
  const { until, delay } = renderFields({ sensor: unit.node.task.sensor }, unit, pass).sensor ?? {};
  const end = until === undefined ? deadline(pass.clock.stamp, delay) : parseMoment(until);
  if (Number.isNaN(end)) throw templateError(`sensor.until must give ${MOMENT}, not ${preview(until)}`);
  return end;
}

export function waitForTime(progress: Progress, unit: Unit, pass: Pass): Progress {
  const nextAt = progress.nextAt ?? stamp(endOfWait(unit, pass));
  // After a pause of the operator both moments may have passed, and the earlier one decides.
  const endsInTime = Date.parse(nextAt) <= deadline(progress.startedAt as string, unit.node.task.timeout);
  if (endsInTime && pass.clock.reached(Date.parse(nextAt))) return endedAs(progress, "Succeeded", {}, pass);
  return unlessTimedOut(waitingFor({ ...progress, nextAt }, "NotYet", `waiting until ${nextAt}`), unit, pass);
}

/** The other's latest interval that was over when this run's was. Without ticks of its own it has this run's interval. */
function matchingInterval({ name, offset = "0s" }: OtherRun, { world, run, interval }: Pass) {
  const { schedule = {} } = world.pipeline(name)?.spec ?? {};
  const timetable = checkSchedule(schedule).length === 0 ? timetableOf(schedule) : undefined;
  const shift = parseDuration(offset);
  if (!timetable) return spanOf(run) && intervalOf(startOf(interval) - shift, endOf(interval) - shift);
  const end = timetable.atOrBefore(endOf(interval) - shift);
  return intervalOf(timetable.before(end), end);
}

export function waitForRun(progress: Progress, other: OtherRun, unit: Unit, pass: Pass): Progress {
  const { name, task, phases = ["Succeeded"] } = other;
  const interval = matchingInterval(other, pass);
  const runs = pass.world.runsOf(name);
  const run = interval ? runFor(interval, runs) : byAge(runs.filter((one) => laneOf(one) === "main")).at(-1);
  const past = interval && pastPhase(pass.world.pipeline(name)?.status?.history, interval);
  const seen = task === undefined ? run?.status : taskOf(run, task);
  // Of a pruned run only its own ending is known, and a failure says nothing of any one task.
  const phase = run ? (seen?.phase ?? "Pending") : task === undefined || past === "Succeeded" ? past : undefined;
  const what = `${task ? `the task ${task} of ` : ""}${run?.metadata.name ?? `the run of ${name}${interval ? ` from ${interval.start}` : ""}`}`;
  if (!phases.some((wanted) => wanted === phase)) {
    const message = `${what} ${phase ? `is ${phase}` : "does not exist yet"}`;
    return unlessTimedOut(waitingFor(progress, "NotYet", message), unit, pass);
  }
  const awaited = task === undefined ? undefined : taskOf(run, task);
  const theirs = run && awaited && opened(awaited, run, pass.world).outputs;
  const outputs = {
    phase: phase as string,
    ...(run && { run: run.metadata.name }),
    ...(theirs && { outputs: theirs }),
  };
  return {
    ...endedAs(progress, "Succeeded", { message: `${what} is ${phase}` }, pass),
    outputs: fitsRun(outputs, pass),
  };
}

/** The decision comes as an action, which ends the unit. */
export function waitForPerson(progress: Progress, unit: Unit, pass: Pass): Progress {
  const { message = "waiting for approval" } =
    renderFields({ approval: unit.node.task.approval }, unit, pass).approval ?? {};
  return unlessTimedOut(waitingFor(progress, WAITING_FOR_APPROVAL, message.slice(0, 1500)), unit, pass);
}
