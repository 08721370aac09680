// How much a run's tasks may hand on.
import type { Json } from "../../../../crds/schema/fields.ts";
import { sizeOf } from "../../../../crds/schema/size.ts";
import { PlanError } from "../../problem.ts";
import type { Followed } from "../attempts/attempt.ts";
import type { Pass } from "../pass.ts";
import { MAX_RUN_OUTPUT_BYTES } from "./pieces.ts";

/** Of one task. Larger outputs are kept outside the status, which is written whole on every change. */
export const MAX_INLINE_BYTES = 64 * 1024;

/** Of a whole run, while none can be stored. */
const MAX_UNSTORED_BYTES = 256 * 1024;

const TOO_LARGE = {
  reason: "OutputsTooLarge",
  message: `the outputs of one run must stay under ${MAX_RUN_OUTPUT_BYTES / 2 ** 20} MiB together; write the data to files and hand on paths`,
};

/** A mapped task's list is made anew on each pass, of the same entries. */
const sizes = new WeakMap<object, number>();

export function bytesOf(outputs: Json | undefined): number {
  if (typeof outputs !== "object" || outputs === null) return outputs === null ? "null".length : sizeOf(outputs);
  if (Array.isArray(outputs)) return outputs.reduce<number>((sum, own) => sum + bytesOf(own) + 1, 1);
  const known = sizes.get(outputs);
  if (known !== undefined) return known;
  // Most items have no outputs, and remembering each of those costs more than it saves.
  if (Object.keys(outputs).length === 0) return "{}".length;
  const size = sizeOf(outputs);
  sizes.set(outputs, size);
  return size;
}

function fitsInline(size: number, pass: Pass): boolean {
  pass.inlineRoom ??= (pass.run.status?.tasks ?? []).reduce(
    (room, { outputs, storedOutputs }) => room - bytesOf(storedOutputs?.recent ?? outputs),
    MAX_UNSTORED_BYTES,
  );
  if (size > Math.min(MAX_INLINE_BYTES, Math.max(pass.inlineRoom, "{}".length))) return false;
  pass.inlineRoom -= size;
  return true;
}

/** Takes room for the outputs, or says why there is none. */
function refusalOf(outputs: Json | undefined, pass: Pass): { reason: string; message: string } | undefined {
  const size = bytesOf(outputs);
  pass.outputRoom ??= (pass.run.status?.tasks ?? []).reduce(
    (room, task) => room - (task.storedOutputs?.bytes ?? bytesOf(task.outputs)),
    MAX_RUN_OUTPUT_BYTES,
  );
  if (size > pass.outputRoom) return TOO_LARGE;
  if (pass.storeFault && !fitsInline(size, pass))
    return {
      reason: "OutputsNotStored",
      message: `its outputs need a ConfigMap, which was refused: ${pass.storeFault}`,
    };
  pass.outputRoom -= size;
  return undefined;
}

/** Fails an attempt whose outputs cannot be kept. */
export function admitOutputs({ outputs, ...followed }: Followed, pass: Pass): Followed {
  const refusal = outputs && refusalOf(outputs, pass);
  if (!refusal) return { ...followed, outputs };
  return followed.attempt.phase === "Succeeded"
    ? { attempt: { ...followed.attempt, phase: "Failed", ...refusal } }
    : followed;
}

/** The same for outputs that the planner takes from elsewhere. */
export function fitsRun<T extends Json | undefined>(outputs: T, pass: Pass): T {
  const refusal = refusalOf(outputs, pass);
  if (refusal) throw new PlanError(refusal.reason, refusal.message);
  return outputs;
}
