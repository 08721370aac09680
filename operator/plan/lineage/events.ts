// What happened between two statuses of a run, as OpenLineage's run events.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { RunStatus, TaskStatus } from "../../../crds/schema/run-status.ts";
import { digest } from "../canonical.ts";
import type { Workflow } from "../definition/workflow.ts";
import { hasEnded, tasksByName } from "../phases.ts";
import { readingPass } from "../run/rehearsal.ts";
import { laneOf } from "../runs.ts";
import type { World } from "../world.ts";
import { type Dataset, type Datasets, datasetsOf } from "./datasets.ts";

const PRODUCER = "https://leat.dev";
const SPEC = "https://openlineage.io/spec";

type EventType = "START" | "COMPLETE" | "FAIL" | "ABORT";

export interface Setting {
  /** OpenLineage's namespace for the jobs. */
  namespace: string;
  world: World;
  /** Of the later status. It is asked for only when a task ends. */
  workflow(): Workflow | undefined;
  now: string;
}

/** One run in OpenLineage's sense, which ends only once. So a clear begins another. */
interface Execution {
  id: string;
  startedAt: string;
  finishedAt?: string;
  phase?: string;
  reason?: string;
}

interface Moment {
  eventType: EventType;
  eventTime: string;
  execution: Execution;
}

const facet = (name: string, version: string, fields: object): object => ({
  _producer: PRODUCER,
  _schemaURL: `${SPEC}/facets/${version}/${name}.json#/$defs/${name}`,
  ...fields,
});

/** Of version 8, which is for hashes. It is made from the status, so an operator that restarts finds the same. */
const uuidOf = (identity: unknown[]): string =>
  digest(identity, 30).replace(/^(.{8})(.{4})(.{3})(.{3})/, (_, a, b, c, d) => `${a}-${b}-8${c}-8${d}-`);

function runExecution(uid: string, status: RunStatus = {}): Execution | undefined {
  const { phase, reason, finishedAt } = status;
  const startedAt = status.resumedAt ?? status.startedAt ?? (phase === "Failed" ? finishedAt : undefined);
  if (!startedAt || phase === "Pending") return undefined;
  return { id: uuidOf([uid, startedAt]), startedAt, finishedAt, phase, reason };
}

function taskExecution(uid: string, task: TaskStatus | undefined, resumedAt?: string): Execution | undefined {
  const { name, clears, phase, reason, finishedAt } = task ?? {};
  const began = task?.startedAt ?? (phase === "Failed" ? finishedAt : undefined);
  if (!began) return undefined;
  // A mapped task keeps its start when some of its items are cleared.
  const startedAt = resumedAt && Date.parse(resumedAt) > Date.parse(began) ? resumedAt : began;
  return { id: uuidOf([uid, name, clears, began]), startedAt, finishedAt, phase, reason };
}

const ENDINGS: Record<string, EventType> = { Failed: "FAIL", Cancelled: "ABORT", UpstreamFailed: "ABORT" };

function momentsBetween(before: Execution | undefined, after: Execution | undefined, now: string): Moment[] {
  const [isNew, wasOpen] = [before?.id !== after?.id, before && !hasEnded(before.phase)];
  const moments: Moment[] = [];
  if (isNew && before && wasOpen) moments.push({ eventType: "ABORT", eventTime: now, execution: before });
  if (isNew && after) moments.push({ eventType: "START", eventTime: after.startedAt, execution: after });
  if (after?.phase && hasEnded(after.phase) && (isNew || wasOpen))
    moments.push({
      eventType: ENDINGS[after.phase] ?? "COMPLETE",
      eventTime: after.finishedAt ?? now,
      execution: after,
    });
  return moments;
}

const jobName = (run: PipelineRun): string =>
  `${run.metadata.namespace}.${run.spec.pipeline}${laneOf(run) === "handler" ? ":handlers" : ""}`;

function parentFacet(run: PipelineRun | undefined, { namespace }: Setting): object | undefined {
  const execution = run && runExecution(run.metadata.uid, run.status);
  const fields = run && execution && { run: { runId: execution.id }, job: { namespace, name: jobName(run) } };
  return fields && facet("ParentRunFacet", "1-1-0", fields);
}

