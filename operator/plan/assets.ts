// An Asset's numbered events: adding one, and which of them start a consumer.
import type { Asset, AssetEvent, AssetStatus } from "../../crds/schema/asset.ts";
import type { Cursor } from "../../crds/schema/pipeline-status.ts";
import type { Trigger } from "../../crds/schema/run.ts";
import type { AssetTrigger } from "../../crds/schema/schedule.ts";
import { digest } from "./canonical.ts";
import { stamp } from "./time.ts";
import type { World } from "./world.ts";

const KEPT_EVENTS = 100;

export function withEvent(
  status: AssetStatus = {},
  event: Omit<AssetEvent, "number" | "at">,
  now: number,
): AssetStatus {
  const { events = [], lastEvent = 0 } = status;
  if (events.some(({ id }) => id === event.id)) return status;
  const added = { ...event, number: lastEvent + 1, at: stamp(now) };
  return { ...status, lastEvent: added.number, updatedAt: added.at, events: [...events, added].slice(-KEPT_EVENTS) };
}

export function planAsset({ metadata, spec: { update }, status = {} }: Asset, now: number): AssetStatus {
  const isNew = update !== undefined && update !== status.observedUpdate;
  // A restored Asset counts its generations from 1 again.
  const recorded = isNew
    ? withEvent(status, { id: `update-${metadata.generation}-${digest(metadata.uid, 5)}` }, now)
    : status;
  return { ...recorded, observedUpdate: update, observedGeneration: metadata.generation ?? 1 };
}

/** Once such events were no longer kept, they would pass for news. */
function pastOwnEvents(pipeline: string, cursor: Cursor, events: readonly AssetEvent[]): Cursor {
  let { consumed } = cursor;
  for (const { number, through } of events) if (number === consumed + 1 && through?.includes(pipeline)) consumed++;
  return { ...cursor, consumed };
}

/** Where a consumer stands in each of its Assets. In one that is new to it, that is at the moment `since`. */
export function cursorsOf(
  pipeline: string,
  trigger: AssetTrigger,
  before: readonly Cursor[],
  since: number,
  world: World,
): Cursor[] {
  return [...new Set([...(trigger.all ?? []), ...(trigger.any ?? [])])].map((name) => {
    const asset = world.asset(name);
    const uid = asset?.metadata.uid;
    const known = before.find((cursor) => cursor.name === name);
    const { lastEvent = 0, events = [] } = asset?.status ?? {};
    // An Asset that seems absent may only not have been seen yet.
    if (known) return pastOwnEvents(pipeline, !asset || known.uid === uid ? known : { name, uid, consumed: 0 }, events);
    return { name, uid, consumed: lastEvent - events.filter(({ at }) => Date.parse(at) >= since).length };
  });
}

export interface Consumption {
  /** Present once the events are enough for a run. */
  ready?: { trigger: Trigger; cursors: Cursor[] };
  /** What is still missing. */
  awaited: string[];
}

/** One run takes every event that has come since the last. */
export function consume(
  pipeline: string,
  { all = [], any }: AssetTrigger,
  cursors: Cursor[],
  world: World,
): Consumption {
  const news = cursors.flatMap(({ name, consumed }) => {
    const { lastEvent = 0, events = [] } = world.asset(name)?.status ?? {};
    const fresh = events.filter(({ number }) => number > consumed);
    // An event that this Pipeline itself led to would start it for ever.
    const foreign = fresh.filter(({ through }) => !through?.includes(pipeline));
    const count = lastEvent - consumed - (fresh.length - foreign.length);
    return count > 0
      ? { name, first: consumed + 1, last: lastEvent, through: foreign.flatMap(({ through }) => through ?? []) }
      : [];
  });
  const isUpdated = (name: string): boolean => news.some((asset) => asset.name === name);
  const awaited = [
    ...all.filter((name) => !isUpdated(name)),
    ...(any && !any.some(isUpdated) ? [any.join(" or ")] : []),
  ];
  if (awaited.length > 0) return { awaited };
  const through = [...new Set(news.flatMap((asset) => asset.through))].slice(-100);
  return {
    awaited,
    ready: {
      trigger: { type: "Assets", assets: news.map(({ through: _, ...range }) => range), through },
      cursors: cursors.map((cursor) => ({
        ...cursor,
        consumed: news.find(({ name }) => name === cursor.name)?.last ?? cursor.consumed,
      })),
    },
  };
}
