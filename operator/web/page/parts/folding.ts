// Groups that fold, alike in the graph, the grid and the lists.
import { topBoxes, within } from "../../../console/layout.ts";
import type { Box, Outline } from "../../../console/outline.ts";
import { currentRoute, here } from "../route.ts";

export function useFolded(): [ReadonlySet<string>, (group: string) => void] {
  const folded = new Set(currentRoute().query.folded?.split(","));
  const toggle = (group: string): void => {
    const next = folded.has(group) ? [...folded].filter((other) => other !== group) : [...folded, group];
    location.replace(here({ folded: next.join() || undefined }));
  };
  return [folded, toggle];
}

/** The boxes as the rows of a tree. */
export function rowsOf(outline: Outline, folded: ReadonlySet<string>): { box: Box; depth: number }[] {
  const rows = (boxes: Box[], depth: number): { box: Box; depth: number }[] =>
    boxes.flatMap((box) => [{ box, depth }, ...(folded.has(box.name) ? [] : rows(box.inside ?? [], depth + 1))]);
  return rows(topBoxes(outline), 0);
}

export const tasksIn = (box: Box): string[] => within([box]).flatMap(({ name, inside }) => (inside ? [] : name));

/** What matters most comes first. */
const PHASES = [
  "Failed",
  "Retrying",
  "Running",
  "Waiting",
  "UpstreamFailed",
  "Cancelled",
  "Pending",
  "Succeeded",
  "Skipped",
];

/** A task's phase, or the one that speaks for a group. */
export function phaseOf(box: Box, ofTask: (name: string) => string | undefined): string | undefined {
  const phases = tasksIn(box).map(ofTask);
  return PHASES.find((phase) => phases.includes(phase));
}
