// Makes whole resources of the pieces that the manual shows.
import { ConnectionSpec } from "../../crds/schema/connections/connection.ts";
import { Etl } from "../../crds/schema/etl/etl.ts";
import { Step } from "../../crds/schema/etl/step.ts";
import { PipelineSpec } from "../../crds/schema/pipeline.ts";
import { RunSpec } from "../../crds/schema/run.ts";
import { Schedule } from "../../crds/schema/schedule.ts";
import { Handler, KINDS, Task } from "../../crds/schema/task.ts";
import { pipeline, pipelineRun, resource } from "../support/manifests.ts";

const rows = { rows: [{ id: 1 }] };
const namesIn = (value, pattern) => [...new Set([...JSON.stringify(value).matchAll(pattern)].map(([, name]) => name))];
const tasksRead = (value) => namesIn(value, /(?:\btasks\.|\btasks\[\\?["']|"task":")([\w-]+)/g);

/** Adds the tasks and params that a piece of a spec mentions and leaves out. */
function inPipeline(spec) {
  if (spec.instanceOf) return pipeline(spec);
  const { tasks = [], groups = [], finally: last = [], handlers = [] } = spec;
  const shown = [...tasks, ...groups, ...last];
  const mentioned = [
    ...shown.flatMap(({ dependsOn }) => dependsOn ?? []),
    ...handlers.flatMap((one) => one.tasks ?? []),
  ];
  const absent = [...new Set(["first", ...mentioned, ...tasksRead([last, spec.alerts])])].filter(
    (name) => !shown.some((member) => member.name === name || member.group === name),
  );
  const params = namesIn(spec, /\bparams\.(\w+)/g).map((name) => ({ name, default: "" }));
  return pipeline({ params, ...spec, tasks: [...tasks, ...absent.map((name) => ({ name, etl: { from: rows } }))] });
}

/** A piece with no name is only some fields of a task, and gets those that they need. */
function inTask(fields) {
  if (fields.name) return inPipeline({ tasks: [fields] });
  const hasKind = KINDS.some((kind) => kind in fields);
  const needed = {
    dependsOn: tasksRead(fields),
    ...(/\{\{[^}]*\bitem\b/.test(JSON.stringify(fields)) && { forEach: [1] }),
  };
  return inPipeline({ tasks: [{ name: "shown", ...needed, ...(!hasKind && { shell: "true" }), ...fields }] });
}

const inEtl = (fields) => inTask({ etl: { from: rows, ...fields } });
const inConnection = (spec) => resource("Connection", "shown", { type: "http", ...spec });

/** The first schema that has every field of a piece decides what it is. */
const MAPS = [
  [PipelineSpec, inPipeline],
  [Task, inTask],
  [Etl, inEtl],
  [Schedule, (schedule) => inPipeline({ schedule })],
  [ConnectionSpec, inConnection],
  [RunSpec, (spec) => pipelineRun("shown", spec)],
];
const LISTS = [
  [Step, (steps) => inEtl({ steps })],
  [Task, (tasks) => inPipeline({ tasks })],
  [Handler, (handlers) => inPipeline({ handlers })],
];

/** The piece in a whole resource, unless it is no part of one. */
export function placed(piece) {
  if (typeof piece !== "object") return undefined;
  const { kind, spec, ...others } = piece;
  if (spec && Object.keys(others).length === 0) {
    const whole = placed(spec);
    return kind === undefined || whole?.kind === kind ? whole : undefined;
  }
  const fields = [piece].flat().flatMap((entry) => Object.keys(entry));
  const [, place] =
    (Array.isArray(piece) ? LISTS : MAPS).find(([{ shape }]) => fields.every((field) => field in shape)) ?? [];
  return place?.(piece);
}
