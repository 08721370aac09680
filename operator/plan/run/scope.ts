// What a task's templates can read.
import type { PipelineEvent } from "../../../crds/schema/event.ts";
import type { Json, Rendered } from "../../../crds/schema/fields.ts";
import type { TaskStatus } from "../../../crds/schema/run-status.ts";
import { Task } from "../../../crds/schema/task.ts";
import type { Node } from "../definition/workflow.ts";
import { PlanError } from "../problem.ts";
import { taskOf } from "../runs.ts";
import { endOf, startOf } from "../schedule/timetable.ts";
import { type Scope, toCel } from "../templates/cel.ts";
import { type DateVariables, dateVariables } from "../templates/dates.ts";
import { render } from "../templates/render.ts";
import { templateError } from "../templates/syntax.ts";
import { DAY } from "../time.ts";
import { seenFrom, sharesItems } from "./mapping/item-table.ts";
import { openedIfKept, whole } from "./outputs/stored-outputs.ts";
import type { Pass, Unit } from "./pass.ts";

export const firstDay = ({ interval, workflow }: Pass): string => workflow.zone.dayOf(startOf(interval));

function dates({ interval, workflow: { timetable, zone } }: Pass): DateVariables {
  const [start, end] = [startOf(interval), endOf(interval)];
  return dateVariables(start, end, timetable?.before(start) ?? start - (end - start || DAY), zone);
}

/** What an event lacks is empty, so that one handler can serve every kind. */
const BLANK_EVENT = { run: "", task: "", alert: "", reason: "", message: "", outputs: {}, suppressed: 0 };

/** An event carries only small outputs. Larger ones are read from its run, unless the task has been cleared since. */
function outputsOfEvent({ type, outputs, run: name, task, at }: PipelineEvent, { world }: Pass): Json | undefined {
  if (outputs !== undefined || !name || !task || (type !== "Success" && type !== "Failure")) return outputs;
  const run = world.run(name);
  const status = taskOf(run, task);
  if (!run || !status?.finishedAt || Date.parse(status.finishedAt) > Date.parse(at)) return undefined;
  const found = openedIfKept(status, run, world);
  return found.storedOutputs ? undefined : found.outputs;
}

const conversions = new WeakMap<Pass, Map<Json, unknown>>();

/** Many tasks may read one large value in a pass. */
function converted(value: Json, pass: Pass): unknown {
  const known = conversions.get(pass) ?? new Map<Json, unknown>();
  if (!known.has(value)) conversions.set(pass, known.set(value, toCel(value)));
  return known.get(value);
}

function taskView({ phase, reason = "", message = "", outputs }: TaskStatus, isList: boolean, pass: Pass): unknown {
  return new Map(Object.entries({ phase, reason, message, outputs: converted(outputs ?? (isList ? [] : {}), pass) }));
}

/** The steps of templates after which a pass begins nothing more. */
const STEPS_PER_TURN = 2_000_000;

/** Whether what has not begun is left to the next pass, so that other runs have their turn between. */
export const hasHadItsTurn = ({ hasBegun = false, meter, listSteps = 0 }: Pass): boolean =>
  hasBegun && meter.steps - listSteps > STEPS_PER_TURN;

function createScope(node: Node, pass: Pass): Scope {
  const { run, workflow, interval, outcome = "Running" } = pass;
  const { trigger } = run.spec;
  const params = (workflow.spec.params ?? []).map(({ name, type }): [string, unknown] => {
    const value = pass.params[name] ?? null;
    // A number that happens to be whole must still divide as a number.
    return [name, type === "number" ? value : converted(value, pass)];
  });
  return {
    params: new Map(params),
    tasks: new Map(
      node.reads.map((name) => [
        name,
        taskView(
          whole(pass.tasks.get(name) as TaskStatus, pass),
          workflow.nodes.get(name)?.task.forEach !== undefined,
          pass,
        ),
      ]),
    ),
    run: toCel({
      name: run.metadata.name,
      namespace: run.metadata.namespace,
      pipeline: run.spec.pipeline,
      phase: outcome,
      trigger: { type: trigger?.type ?? "Manual" },
      assets: trigger?.assets?.map(({ name }) => name) ?? [],
    }),
    event:
      trigger?.event && toCel({ ...BLANK_EVENT, ...trigger.event, outputs: outputsOfEvent(trigger.event, pass) ?? {} }),
    interval: { start: new Date(interval.start), end: new Date(interval.end) },
    zone: workflow.zone,
    meter: pass.meter,
    ...dates(pass),
  };
}

/** A mapped task renders many items in one pass, and converting the inputs for each would cost their square. */
const scopes = new WeakMap<Pass, Map<Node, Scope>>();

function scopeOf(unit: Unit, pass: Pass): Scope {
  const { node, item, outputs = {} } = unit;
  const known = scopes.get(pass) ?? new Map<Node, Scope>();
  const scope = known.get(node) ?? createScope(node, pass);
  scopes.set(pass, known.set(node, scope));
  const fellows = item ? node.reads.filter((name) => sharesItems(node, pass.workflow.nodes.get(name))) : [];
  const own = fellows.map((name): [string, unknown] => [name, taskView(seenFrom(unit, name, pass), false, pass)]);
  const tasks = own.length > 0 ? new Map([...(scope.tasks as Map<string, unknown>), ...own]) : scope.tasks;
  return { ...scope, tasks, item: item && toCel(item.value), outputs: toCel(outputs) };
}

function missingKeyHint(node: Node, pass: Pass): string {
  const states = node.reads.map((name) => {
    const { phase, outputs } = whole(pass.tasks.get(name) as TaskStatus, pass);
    const keys = Object.keys((Array.isArray(outputs) ? outputs.find(Boolean) : outputs) ?? {});
    return `${name} is ${phase} with ${keys.length > 0 ? `the outputs ${keys.slice(0, 20).join(", ")}` : "no outputs"}`;
  });
  return `${states.map((state) => `; ${state}`).join("")}; for a value that may be missing, write .?key.orValue(default)`;
}

/** Renders some of a task's fields. */
export function renderFields<T extends Partial<Task>>(fields: T, unit: Unit, pass: Pass): Rendered<T> {
  try {
    return render(Task, fields, scopeOf(unit, pass), (name) => pass.world.connection(name)?.spec.type === "http");
  } catch (error) {
    if (!(error instanceof PlanError) || !error.message.includes("No such key")) throw error;
    throw templateError(error.message + missingKeyHint(unit.node, pass));
  }
}
