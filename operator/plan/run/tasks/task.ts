// One pass over one task.
import type { TaskStatus } from "../../../../crds/schema/run-status.ts";
import { hasEnded } from "../../phases.ts";
import { withDemand } from "../attempts/slots.ts";
import { isExpanded, sharesItems } from "../mapping/item-table.ts";
import { advanceMapped } from "../mapping/mapping.ts";
import { whole } from "../outputs/stored-outputs.ts";
import type { Pass, Unit } from "../pass.ts";
import { hasHadItsTurn } from "../scope.ts";
import { advance, skippedByWhen } from "./advance.ts";
import { withCacheKeys } from "./cache.ts";
import { gateOf } from "./gate.ts";
import { judgeByPast } from "./past.ts";
import { endedAs, halted, orFail } from "./progress.ts";
import { withUpdates } from "./updates.ts";
import { APPROVED } from "./waits.ts";

/** The task ended or still waiting, unless it may begin. */
function heldBack(status: TaskStatus, unit: Unit, pass: Pass): TaskStatus | undefined {
  const { node, stop } = unit;
  if (stop) return halted(status, stop, unit, pass);
  if (pass.stopOf || hasHadItsTurn(pass)) return status;
  // Within a mapped group the rule is judged for each item, as soon as there are items.
  const fellows = node.dependsOn
    .filter((name) => sharesItems(node, pass.workflow.nodes.get(name)))
    .map((name) => pass.tasks.get(name) as TaskStatus);
  if (!fellows.every((fellow) => isExpanded(fellow) || hasEnded(fellow.phase))) return status;
  const gate = fellows.some(isExpanded) ? undefined : gateOf(unit, pass);
  if (gate?.kind === "wait") return status;
  if (gate?.kind === "closed") return endedAs(status, gate.phase, gate, pass);
  return judgeByPast(status, node, pass) ?? (node.whenPerItem ? undefined : skippedByWhen(status, unit, pass));
}

function advanceTask(status: TaskStatus, unit: Unit, pass: Pass): TaskStatus {
  const held = status.startedAt ? undefined : heldBack(status, unit, pass);
  if (held) return held;
  if (unit.node.task.forEach !== undefined) return advanceMapped(whole(status, pass), unit, pass);
  return { ...status, ...advance(status, { ...unit, stop: unit.stop ?? pass.stopOf?.(status.name) }, pass) };
}

export function planTask(before: TaskStatus, unit: Unit, pass: Pass): TaskStatus {
  const advanced = hasEnded(before.phase) ? before : orFail(before, pass, () => advanceTask(before, unit, pass));
  pass.hasBegun ||= before.phase === "Pending" && advanced.phase !== "Pending";
  const status = advanced === before ? before : withCacheKeys(withDemand(advanced, unit.node, pass), pass);
  // An approval is ended by an action, before the pass. A task that was only marked has updated nothing.
  const hasSucceeded =
    status.phase === "Succeeded" && !status.updates && (status !== before || status.reason === APPROVED);
  return hasSucceeded ? orFail(status, pass, () => withUpdates(status, unit, pass)) : status;
}
