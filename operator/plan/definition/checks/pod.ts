// Faults in a task's Pod settings that would otherwise show only when its Job is created.
import { LABELS } from "../../../../crds/schema/resource.ts";
import { suggest } from "../../../../crds/schema/suggest.ts";
import type { Task } from "../../../../crds/schema/task.ts";
import type { Problem } from "../../problem.ts";
import { parseQuantity } from "../../quantity.ts";

export const WORKSPACE_PATH = "/workspace";
const LABEL_VALUE = /^([A-Za-z0-9]([-\w.]{0,61}[A-Za-z0-9])?)?$/;

function* checkEnv({ env = [] }: Task): Iterable<Problem> {
  for (const [index, { name, value, valueFrom }] of env.entries()) {
    if (name.startsWith("LEAT_"))
      yield { path: ["env", index, "name"], message: "names that start with LEAT_ are Leat's own; choose another" };
    if (value === undefined && !valueFrom)
      yield { path: ["env", index], message: 'needs value or valueFrom; for an empty variable write value: ""' };
  }
}

function* checkLabels({ labels = {} }: Task): Iterable<Problem> {
  for (const [label, value] of Object.entries(labels)) {
    const path = ["labels", label];
    if ((Object.values(LABELS) as string[]).includes(label))
      yield { path, message: "Leat sets this label itself; remove it" };
    else if (!LABEL_VALUE.test(value) && !value.includes("{{"))
      yield { path, message: "must be at most 63 letters, digits, -, _ and dots; use an annotation for other text" };
  }
}

function* checkVolumes({ volumes = [], volumeMounts = [] }: Task): Iterable<Problem> {
  const names = volumes.map(({ name }) => name);
  for (const [index, { name, mountPath }] of volumeMounts.entries()) {
    if (!names.includes(name))
      yield { path: ["volumeMounts", index, "name"], message: `there is no volume "${name}"; ${suggest(name, names)}` };
    if (mountPath === WORKSPACE_PATH) {
      const message = "the workspace is mounted here; name its claim in spec.workspace.claim";
      yield { path: ["volumeMounts", index, "mountPath"], message };
    }
  }
}

function* checkResources({ resources: { requests = {}, limits = {} } = {}, retry }: Task): Iterable<Problem> {
  for (const [kind, { memory }] of Object.entries({ requests, limits })) {
    const message = `${memory} is less than a mebibyte, as m means a thousandth of a byte; write Mi or Gi`;
    if (memory && parseQuantity(memory) < 2 ** 20) yield { path: ["resources", kind, "memory"], message };
  }
  for (const [name, request] of Object.entries(requests)) {
    const limit = limits[name];
    if (limit !== undefined && parseQuantity(request) > parseQuantity(limit))
      yield { path: ["resources", "requests", name], message: `is above its limit of ${limit}; raise that` };
  }
  const memory = limits.memory ?? requests.memory;
  if (retry?.memory && (memory === undefined || parseQuantity(memory) > parseQuantity(retry.memory.max)))
    yield { path: ["retry", "memory"], message: "needs a resources.limits.memory below max, to start from" };
  if (retry?.memory && !retry.limit && !retry.rules)
    yield { path: ["retry", "memory"], warning: true, message: "has no effect without retry.limit" };
}

export const checkPod = (task: Task): Problem[] =>
  [checkEnv, checkLabels, checkVolumes, checkResources].flatMap((check) => [...check(task)]);
