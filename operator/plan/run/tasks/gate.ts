// Whether a task, or an item in a mapped group, that has not begun may begin.
import type { JsonObject } from "../../../../crds/schema/fields.ts";
import type { TaskStatus } from "../../../../crds/schema/run-status.ts";
import { reachable } from "../../definition/graph.ts";
import { hasEnded } from "../../phases.ts";
import { seenFrom, sharesItems } from "../mapping/item-table.ts";
import { whole } from "../outputs/stored-outputs.ts";
import type { Pass, Unit } from "../pass.ts";
import { verdictOf } from "./rules.ts";

export type Gate =
  | { kind: "wait" }
  | { kind: "open" }
  | { kind: "closed"; phase: "Skipped" | "UpstreamFailed"; reason: string; message: string };

function leavesOut(branch: TaskStatus, name: string, pass: Pass): boolean {
  if (branch.phase !== "Succeeded") return false;
  // A mapped branch follows what any of its items does, and one that was marked as succeeded follows nothing.
  const chosen = [whole(branch, pass).outputs]
    .flat()
    .flatMap((outputs) => (outputs as JsonObject | null)?.follow ?? []) as string[];
  const { groups, dependants } = pass.workflow;
  return !reachable(
    dependants,
    chosen.flatMap((one) => (groups.has(one) ? groups.rootsOf(one) : one)),
  ).has(name);
}

export function gateOf(unit: Unit, pass: Pass): Gate {
  const { node } = unit;
  const statusOf = (name: string): TaskStatus => seenFrom(unit, name, pass);
  const upstream = node.dependsOn.map(statusOf);

  // A branch outranks every rule, so no verdict stands until each has chosen.
  const branches = upstream.filter(({ name }) => pass.workflow.nodes.get(name)?.task.branch !== undefined);
  const declined = branches.find((branch) => leavesOut(branch, node.name, pass));
  if (declined)
    return {
      kind: "closed",
      phase: "Skipped",
      reason: "BranchNotTaken",
      message: `${declined.name} ${declined.message ?? "chose others"}`,
    };
  if (!branches.every(({ phase }) => hasEnded(phase))) return { kind: "wait" };

  const rule = node.task.triggerRule ?? "AllSuccess";
  const verdict = verdictOf(
    rule,
    upstream.map(({ phase }) => phase),
  );
  if (verdict === undefined) return { kind: "wait" };
  if (verdict === "Run") {
    // A rule such as OneSuccess can open early, but what the task reads must not depend on who finished first.
    const isJudgedLater = (name: string): boolean => !unit.item && sharesItems(node, pass.workflow.nodes.get(name));
    return [...node.reads, ...node.rowsFrom].every((name) => isJudgedLater(name) || hasEnded(statusOf(name).phase))
      ? { kind: "open" }
      : { kind: "wait" };
  }
  const ended = upstream.filter(({ phase }) => hasEnded(phase));
  const telling = ended.some(({ phase }) => phase !== "Succeeded")
    ? ended.filter(({ phase }) => phase !== "Succeeded")
    : ended;
  const causes = telling.slice(0, 3).map(({ name, phase }) => `${name} is ${phase}`);
  return { kind: "closed", phase: verdict, reason: "RuleNotMet", message: `${rule} cannot hold: ${causes.join(", ")}` };
}
