// The ticks of a cron expression. The library steps through wall times, and what a change of the clocks does to them is
// decided here, since it is where libraries differ from each other and from Airflow.
import { type CronExpression, CronExpressionParser } from "cron-parser";
import type { Zone } from "./zone.ts";

export const ONCE = "@once";

const PRESETS: Record<string, string> = {
  "@hourly": "0 * * * *",
  "@daily": "0 0 * * *",
  "@midnight": "0 0 * * *",
  "@weekly": "0 0 * * 0",
  "@monthly": "0 0 1 * *",
  "@quarterly": "0 0 1 */3 *",
  "@yearly": "0 0 1 1 *",
  "@annually": "0 0 1 1 *",
};

export interface Ticks {
  /** The first tick later than `time`. */
  after(time: number): number;
  /** The last tick earlier than `time`. */
  before(time: number): number;
}

const MAX_SHARED = 2000;
const shared = new Map<string, CronExpression>();

/** Parsing takes a millisecond and 5 kB, and many Pipelines have one schedule. A user must first reset its date. */
function parsed(cron: string): CronExpression {
  const walls = shared.get(cron) ?? CronExpressionParser.parse(cron, { tz: "UTC" });
  if (shared.size >= MAX_SHARED) shared.clear();
  shared.set(cron, walls);
  return walls;
}

/** Why the expression cannot be used, if it cannot. */
export function cronFault(cron: string): string | undefined {
  if (cron === ONCE || Object.hasOwn(PRESETS, cron)) return undefined;
  if (cron.startsWith("@")) return `there is no such preset; choose from ${[...Object.keys(PRESETS), ONCE].join(", ")}`;
  if (cron.trim().split(/\s+/).length !== 5)
    return 'must have five fields, such as "0 6 * * *"; the zone goes in timeZone, and every takes seconds';
  if (/(^|[\s,])H/.test(cron)) return "H is not supported; choose a fixed value";
  try {
    const walls = parsed(cron);
    walls.reset(new Date(0));
    walls.next();
    return undefined;
  } catch (error) {
    return `is not a cron expression that ever fires: ${(error as Error).message}`;
  }
}

export function cronTicks(cron: string, zone: Zone): Ticks {
  const walls = parsed(PRESETS[cron] ?? cron);
  // Otherwise the repeated hour would have no run of its own.
  const firesEveryHour = walls.fields.hour.values.length === 24;
  const instantsOf = (wall: number): number[] => (firesEveryHour ? zone.instantsOf(wall) : [zone.instantOf(wall)]);

  /** Near a change, a later wall time can be an earlier instant, so this looks on until none could be nearer. */
  function nearest(time: number, direction: 1 | -1): number {
    const [near, far] = zone.offsetsAround(time).sort((a, b) => (a - b) * direction);
    walls.reset(new Date(time + near));
    let distance = Number.POSITIVE_INFINITY;
    for (;;) {
      const wall = (direction > 0 ? walls.next() : walls.prev()).getTime();
      for (const instant of instantsOf(wall)) {
        if ((instant - time) * direction > 0) distance = Math.min(distance, (instant - time) * direction);
      }
      if ((wall - far - time) * direction >= distance) return time + distance * direction;
    }
  }
  return { after: (time) => nearest(time, 1), before: (time) => nearest(time, -1) };
}
