// The list of Pipelines, searched and filtered.
import { failuresFirst, type PipelineRow, rowOf } from "../../console/pipeline-view.ts";
import { PIPELINES } from "../../kube/client/kinds.ts";
import type { Read } from "../live.ts";
import type { Query } from "../requests.ts";
import { matches, type Paged, paged } from "./paging.ts";

const FILTERS = new Map<string, (row: PipelineRow) => boolean>([
  ["", () => true],
  ["trouble", ({ needsYou }) => needsYou],
  ["active", ({ phase }) => phase === "Running" || phase === "Pending"],
  ["paused", ({ isPaused }) => isPaused],
]);

export interface HomeView {
  pipelines: Paged<PipelineRow>;
  /** Of those that the search finds, by filter. */
  counts: Record<string, number>;
  namespaces: string[];
}

export function homeView({ namespace, search, only = "", page }: Query, read: Read): HomeView {
  const all = read(PIPELINES, { namespace }).map(rowOf);
  const found = all.filter((row) => matches(search, row.name, row.namespace, row.description));
  return {
    pipelines: paged(failuresFirst(found.filter(FILTERS.get(only) ?? Boolean)), 50, page),
    counts: Object.fromEntries([...FILTERS].map(([name, holds]) => [name, found.filter(holds).length])),
    namespaces: [...new Set(all.map((row) => row.namespace))].sort(),
  };
}
