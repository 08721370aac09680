// The Assets that a task updates. Each is on record in the run until the Asset has its event, so none is lost.
import type { TaskStatus } from "../../../../crds/schema/run-status.ts";
import { digest, preview } from "../../canonical.ts";
import { ASSET_NAME, isAssetName } from "../../definition/checks/task.ts";
import { PlanError } from "../../problem.ts";
import { lineageOf, originOf } from "../../runs.ts";
import { listOf } from "../mapping/item-list.ts";
import { itemsOf } from "../mapping/item-table.ts";
import type { Pass, Unit } from "../pass.ts";
import { renderFields } from "../scope.ts";

const MAX_UPDATES = 1000;

/** For a task that has just succeeded. A mapped one updates each Asset once, whichever items name it. */
export function withUpdates(status: TaskStatus, { node }: Unit, pass: Pass): TaskStatus {
  const { updates } = node.task;
  if (!updates) return status;
  const table = status.items && itemsOf(status);
  const list = table ? listOf({ node }, pass) : [];
  const units = table
    ?.positions((phase) => phase === "Succeeded")
    .map((index): Unit => ({ node, item: { index, value: list[index] ?? null }, outputs: table.get(index).outputs }));
  const rendered = (units ?? [{ node, outputs: status.outputs }]).map((unit) => renderFields({ updates }, unit, pass));
  const names = [...new Set(rendered.flatMap((fields) => fields.updates))].filter((name) => name !== "");
  const bad = names.find((name) => !isAssetName(name));
  if (bad) throw new PlanError("InvalidAsset", `updates gave ${preview(bad)}, but an Asset's name is ${ASSET_NAME}`);
  if (names.length > MAX_UPDATES)
    throw new PlanError("InvalidAsset", `updates gave ${names.length} Assets, and the limit is ${MAX_UPDATES}`);
  return { ...status, updates: names.map((asset) => ({ asset })) };
}

export const isPublished = ({ updates = [] }: TaskStatus): boolean => updates.every(({ event }) => event !== undefined);

export function publish(status: TaskStatus, { run, world, requests }: Pass): TaskStatus {
  if (isPublished(status)) return status;
  const id = digest([originOf(run).uid, status.name, status.clears], 16);
  const updates = status.updates?.map(({ asset, event: known }) => {
    const event = known ?? world.asset(asset)?.status?.events?.find((one) => one.id === id)?.number;
    if (event === undefined)
      requests.push({
        kind: "publish",
        asset,
        event: { id, run: run.metadata.name, task: status.name, through: lineageOf(run) },
      });
    return { asset, event };
  });
  return { ...status, updates };
}
