// Checks every template of a task before anything runs, and notes what the task reads.
import { PipelineEvent } from "../../../../crds/schema/event.ts";
import type { Json, Marks } from "../../../../crds/schema/fields.ts";
import type { Param } from "../../../../crds/schema/param.ts";
import { TaskPhase } from "../../../../crds/schema/run-status.ts";
import { suggest } from "../../../../crds/schema/suggest.ts";
import { Task } from "../../../../crds/schema/task.ts";
import { preview } from "../../canonical.ts";
import { areTooMany, type Path, PlanError, type Problem } from "../../problem.ts";
import { checkExpression } from "../../templates/cel.ts";
import { mapFields, ownerOf } from "../../templates/fields.ts";
import { holdsAirflowTemplate, holdsJinjaBlock } from "../../templates/habits.ts";
import { comparisonsIn, dividesOutputsWhole, quotedAsText } from "../../templates/pitfalls.ts";
import { referencesOf } from "../../templates/references.ts";
import { bindSql } from "../../templates/sql.ts";
import { holdsOurTemplate, parseTemplate, type Template, templateError } from "../../templates/syntax.ts";
import { wrongValue } from "../params.ts";
import type { Node } from "../workflow.ts";

export interface Surroundings {
  task: Task;
  role: "task" | "finally" | "handler";
  params: readonly Param[];
  upstream: {
    /** Of all tasks, upstream or not. */
    names(): string[];
    task(name: string): Task | undefined;
    has(name: string): boolean;
    /** Whether its outputs are a list, as seen from this task. */
    isList(name: string): boolean;
  };
}

const TASK_FIELDS = ["outputs", "phase", "reason", "message"];
const RUN_FIELDS = ["name", "namespace", "pipeline", "trigger", "assets"];
const RESULT_TYPES: Partial<Record<string, RegExp>> = { when: /^(bool|dyn)$/, forEach: /^(list|dyn)/ };

function unknownKey(variable: string, key: string | undefined, known: readonly string[]): string | undefined {
  if (key === undefined || known.includes(key)) return undefined;
  const hyphenated = known.find((name) => name.startsWith(`${key}-`));
  if (hyphenated) return `CEL reads a hyphen as a minus; write ${variable}["${hyphenated}"]`;
  return `${variable} has no "${key}"; ${suggest(key, known)}`;
}

function unreadableTask(name: string, { role, upstream }: Surroundings): string | undefined {
  if (role === "handler") return "a handler runs apart from the tasks; read event.outputs or event.message";
  if (!upstream.task(name)) return unknownKey("tasks", name, upstream.names());
  return upstream.has(name) ? undefined : `"${name}" is not upstream of this task; add it to dependsOn`;
}

function badTaskReference([name, field, key]: string[], around: Surroundings): string | undefined {
  if (name === undefined) return 'name the task, as in tasks.clean.outputs or tasks["by-origin"].outputs';
  const intoList = around.upstream.isList(name) && field === "outputs" && key !== undefined;
  return (
    unreadableTask(name, around) ??
    unknownKey(`tasks.${name}`, field, TASK_FIELDS) ??
    (intoList ? `"${name}" has forEach, so its outputs are a list; write .outputs.map(o, o.${key})` : undefined)
  );
}

function badReference([variable, ...keys]: string[], field: unknown, around: Surroundings): string | undefined {
  switch (variable) {
    case "params":
      return unknownKey(
        variable,
        keys[0],
        around.params.map(({ name }) => name),
      );
    case "tasks":
      return badTaskReference(keys, around);
    case "interval":
      return unknownKey(variable, keys[0], ["start", "end"]);
    case "run":
      if (keys[0] === "phase")
        return around.role === "finally" ? undefined : "only tasks under finally can read run.phase";
      if (keys[0] === "trigger") return unknownKey("run.trigger", keys[1], ["type"]);
      return unknownKey(variable, keys[0], RUN_FIELDS);
    case "event":
      if (around.role !== "handler") return "only a handler has an event";
      return unknownKey(variable, keys[0], PipelineEvent.keyof().options);
    case "outputs":
      return field === "updates" ? undefined : "only updates can read the task's own outputs; write tasks.NAME.outputs";
    case "item":
      return around.task.forEach === undefined || field === "forEach"
        ? "item exists only in the other fields of a task with forEach"
        : undefined;
    default:
      return undefined;
  }
}

/** Why the reference can never equal the literal, if it cannot. */
function neverEqual([variable, name, field]: string[], literal: Json, { params }: Surroundings): string | undefined {
  const param = variable === "params" && field === undefined ? params.find((one) => one.name === name) : undefined;
  const fault = param && wrongValue({ ...param, type: param.type ?? "string" }, literal);
  if (fault) return `the param "${name}" is compared with a value that it never has: ${fault}`;
  const isPhase = variable === "run" ? name === "phase" : variable === "tasks" && field === "phase";
  const phases: readonly Json[] = TaskPhase.options;
  return isPhase && !phases.includes(literal)
    ? `there is no phase ${preview(literal)}; ${suggest(String(literal), TaskPhase.options)}`
    : undefined;
}

