// Computes a view from mirrors, and again when one of those that it read changes.
import { setTimeout as sleep } from "node:timers/promises";
import { Bell } from "../console/follow.ts";
import type { Filter } from "../console/site.ts";
import { SiteError } from "../console/site-error.ts";
import type { Kind, KubeObject } from "../kube/client/kinds.ts";
import type { Viewer } from "./viewer.ts";

/** However busy the cluster, a page is drawn no more often than this. */
const PAUSE_MS = 250;

export type Read = <T extends KubeObject>(kind: Kind<T>, filter: Filter) => T[];

export type Frame<T> = { data: T } | { error: string; status: number };

class NotListedYet extends Error {}

/** For a part that a view can do without, such as one that the viewer has no right to. */
export function optional<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof SiteError) return [];
    throw error;
  }
}

/** Frames as JSON, each unlike the one before. */
export async function* framesOf(view: (read: Read) => unknown, viewer: Viewer, signal: AbortSignal) {
  const bell = new Bell();
  signal.addEventListener("abort", bell.ring);
  const read: Read = (kind, filter) => {
    const objects = viewer.mirror(kind, filter, bell.ring, signal).read();
    if (!objects) throw new NotListedYet();
    return objects;
  };
  for (let last: string | undefined; !signal.aborted; await bell.wait()) {
    let frame: Frame<unknown>;
    try {
      frame = { data: view(read) };
    } catch (error) {
      if (error instanceof NotListedYet) continue;
      if (!(error instanceof SiteError)) throw error;
      frame = { error: error.message, status: error.status };
    }
    const text = JSON.stringify(frame);
    if (text !== last) yield text;
    last = text;
    await sleep(PAUSE_MS);
  }
}
