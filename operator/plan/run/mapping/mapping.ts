// A task with `forEach`: each item is a unit of its own.
import type { Json } from "../../../../crds/schema/fields.ts";
import { exceeds } from "../../../../crds/schema/percentage.ts";
import type { Progress, TaskStatus } from "../../../../crds/schema/run-status.ts";
import { preview } from "../../canonical.ts";
import { needsPod } from "../../definition/workflow.ts";
import { hasEnded } from "../../phases.ts";
import { PlanError } from "../../problem.ts";
import { freeSlots, runIsFull } from "../attempts/slots.ts";
import { reserveItems, roomForItems } from "../budget.ts";
import type { Pass, Unit } from "../pass.ts";
import { hasHadItsTurn } from "../scope.ts";
import { advance, skippedByWhen } from "../tasks/advance.ts";
import { gateOf } from "../tasks/gate.ts";
import { endedAs, halted, orFail } from "../tasks/progress.ts";
import { openBatch } from "./batch.ts";
import { groupDoor } from "./group-door.ts";
import { listOf } from "./item-list.ts";
import { ItemTable, isExpanded } from "./item-table.ts";

/** An item that has not begun. It stays Pending while its group or a limit holds it back. */
function beginItem(waiting: Progress, unit: Unit, enters: () => boolean, pass: Pass): Progress {
  const gate = unit.node.mappedGroup ? gateOf(unit, pass) : undefined;
  if (gate?.kind === "closed") return endedAs(waiting, gate.phase, gate, pass);
  if (gate?.kind === "wait" || !enters()) return waiting;
  const next = orFail(
    waiting,
    pass,
    () => (unit.node.whenPerItem && skippedByWhen(waiting, unit, pass)) || advance(waiting, unit, pass),
  );
  const gotNoPod = needsPod(unit.node.task) && next.attempts === waiting.attempts;
  return gotNoPod && !hasEnded(next.phase) ? waiting : next;
}

function advanceItems(table: ItemTable, list: Json[], unit: Unit, pass: Pass): void {
  const { node } = unit;
  const unitAt = (index: number): Unit => ({
    node,
    item: { index, value: list[index] as Json },
    stop: unit.stop ?? pass.stopOf?.(node.name, index),
  });
  // Those under way come first, so that they have freed their slots before a new one asks.
  for (const { index } of table.underWay) table.set(index, advance(table.get(index), unitAt(index), pass));

  let room = roomForItems(node, table.underWay.length, pass);
  const hasPod = (): boolean =>
    !needsPod(node.task) || freeSlots(node, pass) > 0 || openBatch(node, pass) !== undefined;
  const door = groupDoor(node, pass);
  for (const index of table.positions((phase) => phase === "Pending")) {
    const waiting = table.get(index);
    if (unit.stop) table.set(index, halted(waiting, unit.stop, unit, pass));
    else if (pass.stopOf || room <= 0 || !hasPod() || hasHadItsTurn(pass)) return;
    else {
      const refused = pass.refusals.get(node.name)?.count;
      const next = beginItem(waiting, unitAt(index), () => door(index), pass);
      if (next !== waiting) table.set(index, next);
      pass.hasBegun ||= next !== waiting;
      if ((next !== waiting && !hasEnded(next.phase)) || pass.refusals.get(node.name)?.count !== refused) room--;
    }
  }
}

function inProgress(table: ItemTable, about: (index: number) => string, { node }: Unit, pass: Pass): Partial<Progress> {
  const { underWay, total } = table;
  const ended = table.positions(hasEnded).length;
  const count = `${ended} of ${total} items ended`;
  const stuck = underWay.find(({ phase }) => phase !== "Running");
  const phase = underWay.some((item) => item.phase === "Running") ? "Running" : (stuck?.phase ?? "Waiting");
  if (stuck) return { phase, reason: stuck.reason, message: `${count}; ${about(stuck.index)}` };
  if (underWay.length > 0) return { phase, reason: undefined, message: count };
  const obstacle = pass.refusals.get(node.name)?.obstacle ?? (freeSlots(node, pass) <= 0 ? runIsFull(pass) : undefined);
  if (obstacle) return { phase, reason: obstacle.reason, message: `${count}; ${obstacle.message}` };
  return { phase: "Pending", reason: undefined, message: ended > 0 ? count : undefined };
}

