// What a Pipeline takes from other Pipelines: the one that it is an instance of, and those that it starts or waits for.
import type { Param } from "../../../crds/schema/param.ts";
import { PipelineSpec } from "../../../crds/schema/pipeline.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import type { Handler, Task } from "../../../crds/schema/task.ts";
import type { Problem } from "../problem.ts";
import { overlay, withDefaults } from "./settings.ts";
import { checkShape } from "./shape/shape.ts";
import type { Definition } from "./workflow.ts";

/** The spec of another Pipeline of the namespace, as it was written. */
export type Lookup = (name: string) => unknown;

export const MISSING_BASE = "there is no Pipeline";

const specOf = (name: string, lookup: Lookup): PipelineSpec | undefined => checkShape(PipelineSpec, lookup(name)).value;

function ownParams(own: readonly Param[], base: readonly Param[], problems: Problem[]): Param[] {
  const names = base.map(({ name }) => name);
  for (const [index, { name }] of own.entries()) {
    const message = `the Pipeline in instanceOf has no param "${name}"; ${suggest(name, names)}`;
    if (!names.includes(name)) problems.push({ path: ["params", index, "name"], message });
  }
  // Its own come first, so that a fault in one is reported where it was written.
  const merged = own.map((param): Param => {
    const { valueFrom, ...inherited } = base.find(({ name }) => name === param.name) ?? { valueFrom: undefined };
    return { ...inherited, ...(param.default === undefined && valueFrom && { valueFrom }), ...param };
  });
  return [...merged, ...base.filter(({ name }) => !own.some((param) => param.name === name))];
}

/** The spec with what it inherits filled in. */
export function resolveInstance(spec: PipelineSpec, lookup: Lookup, problems: Problem[]): Definition | undefined {
  const { instanceOf, params = [], defaults, ...own } = spec;
  if (instanceOf === undefined) return spec as Definition;
  const refuse = (message: string): undefined => void problems.push({ path: ["instanceOf"], message });
  if (lookup(instanceOf) === undefined) return refuse(`${MISSING_BASE} "${instanceOf}"; apply it too`);
  const base = specOf(instanceOf, lookup);
  if (!base) return refuse(`the Pipeline "${instanceOf}" is invalid; mend it first`);
  if (base.instanceOf) return refuse(`"${instanceOf}" is itself an instance; name "${base.instanceOf}"`);
  const { schedule: _schedule, paused: _paused, overlap: _overlap, ...inherited } = base;
  return {
    ...overlay(inherited, own),
    ...(own.workspace && { workspace: own.workspace }),
    ...(defaults && { defaults: withDefaults(defaults, base.defaults) }),
    params: ownParams(params, base.params ?? [], problems),
  } as Definition;
}

const SECTIONS = ["tasks", "finally", "handlers"] as const;
const workOf = (spec: PipelineSpec | undefined): (Task | Handler)[] =>
  SECTIONS.flatMap((section): (Task | Handler)[] => spec?.[section] ?? []);

function definitionOf(name: string, lookup: Lookup): Definition | undefined {
  const spec = specOf(name, lookup);
  return spec && resolveInstance(spec, lookup, []);
}

/** A chain of `pipeline` tasks from the end of `trail` that comes back to a Pipeline on it. */
function loopFrom(trail: string[], lookup: Lookup, harmless: Set<string>): string[] | undefined {
  const name = trail.at(-1) as string;
  if (trail.indexOf(name) < trail.length - 1) return trail;
  if (harmless.has(name)) return undefined;
  for (const { pipeline } of workOf(definitionOf(name, lookup))) {
    const loop = pipeline && loopFrom([...trail, pipeline.name], lookup, harmless);
    if (loop) return loop;
  }
  harmless.add(name);
  return undefined;
}

/** The other Pipelines may be applied later, so one that is missing is no fault. */
export function* checkOthers(name: string, spec: Definition, lookup: Lookup): Iterable<Problem> {
  const harmless = new Set<string>();
  for (const section of SECTIONS) {
    for (const [index, { pipeline, sensor }] of (spec[section] ?? []).entries()) {
      const loop = pipeline && loopFrom([name, pipeline.name], lookup, harmless);
      const message = `these Pipelines start each other: ${loop?.join(" → ")}; remove one of the tasks`;
      if (loop) yield { path: [section, index, "pipeline", "name"], message };

      const { name: other, task } = sensor?.pipeline ?? {};
      const tasks = other && task ? workOf(definitionOf(other, lookup)).map((work) => work.name) : [];
      if (task && tasks.length > 0 && !tasks.includes(task)) {
        const fault = `the Pipeline "${other}" has no task "${task}"; ${suggest(task, tasks)}`;
        yield { path: [section, index, "sensor", "pipeline", "task"], warning: true, message: fault };
      }
    }
  }
}