function withCounts({ inputs = [], outputs = [] }: Partial<Datasets> = {}): object {
  const counted = (name: string, version: string, { rows }: Dataset): object | undefined =>
    rows === undefined ? undefined : facet(name, version, { rowCount: rows });
  return {
    inputs: inputs.map((input) => ({
      namespace: input.namespace,
      name: input.name,
      inputFacets: { inputStatistics: counted("InputStatisticsInputDatasetFacet", "1-0-0", input) },
    })),
    outputs: outputs.map((output) => ({
      namespace: output.namespace,
      name: output.name,
      outputFacets: { outputStatistics: counted("OutputStatisticsOutputDatasetFacet", "1-0-2", output) },
    })),
  };
}

interface Subject {
  run: PipelineRun;
  task?: string;
  parent?: object;
  datasets?: Datasets;
}

function eventOf({ eventType, eventTime, execution }: Moment, subject: Subject, { namespace }: Setting): object {
  const { run, task, parent, datasets } = subject;
  const { start: nominalStartTime, end: nominalEndTime } = run.status?.interval ?? {};
  // The reason alone: a message has a log's last lines and samples of rows, which are not for another system.
  const error = { message: execution.reason ?? "Error", programmingLanguage: "YAML" };
  const jobType = { processingType: "BATCH", integration: "LEAT", jobType: task ? "TASK" : "DAG" };
  return {
    eventType,
    eventTime,
    producer: PRODUCER,
    schemaURL: `${SPEC}/2-0-2/OpenLineage.json#/$defs/RunEvent`,
    run: {
      runId: execution.id,
      facets: {
        parent,
        nominalTime: nominalStartTime && facet("NominalTimeRunFacet", "1-0-1", { nominalStartTime, nominalEndTime }),
        errorMessage: eventType === "FAIL" ? facet("ErrorMessageRunFacet", "1-0-1", error) : undefined,
      },
    },
    job: {
      namespace,
      name: task ? `${jobName(run)}.${task}` : jobName(run),
      facets: { jobType: facet("JobTypeJobFacet", "2-0-3", jobType) },
    },
    ...withCounts(datasets),
  };
}

function datasetsIn(run: PipelineRun, task: TaskStatus, setting: Setting): Datasets | undefined {
  const workflow = setting.workflow();
  const node = workflow?.nodes.get(task.name);
  if (!workflow || !node?.task.etl) return undefined;
  const pass = readingPass(run, workflow, setting.world, Date.parse(setting.now));
  return datasetsOf(node, task, pass);
}

function taskEvents(before: PipelineRun, after: PipelineRun, setting: Setting): object[] {
  const [earlier, later, { uid }] = [tasksByName(before.status), tasksByName(after.status), after.metadata];
  return [...new Set([...earlier.keys(), ...later.keys()])].flatMap((task) => {
    const [was, is] = [earlier.get(task), later.get(task)];
    if (was?.phase === is?.phase && was?.startedAt === is?.startedAt && was?.clears === is?.clears) return [];
    const execution = taskExecution(uid, is, after.status?.resumedAt);
    return momentsBetween(taskExecution(uid, was), execution, setting.now).map((moment) => {
      const isCurrent = moment.execution === execution;
      const run = isCurrent ? after : before;
      const datasets = is && isCurrent && moment.eventType !== "START" ? datasetsIn(run, is, setting) : undefined;
      return eventOf(moment, { run, task, parent: parentFacet(run, setting), datasets }, setting);
    });
  });
}

/** `before` still has the earlier status. With no later one, the run was deleted. */
export function lineageEvents(before: PipelineRun, status: RunStatus | undefined, setting: Setting): object[] {
  const after = { ...before, status };
  const { metadata, spec } = before;
  const caller = spec.trigger?.type === "Pipeline" ? setting.world.run(spec.trigger.name ?? "") : undefined;
  const moments = momentsBetween(
    runExecution(metadata.uid, before.status),
    runExecution(metadata.uid, status),
    setting.now,
  );
  const event = (moment: Moment): object =>
    eventOf(moment, { run: status ? after : before, parent: parentFacet(caller, setting) }, setting);
  // A run begins before its tasks, and ends after them.
  const begun = moments.findIndex(({ eventType }) => eventType === "START") + 1;
  return [
    ...moments.slice(0, begun).map(event),
    ...taskEvents(before, after, setting),
    ...moments.slice(begun).map(event),
  ];
}
