// Several items to a Pod. Each keeps its own attempt, result and retries, and they share a Job.
import type { NextItem } from "../../../../crds/schema/assignment.ts";
import { canonicalJson } from "../../canonical.ts";
import type { Node } from "../../definition/workflow.ts";
import { MAX_STRING_BYTES } from "../attempts/launch.ts";
import type { Launch, Pass } from "../pass.ts";

const differs = (a: unknown, b: unknown): boolean => canonicalJson(a) !== canonicalJson(b);

/** The launch of this pass that has room for another of the task's items. */
export function openBatch({ name, task }: Node, { launches }: Pass): Launch | undefined {
  const last = launches.at(-1);
  const hasRoom = last?.attempt.task === name && (last.attempt.next?.length ?? 0) + 1 < (task.mapping?.perPod ?? 1);
  return hasRoom ? last : undefined;
}

/** Adds the item to the batch, unless it needs another kind of Pod or the assignment would grow too large. */
export function joins(batch: Launch, { attempt, work, env, pod }: Launch): boolean {
  if (work.kind === "container" || differs(pod, batch.pod)) return false;
  const changed = <T extends object>(own: T, first: T): Partial<T> =>
    Object.fromEntries(
      Object.entries(own).filter(([key, value]) => differs(value, first[key as keyof T])),
    ) as Partial<T>;
  const values = (variables: Launch["env"]): Record<string, string> =>
    Object.fromEntries(variables.flatMap(({ name, value }) => (value === undefined ? [] : [[name, value]])));
  const item: NextItem = {
    assignment: changed({ ...attempt, work }, { ...batch.attempt, work: batch.work as typeof work }),
    env: changed(values(env), values(batch.env)) as Record<string, string>,
  };
  const next = [...(batch.attempt.next ?? []), item];
  if (Buffer.byteLength(JSON.stringify([batch.work, next])) > MAX_STRING_BYTES) return false;
  batch.attempt.next = next;
  return true;
}
