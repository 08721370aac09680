// `leat next`: the intervals of a schedule.
import type { Interval } from "../../../crds/schema/run-status.ts";
import type { Zone } from "../../plan/schedule/zone.ts";
import { stamp } from "../../plan/time.ts";
import { choosePipeline, readValidManifests } from "../files/manifests.ts";
import { type Format, formatted } from "../terminal/output.ts";
import { table } from "../terminal/tables.ts";
import { countOf, notATime, UsageError } from "../usage.ts";

const MAX_COUNT = 10_000;

export interface NextFlags {
  from?: string;
  count: string;
  pipeline?: string;
  output?: Format;
}

/** As the zone's clocks show it. The offset tells apart the two times that a change of the clocks repeats. */
function shown(moment: string, zone: Zone): string {
  const offset = zone.offsetAt(Date.parse(moment));
  const wall = stamp(Date.parse(moment) + offset);
  const weekday = new Date(wall).toUTCString().slice(0, 3);
  return `${weekday} ${wall.slice(0, 10)} ${wall.slice(11, -1)} ${offset < 0 ? "-" : "+"}${stamp(Math.abs(offset)).slice(11, 16)}`;
}

function listed(intervals: readonly Interval[], zone: Zone): string {
  if (intervals.length === 0) return "no interval starts after that; the schedule has ended";
  const rows = [
    [`START (${zone.name})`, "END, WHEN THE RUN STARTS"],
    ...intervals.map(({ start, end }) => [shown(start, zone), shown(end, zone)]),
  ];
  return table(rows).join("\n");
}

export function next(files: string[], flags: NextFlags): string {
  const count = countOf("--count", flags.count, MAX_COUNT);
  const { name, workflow } = choosePipeline(readValidManifests(files), flags.pipeline);
  const { timetable, zone } = workflow;
  if (!timetable)
    throw new UsageError(`the Pipeline "${name}" has no intervals; give it a schedule with cron or every`);
  const from = flags.from === undefined ? Date.now() : zone.startOf(flags.from);
  if (Number.isNaN(from)) throw notATime("--from", flags.from ?? "");
  const intervals: Interval[] = [];
  for (const interval of timetable.from(from)) if (intervals.push(interval) === count) break;
  return flags.output ? formatted(flags.output, intervals) : listed(intervals, zone);
}
