// A `pipeline` task: it starts a run of another Pipeline, and follows it.
import type { PipelineRun, RunSpec } from "../../../../crds/schema/run.ts";
import type { Progress, RunStatus } from "../../../../crds/schema/run-status.ts";
import { digest, fitName } from "../../canonical.ts";
import { unitsOf } from "../../phases.ts";
import { isActive, lineageOf } from "../../runs.ts";
import { deadline } from "../../time.ts";
import { identityOf } from "../attempts/launch.ts";
import { fitsRun } from "../outputs/outputs.ts";
import { opened } from "../outputs/stored-outputs.ts";
import type { Pass, Unit } from "../pass.ts";
import { renderFields } from "../scope.ts";
import { endedAs, halted, waitingFor, waitTimeout } from "./progress.ts";

const STARTING = "Starting";
/** How long a stop waits for a run that was asked for to appear. */
const PATIENCE = "2m";

const wasSeen = ({ phase, reason }: Progress): boolean => phase === "Running" && reason !== STARTING;

/** The runs that `pipeline` tasks have seen, and wait for. */
export const followedRuns = ({ tasks = [] }: RunStatus): string[] =>
  tasks.flatMap(unitsOf).flatMap((unit) => (wasSeen(unit) && unit.run) || []);

function start(progress: Progress & { run: string }, pipeline: string, unit: Unit, pass: Pass): Progress {
  if (!pass.world.pipeline(pipeline))
    return waitingFor(progress, "PipelineNotFound", `there is no Pipeline "${pipeline}"; apply it`);
  const { run, interval } = pass;
  const spec: RunSpec = {
    pipeline,
    params: renderFields({ pipeline: unit.node.task.pipeline }, unit, pass).pipeline?.params,
    interval,
    cancel: unit.stop && true,
    trigger: { type: "Pipeline", name: run.metadata.name, through: lineageOf(run) },
  };
  pass.requests.push({ kind: "createRun", name: progress.run, spec });
  return { ...progress, phase: "Running", reason: STARTING, message: undefined };
}

function finish(progress: Progress, child: PipelineRun, pass: Pass): Progress {
  const {
    metadata: { name },
    status = {},
  } = child;
  const message = `the run ${name} is ${status.phase}: ${status.message}`;
  if (status.phase !== "Succeeded") return endedAs(progress, "Failed", { reason: "ChildFailed", message }, pass);
  const tasks = status.tasks?.map((task) => opened(task, child, pass.world)) ?? [];
  const outputs = Object.fromEntries(tasks.flatMap(({ name, outputs }) => (outputs ? [[name, outputs]] : [])));
  return { ...endedAs(progress, "Succeeded", { message }, pass), outputs: fitsRun(outputs, pass) };
}

const isStartedBy = ({ spec: { trigger } }: PipelineRun, caller: PipelineRun): boolean =>
  trigger?.type === "Pipeline" && trigger.name === caller.metadata.name;

function nameTaken(progress: Progress, pass: Pass): Progress {
  const message = `a run named ${progress.run} exists and is not this task's; clear the task to start another`;
  return endedAs(progress, "Failed", { reason: "ChildFailed", message }, pass);
}

/** The run may exist and not have been seen yet. Asking for it cancelled ends it either way. */
const mayExist = ({ reason, startedAt }: Progress, { clock }: Pass): boolean =>
  reason === STARTING && !clock.reached(deadline(startedAt as string, PATIENCE));

export function advanceCall(
  before: Progress,
  { name, wait = true }: { name: string; wait?: boolean },
  unit: Unit,
  pass: Pass,
): Progress {
  const clears = pass.tasks.get(unit.node.name)?.clears;
  // Clearing another item counts in `clears` too, so a name that is on record stays.
  const progress = { ...before, run: before.run ?? fitName(name, digest([...identityOf(unit, pass), clears], 10), 63) };
  const stop = unit.stop ?? waitTimeout(progress, unit, pass);
  const child = pass.world.run(progress.run);
  if (child && !isStartedBy(child, pass.run)) return nameTaken(progress, pass);
  if (!child) {
    if (stop && !mayExist(before, pass)) return halted(progress, stop, unit, pass);
    const message = `the run ${progress.run} was deleted before it ended`;
    return wasSeen(before)
      ? endedAs(progress, "Failed", { reason: "RunDeleted", message }, pass)
      : start(progress, name, { ...unit, stop }, pass);
  }
  if (!wait && !(stop && child.spec.cancel))
    return endedAs(progress, "Succeeded", { message: `started the run ${progress.run}` }, pass);
  if (!isActive(child))
    return stop && child.status?.phase === "Cancelled"
      ? halted(progress, stop, unit, pass)
      : finish(progress, child, pass);
  if (stop && !child.spec.cancel)
    pass.requests.push({ kind: "cancelRun", run: child, by: `PipelineRun ${pass.run.metadata.name}` });
  return { ...progress, phase: "Running", reason: stop?.reason, message: `waiting for the run ${progress.run}` };
}
