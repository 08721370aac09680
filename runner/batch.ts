// Several items in one Pod, one after another. Each has its own result, so one that fails is retried alone.
import type { Assignment, Result } from "../crds/schema/assignment.ts";
import { attempt } from "./attempt.ts";
import { type Delivery, itemHeading, MAX_OUTPUT_BYTES } from "./contract.ts";

/** The results travel together, at the end of the log. */
const MAX_BYTES = 2 * MAX_OUTPUT_BYTES;

const TOO_LARGE: Result = {
  outcome: "Failed",
  reason: "OutputsTooLarge",
  message: `the outputs of one Pod's items must stay under ${MAX_BYTES / 1024} KiB; hand on paths, or lower perPod`,
};

export async function attemptBatch(
  { next = [], ...first }: Assignment,
  delivery: Delivery,
  signal: AbortSignal,
): Promise<Result> {
  const firstEnv = { ...process.env };
  const items: Record<string, Result> = {};
  let room = MAX_BYTES;
  for (const item of [{ assignment: {}, env: {} }, ...next]) {
    const assignment = { ...first, ...item.assignment };
    Object.assign(process.env, firstEnv, item.env);
    console.log(itemHeading(assignment));
    const result = await attempt(assignment, delivery, signal);
    if (signal.aborted) return { ...result, items };
    const bytes = Buffer.byteLength(JSON.stringify(result.outputs ?? {}));
    items[String(assignment.index)] = bytes > room ? TOO_LARGE : result;
    if (bytes <= room) room -= bytes;
  }
  return { outcome: "Succeeded", items };
}
