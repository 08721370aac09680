// Judged at each write: an ending stays unless a user asks, and it is the ending of the run without faults.
import { RUNS } from "../../../operator/kube/client/kinds.ts";
import { isEqual } from "../cluster/json.ts";
import { Violation, type World } from "../world.ts";
import { actionsIn, allItemsOf, hasEnded, itemOf, taskIn, unitsOf } from "./status.ts";

/** One attempt and the five that docs/failures.md promises after it. */
const INTERRUPTIONS_ALLOWED = 6;

function* endingsIn(before, run) {
  yield ["the run", before.status, run.status];
  for (const was of before.status.tasks ?? []) {
    const now = taskIn(run, was.name);
    yield [was.name, was, now];
    for (const [index, item] of allItemsOf(was).entries()) yield [`${was.name}[${index}]`, item, itemOf(now, index)];
  }
}

export function watchFinality({ server }: World): void {
  server.listen(RUNS, (change) => {
    const { object: run, before } = change;
    if (!before || run.status === before.status) return;
    const names = run.status.actions?.map(({ name }) => name) ?? [];
    if (new Set(names).size < names.length)
      throw new Violation("final", `${run.metadata.name} did an action twice: ${names}`);
    if (actionsIn(change).some(({ clear, markSucceeded }) => clear ?? markSucceeded)) return;
    for (const [what, was, now] of endingsIn(before, run)) {
      if (
        hasEnded(was) &&
        (now?.phase !== was.phase || now.finishedAt !== was.finishedAt || !isEqual(now.outputs, was.outputs))
      )
        throw new Violation(
          "final",
          `${what} of ${run.metadata.name} had ended as ${was.phase}, and is now ${now?.phase}`,
        );
    }
  });
}

/** An output that nothing reads may go with its Pod, so outputs count through the items that they lead to. */
function summaryOf({ status }): string {
  const task = (one) =>
    `${one.name} ${one.phase}${one.items && one.startedAt ? ` (${allItemsOf(one).map(({ phase }) => phase)})` : ""}`;
  return `${status.phase}: ${status.tasks?.map(task).join(", ") ?? status.message}`;
}

const isSpent = ({ attempts = [] }): boolean =>
  attempts.filter(({ phase, cleared }) => phase === "Interrupted" && !cleared).length >= INTERRUPTIONS_ALLOWED;

/** Why the run may end otherwise, if it may. `exempt` has the same for the runs that it could have called. */
function exemptionOf(change, exempt: Map<string, string>): string | undefined {
  const { spec, status } = change.object;
  const isMarked = actionsIn(change).some(({ markSucceeded }) => markSucceeded);
  if (spec.cancel || spec.cancelFinally || isMarked) return "cancelled or marked";
  const units = (status.tasks ?? []).flatMap(unitsOf);
  if (units.some(isSpent) || status.stopping?.reason === "RunTimedOut") return "out of budget";
  return exempt.get(units.find((unit) => hasEnded(unit) && unit.phase !== "Cancelled" && exempt.has(unit.run))?.run);
}

/** `endings` has one for each Pipeline. The first run of a Pipeline that it lacks sets it. */
export function watchEndings(world: World, endings: Map<string, string>): void {
  const exempt = new Map<string, string>();
  world.server.listen(RUNS, (change) => {
    const { type, object: run, before, origin } = change;
    const { metadata, spec, status } = run;
    if (type === "DELETED" && !origin) exempt.set(metadata.name, "cancelled or marked");
    if (type !== "MODIFIED" || spec.trigger?.type === "Handler") return;
    const exemption = exempt.get(metadata.name) ?? exemptionOf(change, exempt);
    if (exemption) exempt.set(metadata.name, exemption);
    if (!hasEnded(status) || status.finishedAt === before.status.finishedAt) return;
    world.count(`runs ${exemption ?? "compared"}`);
    if (exemption) return;
    const [summary, expected = summary] = [summaryOf(run), endings.get(spec.pipeline)];
    endings.set(spec.pipeline, expected);
    if (summary !== expected)
      throw new Violation(
        "same-ending",
        `${metadata.name} ended as\n  ${summary}\nand without faults as\n  ${expected}`,
      );
  });
}
