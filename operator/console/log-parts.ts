// Cuts a log down to one item, or to its last lines.
import type { PipelineRun } from "../../crds/schema/run.ts";
import { readItemHeading } from "../../runner/contract.ts";
import { workflowOfRun } from "./outline.ts";
import type { LogAddress, LogPart } from "./site.ts";

/** The positions of the items that may come first in the Pod of this one, nearest first. None, unless items share Pods. */
export function batchLeaders(run: PipelineRun, { task, index }: LogAddress): number[] {
  const perPod = workflowOfRun(run)?.nodes.get(task)?.task.mapping?.perPod ?? 1;
  if (index === undefined || perPod === 1) return [];
  return Array.from({ length: Math.min(perPod, index + 1) }, (_, back) => index - back);
}

/** Gives a filter that keeps the lines under one item's heading. A Pod that ran only one item has no headings. */
export function sectionOf({ index }: LogAddress): (parts: AsyncIterable<LogPart>) => AsyncIterable<LogPart> {
  let isInside = true;
  const isOwn = (line: string): boolean => {
    const heading = readItemHeading(line);
    if (heading) isInside = heading.index === index;
    return isInside && !heading;
  };
  return async function* (parts) {
    for await (const part of parts) {
      const lines = "lines" in part ? part.lines.filter(isOwn) : undefined;
      if (lines?.length !== 0) yield lines ? { lines } : part;
    }
  };
}

export async function* lastOf(parts: AsyncIterable<LogPart>, tail: number | undefined): AsyncIterable<LogPart> {
  let last: string[] = [];
  for await (const part of parts) {
    if (tail === undefined || "note" in part) yield part;
    else if (tail > 0) last = [...last, ...part.lines].slice(-tail);
  }
  if (last.length > 0) yield { lines: last };
}
