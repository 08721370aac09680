// Renders a unit into the attempt that an executor starts.
import type { Pauses, RunnerWork } from "../../../../crds/schema/assignment.ts";
import type { Rendered } from "../../../../crds/schema/fields.ts";
import { PodSettings } from "../../../../crds/schema/pod.ts";
import type { PipelineRun } from "../../../../crds/schema/run.ts";
import type { Progress } from "../../../../crds/schema/run-status.ts";
import { RunnerKinds } from "../../../../crds/schema/runner-kinds.ts";
import { PROBES, type Sensor } from "../../../../crds/schema/sensor.ts";
import type { Task } from "../../../../crds/schema/task.ts";
import { asText, digest, fitName } from "../../canonical.ts";
import { PlanError } from "../../problem.ts";
import { laneOf, originOf } from "../../runs.ts";
import { parseDuration } from "../../time.ts";
import { seenFrom, sharesItems } from "../mapping/item-table.ts";
import type { Launch, Pass, Unit } from "../pass.ts";
import { firstDay, renderFields } from "../scope.ts";
import { connectionEnv, connectionsOf } from "./connections.ts";
import { resourcesAfter } from "./retry.ts";

/** A Pod's name is its Job's and six characters more, and Kubernetes would cut a longer one. */
const JOB_NAME_LENGTH = 57;
/** Linux refuses a variable or an argument of 128 KiB. This leaves room for what an executor adds. */
export const MAX_STRING_BYTES = 110 * 1024;

/** The name of the run's folder in the workspace. */
export function folderOf(run: PipelineRun): string {
  return `${originOf(run).createdAt.replaceAll(/[-:]|\.\d+/g, "")}-${run.metadata.name}`;
}

export function pausesOf({
  every = "30s",
  factor = 1,
  maxEvery,
}: Pick<Sensor, "every" | "factor" | "maxEvery"> = {}): Pauses {
  const first = parseDuration(every);
  return { first, factor, longest: maxEvery ? parseDuration(maxEvery) : Math.max(first, parseDuration("1h")) };
}

export function workOf(task: Rendered<Partial<Task>>): Launch["work"] {
  for (const kind of ["shell", "python", "node"] as const) if (task[kind]) return { kind, script: task[kind] };
  for (const kind of RunnerKinds.keyof().options) if (task[kind]) return { kind, spec: task[kind] } as RunnerWork;
  if (task.container) return { kind: "container", ...task.container };
  const { sensor = {} } = task;
  const probe = Object.fromEntries(
    [...PROBES, "connection" as const].flatMap((name) => (name in sensor ? [[name, sensor[name]]] : [])),
  );
  return { kind: "sensor", probe, pauses: sensor.stayInPod ? pausesOf(sensor) : undefined };
}

/** The positions of the upstream task's items whose rows the unit reads. */
function rowsOf(name: string, unit: Unit, pass: Pass): string {
  const { phase, items } = seenFrom(unit, name, pass);
  if (items) return items.succeededIndexes ?? "";
  if (phase !== "Succeeded") return "";
  return sharesItems(unit.node, pass.workflow.nodes.get(name)) ? String(unit.item?.index) : "0";
}

function standardEnv({ item }: Unit, pass: Pass, attempt: Launch["attempt"]): Launch["env"] {
  return Object.entries({
    LEAT_PIPELINE: attempt.pipeline,
    LEAT_RUN: attempt.run,
    LEAT_TASK: attempt.task,
    LEAT_ATTEMPT: attempt.attempt,
    LEAT_IDEMPOTENCY_KEY: attempt.idempotencyKey,
    LEAT_DS: firstDay(pass),
    LEAT_INTERVAL_START: pass.interval.start,
    LEAT_INTERVAL_END: pass.interval.end,
    LEAT_ITEM: item ? item.value : "",
    LEAT_INDEX: item?.index ?? "",
    ...(attempt.event && { LEAT_EVENT: attempt.event }),
  }).map(([name, value]) => ({ name, value: asText(value) }));
}