function expressionWarnings(expression: string): string[] {
  return dividesOutputsWhole(expression)
    ? ["dividing whole numbers drops the remainder; write double(a) / b to keep it, or int(a) / b if meant"]
    : [];
}

/** About what stands around the templates. */
function textWarnings({ parts }: Template, { template: kind }: Marks, path: Path): string[] {
  const text = parts.join("?");
  const quoted = kind === "sql" && path[1] === "steps" ? quotedAsText(text) : undefined;
  return [
    ...(holdsJinjaBlock(text)
      ? ["{% %} is Jinja, and stays as it is; choose with {{ a ? b : c }}, and repeat with forEach"]
      : []),
    ...(quoted === undefined
      ? []
      : [`in SQL "${quoted}" is a column; write = '${quoted}' for text, or = for a column`]),
  ];
}

/** The references in one expression. Throws at its first fault. */
function referencesIn(expression: string, path: Path, around: Surroundings): string[][] {
  const references = referencesOf(expression);
  const fault = [
    ...references.map((reference) => badReference(reference, path[0], around)),
    ...comparisonsIn(expression).map(({ reference, literal }) => neverEqual(reference, literal, around)),
  ].find(Boolean);
  if (fault) throw templateError(`{{ ${expression} }}: ${fault}`);
  const type = checkExpression(expression);
  if (path.length === 1 && RESULT_TYPES[path[0] as string]?.test(type) === false) {
    throw templateError(
      `{{ ${expression} }} gives a ${type}, but ${path[0]} needs ${path[0] === "when" ? "true or false" : "a list"}`,
    );
  }
  return references;
}

function strayTemplate(text: string, { template }: Marks, path: Path): Problem[] {
  if (template === undefined)
    return holdsOurTemplate(text) && path[0] !== "description"
      ? [{ path, message: "this field does not take templates" }]
      : [];
  const message = "scripts are not rendered; put the template in env and read that variable";
  return holdsOurTemplate(text) || holdsAirflowTemplate(text) ? [{ path, warning: true, message }] : [];
}

function unreadableRows(name: string, around: Surroundings): string | undefined {
  const withoutRows = around.upstream.task(name)?.etl === undefined;
  return (
    unreadableTask(name, around) ??
    (withoutRows ? `"${name}" is not an etl task, so it has no rows; read a path that it writes` : undefined)
  );
}

/** A path that begins with a template may turn out to be relative. */
function isInWorkspace(text: string, { file }: Marks, path: Path, task: Task): boolean {
  if (!file || /^(\/|[a-z][a-z0-9]*:\/\/)/.test(text)) return false;
  return file === "always" || ownerOf(task, path).connection === undefined;
}

type Uses = Pick<Node, "reads" | "listFrom" | "rowsFrom" | "connections" | "hasRelativePath" | "whenPerItem">;

export function checkTemplates(around: Surroundings): Uses & { found: Problem[] } {
  const found: Problem[] = [];
  const references: { field: unknown; reference: string[] }[] = [];
  const rowsFrom = new Set<string>();
  const connections = new Set<string>();
  let hasRelativePath = false;

  const noting = (path: Path, check: () => void): void => {
    if (areTooMany(found)) return;
    try {
      check();
    } catch (error) {
      if (!(error instanceof PlanError)) throw error;
      found.push({ path, message: error.message });
    }
  };
  const visitTemplate = (template: Template, marks: Marks, path: Path): void => {
    const warnings = textWarnings(template, marks, path);
    for (const expression of template.expressions) {
      noting(path, () => {
        references.push(...referencesIn(expression, path, around).map((reference) => ({ field: path[0], reference })));
        warnings.push(...expressionWarnings(expression));
      });
    }
    found.push(...warnings.map((message) => ({ path, warning: true, message })));
    if (marks.template === "sql") bindSql(template, []);
  };
  const visit = (text: string, marks: Marks, path: Path): void => {
    if (marks.rowsOf) {
      const fault = unreadableRows(text, around);
      if (fault) throw templateError(fault);
      rowsFrom.add(text);
    } else if (marks.connection) {
      connections.add(text);
    } else if (marks.template === undefined || marks.template === "script") {
      found.push(...strayTemplate(text, marks, path));
    } else {
      visitTemplate(parseTemplate(text), marks, path);
    }
  };
  mapFields(Task, around.task, (leaf, marks, path) => {
    if (typeof leaf !== "string") return;
    hasRelativePath ||= isInWorkspace(leaf, marks, path, around.task);
    noting(path, () => visit(leaf, marks, path));
  });
  const tasksIn = (some: typeof references): string[] => [
    ...new Set(some.flatMap(({ reference: [variable, name] }) => (variable === "tasks" && name) || [])),
  ];
  const [reads, listFrom] = [tasksIn(references), tasksIn(references.filter(({ field }) => field === "forEach"))];
  const whenPerItem = references.some(({ field, reference: [variable] }) => field === "when" && variable === "item");
  return {
    found,
    reads,
    listFrom,
    rowsFrom: [...rowsFrom],
    connections: [...connections],
    hasRelativePath,
    whenPerItem,
  };
}