function conclude(
  status: TaskStatus,
  table: ItemTable,
  about: (index: number) => string,
  unit: Unit,
  pass: Pass,
): TaskStatus {
  const { total } = table;
  const [failed = [], blocked = [], skipped = [], cancelled = []] = [
    "Failed",
    "UpstreamFailed",
    "Skipped",
    "Cancelled",
  ].map((wanted) => table.positions((phase) => phase === wanted));
  const bad = [...failed, ...blocked];
  const [first = 0] = bad.filter((index) => table.get(index).reason).concat(bad);
  const failure = `${bad.length} of ${total} items failed; ${about(first)}`;
  if (exceeds(bad.length, total, unit.node.task.mapping?.tolerance ?? "0%")) {
    const phase = failed.length > 0 ? "Failed" : "UpstreamFailed";
    return endedAs(status, phase, { reason: table.get(first).reason, message: failure }, pass);
  }
  const stop = unit.stop ?? table.get(cancelled[0] ?? 0);
  if (cancelled.length > 0) return endedAs(status, "Cancelled", stop, pass);
  if (skipped.length === total)
    return endedAs(status, "Skipped", { reason: "AllItemsSkipped", message: `all ${total} items were skipped` }, pass);
  if (bad.length > 0) return endedAs(status, "Succeeded", { reason: "FailuresTolerated", message: failure }, pass);
  const message = `${total} ${total === 1 ? "item" : "items"}${skipped.length > 0 ? `, ${skipped.length} skipped` : ""}`;
  return endedAs(status, "Succeeded", { message }, pass);
}

/** A rule such as AllDone lets a task through whose list was never made. As in Airflow, it shares the maker's fate. */
function withoutList(status: TaskStatus, error: unknown, { node }: Unit, pass: Pass): TaskStatus {
  const makers = node.listFrom
    .flatMap((name) => pass.tasks.get(name) ?? [])
    .filter(({ phase }) => phase !== "Succeeded");
  const maker = makers.find(({ phase }) => phase !== "Skipped") ?? makers[0];
  if (!maker || !(error instanceof PlanError) || error.reason !== "TemplateError") throw error;
  const message = `forEach has no list, as ${maker.name} is ${maker.phase}`;
  return endedAs(
    status,
    maker.phase === "Skipped" ? "Skipped" : "UpstreamFailed",
    { reason: "NoItems", message },
    pass,
  );
}

export function advanceMapped(before: TaskStatus, unit: Unit, pass: Pass): TaskStatus {
  let list: Json[];
  try {
    list = listOf(unit, pass);
  } catch (error) {
    return withoutList(before, error, unit, pass);
  }
  if (!isExpanded(before)) reserveItems(list.length, unit.node.name, pass);
  const begun = { ...before, startedAt: before.startedAt ?? pass.clock.stamp };
  if (list.length === 0)
    return endedAs(
      { ...begun, items: undefined },
      "Skipped",
      { reason: "NoItems", message: "forEach gave an empty list" },
      pass,
    );

  const table = new ItemTable(before, list.length);
  advanceItems(table, list, unit, pass);
  const status = { ...begun, ...table.pack() };
  const about = (index: number): string => {
    const { message } = table.get(index);
    return `item ${index} (${preview(list[index])})${message ? `: ${message}` : ""}`;
  };
  return table.positions(hasEnded).length < table.total
    ? { ...status, ...inProgress(table, about, unit, pass) }
    : conclude(status, table, about, unit, pass);
}