function checkFitsProcess({ env, work }: Launch): void {
  const strings = [
    ...env.map(({ name, value = "" }) => ({ what: `the variable ${name}`, value })),
    ...(work.kind === "container"
      ? [...(work.command ?? []), ...(work.args ?? [])].map((value) => ({ what: "an argument", value }))
      : [{ what: `the ${work.kind} field`, value: JSON.stringify(work) }]),
  ];
  for (const { what, value } of strings) {
    if (value.includes("\0"))
      throw new PlanError(
        "InvalidInput",
        `${what} holds a NUL character, which no process can be given; pass it in a file`,
      );
    if (Buffer.byteLength(value) > MAX_STRING_BYTES) {
      throw new PlanError(
        "InputTooLarge",
        `${what} is over ${MAX_STRING_BYTES / 1024} KiB; put the data in a file and pass its path`,
      );
    }
  }
}

export const identityOf = ({ node, item }: Unit, { run }: Pass): unknown[] => [
  originOf(run).uid,
  node.name,
  item?.index,
];

function assignmentOf(unit: Unit, pass: Pass, number: number): Launch["attempt"] {
  const { node, item } = unit;
  const { metadata, spec, status } = pass.run;
  // Only the runner uses the bucket, so another image is not given its keys.
  const bucket = node.task.container ? undefined : status?.bucket;
  return {
    namespace: metadata.namespace,
    pipeline: spec.pipeline,
    run: metadata.name,
    task: node.name,
    index: item?.index,
    attempt: number,
    idempotencyKey: digest(identityOf(unit, pass), 32),
    folder: folderOf(pass.run),
    // By an item's value rather than its position, which changes when the list does.
    stateFolder: `.leat/state/${spec.pipeline}/${node.name}${item ? `/item-${digest(item.value, 16)}` : ""}`,
    bucket,
    fullRefresh: spec.fullRefresh ?? false,
    backfill: laneOf(pass.run) === "backfill" ? pass.interval : undefined,
    connections: connectionsOf([...node.connections, ...(bucket ? [bucket] : [])], pass.world),
    event: spec.trigger?.event,
    rows: {
      keep: node.rowsAreRead,
      upstream: Object.fromEntries(node.rowsFrom.map((name) => [name, rowsOf(name, unit, pass)])),
    },
  };
}

export const podSettingsOf = (task: object): PodSettings =>
  Object.fromEntries(Object.entries(task).filter(([field]) => field in PodSettings.shape));

export const variablesOf = (env: Rendered<Task>["env"] = []): Launch["env"] =>
  env.map(({ name, value, valueFrom }) => (valueFrom ? { name, valueFrom } : { name, value: asText(value) }));

interface Try {
  number: number;
  /** Set for one check of a sensor. */
  check?: number;
  earlier: Pick<Progress, "attempts" | "spent">;
}

export function launchOf(unit: Unit, pass: Pass, { number, check, earlier }: Try): Launch {
  const { node, item } = unit;
  const { when: _when, forEach: _forEach, updates: _updates, ...fields } = node.task;
  const task = renderFields(fields, unit, pass);
  const attempt = assignmentOf(unit, pass, number);
  const stem = [attempt.run.replaceAll(".", "-"), node.name, ...(item ? [item.index] : [])].join("-");
  // An item whose details were dropped counts from 1 again after a clear, and its old Job may still exist.
  const unique = digest([...identityOf(unit, pass), check, pass.tasks.get(node.name)?.clears], 10);
  const pod = podSettingsOf(task);
  const launch: Launch = {
    job: fitName(stem, `${unique}-${number}`, JOB_NAME_LENGTH),
    check,
    attempt,
    work: workOf(task),
    env: [...variablesOf(task.env), ...connectionEnv(attempt.connections), ...standardEnv(unit, pass, attempt)],
    envFrom: task.envFrom ?? [],
    pod: pod.resources ? { ...pod, resources: resourcesAfter(earlier, pod.resources, task.retry) } : pod,
  };
  checkFitsProcess(launch);
  return launch;
}
