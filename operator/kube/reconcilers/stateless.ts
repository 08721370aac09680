// The passes that keep nothing between them: each plans one status, and saves it.
import { planAsset } from "../../plan/assets.ts";
import { planBackfill } from "../../plan/backfill.ts";
import { Clock } from "../../plan/time.ts";
import { toWorkOn, unlessDeleted } from "../caches/resources.ts";
import { ASSETS, BACKFILLS, CONNECTIONS, POOLS } from "../client/kinds.ts";
import { confirmAbsences } from "./absences.ts";
import type { Context } from "./context.ts";
import { carryOut } from "./requests.ts";
import { catchUp, isJustRestored } from "./restored.ts";
import { saveStatus } from "./status.ts";

export async function reconcileBackfill(key: string, context: Context): Promise<number | undefined> {
  const { api, resources, reporter, now } = context;
  const { world } = resources.viewFor("backfill", key);
  const backfill = toWorkOn(unlessDeleted(resources.backfills.get(key)));
  if (!backfill) return undefined;
  if (isJustRestored(backfill)) await catchUp(backfill.metadata.namespace, backfill.spec.pipeline, context);
  const seen = backfill.status?.active?.flatMap(({ run, created }) => (created ? run : [])) ?? [];
  await confirmAbsences(backfill.metadata.namespace, seen, context);
  const { status, requests, wakeAt } = planBackfill(backfill, world, now());
  await saveStatus(api, BACKFILLS, resources.backfills, backfill, status);
  reporter.backfillChanged(backfill, status);
  await carryOut(requests, backfill.metadata.namespace, context);
  return wakeAt;
}

export async function reconcileAsset(key: string, { api, resources: { assets }, now }: Context): Promise<undefined> {
  const asset = toWorkOn(assets.get(key));
  if (asset) await saveStatus(api, ASSETS, assets, asset, planAsset(asset, now()));
}

export async function reconcilePool(key: string, { api, resources: { pools, board } }: Context): Promise<undefined> {
  const pool = toWorkOn(pools.get(key));
  if (pool) await saveStatus(api, POOLS, pools, pool, board.poolStatus(pool));
}

export async function reconcileConnection(key: string, context: Context): Promise<number | undefined> {
  const { api, resources, reporter, now } = context;
  const connection = toWorkOn(resources.connections.get(key));
  if (!connection) return undefined;
  const clock = new Clock(now());
  const status = resources.board.connectionStatus(connection, clock);
  await saveStatus(api, CONNECTIONS, resources.connections, connection, status);
  reporter.connectionChanged(connection, status);
  return clock.wakeAt;
}
