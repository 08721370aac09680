// Rules about one task that its schema cannot state.
import { resourceName } from "../../../../crds/schema/resource.ts";
import { suggest } from "../../../../crds/schema/suggest.ts";
import { Settings, type Task } from "../../../../crds/schema/task.ts";
import { isMap, preview } from "../../canonical.ts";
import type { Problem } from "../../problem.ts";
import { isWhole, parseTemplate } from "../../templates/syntax.ts";
import { parseDuration, parseMoment } from "../../time.ts";
import { needsPod } from "../workflow.ts";
import { checkPod } from "./pod.ts";

export const MOMENT = "a moment with its zone, such as 2026-01-01T06:00:00Z";

const hasTemplate = (value: unknown): value is string => typeof value === "string" && value.includes("{{");

function isOneTemplate(value: unknown): boolean {
  try {
    return hasTemplate(value) && isWhole(parseTemplate(value));
  } catch {
    // Its syntax is reported with the other templates.
    return true;
  }
}

/** Why `name` cannot be followed by a branch with these dependants, if it cannot. */
export function unfollowable(name: unknown, dependants: readonly string[]): string | undefined {
  if (typeof name !== "string") return `a branch follows tasks by name, not ${preview(name)}`;
  return dependants.includes(name)
    ? undefined
    : `"${name}" is not one of the tasks that depend directly on this one; ${suggest(name, dependants)}`;
}

function* checkControl({ when, forEach, branch }: Task, dependants: readonly string[]): Iterable<Problem> {
  if (when !== undefined && typeof when !== "boolean" && !isOneTemplate(when)) {
    yield {
      path: ["when"],
      message: "must be one template that gives true or false, such as \"{{ params.env == 'prod' }}\"",
    };
  }
  const lists = isMap(forEach) && Object.keys(forEach).length > 0 ? Object.values(forEach) : [forEach ?? []];
  if (!lists.every((list) => Array.isArray(list) || isOneTemplate(list))) {
    yield {
      path: ["forEach"],
      message: 'must be a list, or one template that gives a list, such as "{{ params.regions }}", or a map of those',
    };
  }
  for (const name of branch === undefined ? [] : [branch].flat()) {
    const message = hasTemplate(name) ? undefined : unfollowable(name, dependants);
    if (message) yield { path: ["branch"], message };
  }
}

function* checkSensor({ sensor, timeout }: Task): Iterable<Problem> {
  if (sensor?.until !== undefined && !hasTemplate(sensor.until) && Number.isNaN(parseMoment(sensor.until)))
    yield { path: ["sensor", "until"], message: `must be ${MOMENT}` };
  if (sensor?.every !== undefined && parseDuration(sensor.every) === 0)
    yield { path: ["sensor", "every"], message: "must be longer than 0" };
  if (sensor?.onTimeout && timeout === undefined)
    yield { path: ["sensor", "onTimeout"], message: "needs the task's timeout" };
  if (sensor?.path?.startsWith("~/"))
    yield { path: ["sensor", "path"], message: "~ is not expanded; write a path in the workspace, or an absolute one" };
  if (/^https?:\/\//.test(sensor?.path ?? ""))
    yield { path: ["sensor", "path"], message: "is a URL; wait for it with sensor.http" };
}

export const isAssetName = (name: string): boolean => resourceName.safeParse(name).success;
export const ASSET_NAME = "at most 63 lower-case letters, digits, hyphens and dots";

function* checkWork(task: Task): Iterable<Problem> {
  const { mapping, container, sensor, cache, updates = [] } = task;
  for (const field of ["timeout", "startTimeout"] as const) {
    const duration = task[field];
    if (duration && parseDuration(duration) === 0) yield { path: [field], message: "must be longer than 0" };
  }
  if (mapping?.perPod && (container || sensor || !needsPod(task)))
    yield { path: ["mapping", "perPod"], message: "is for scripts and other tasks of the runner's; remove it" };
  if (cache && (sensor || !needsPod(task)))
    yield { path: ["cache"], message: "is for tasks that do work in a Pod; remove it" };
  for (const field of ["poolSlots", "priority"] as const) {
    if (task[field] !== undefined && !task.pool) yield { path: [field], message: "needs pool" };
  }
  for (const [index, name] of updates.entries()) {
    if (!hasTemplate(name) && !isAssetName(name)) yield { path: ["updates", index], message: `must be ${ASSET_NAME}` };
  }
}

function* checkUnused(own: Task): Iterable<Problem> {
  if (own.triggerRule !== undefined && !own.dependsOn?.length && !own.group) {
    yield { path: ["triggerRule"], warning: true, message: "has no effect without dependsOn" };
  }
  if (needsPod(own)) return;
  const waits = own.sensor ?? own.approval ?? own.pipeline;
  for (const field of Settings.keyof().options) {
    if (own[field] === undefined || (field === "timeout" && waits)) continue;
    yield { path: [field], warning: true, message: "has no effect, since this task runs no Pod" };
  }
}

/** `task` has the defaults laid under it; `own` is as it was written. */
export function checkTask(task: Task, own: Task, followable: readonly string[]): Problem[] {
  return [
    ...checkControl(task, followable),
    ...checkSensor(task),
    ...checkWork(task),
    ...checkPod(task),
    ...checkUnused(own),
  ];
}
