// What must come true once the faults have ceased: everything has ended, and nothing is left behind.
import { BACKFILLS, CLAIMS, JOBS, PIPELINES, PODS, POOLS, RUNS } from "../../../operator/kube/client/kinds.ts";
import { isTerminal } from "../cluster/server.ts";
import { Violation, type World } from "../world.ts";
import { hasEnded, isLive, unitsOf } from "./status.ts";

const left = (message: string) => new Violation("nothing-left", message);

export function* unfinished({ server }: World): Iterable<Violation> {
  for (const { kind, metadata, status } of [RUNS, BACKFILLS, PIPELINES].flatMap((kind) => server.all(kind))) {
    const isOver = kind === PIPELINES.kind ? status.phase !== "Invalid" && !status.starting : hasEnded(status);
    if (!isOver || status.observedGeneration !== metadata.generation)
      yield new Violation("ends", `the ${kind} ${metadata.name} is still ${status.phase}: ${status.message}`);
  }
}

export function* leftovers({ server }: World): Iterable<Violation> {
  const runs = server.all(RUNS);
  for (const pod of server.all(PODS)) if (!isTerminal(pod)) yield left(`the Pod ${pod.metadata.name} has not ended`);
  for (const { metadata, status } of runs) {
    if (status.tasks?.flatMap(unitsOf).some(({ attempts }) => attempts?.some(isLive)))
      yield left(`${metadata.name} has ended with a live attempt`);
  }
  for (const { metadata, status } of server.all(POOLS))
    if (status.used || status.waiting) yield left(`the Pool ${metadata.name} is still in use`);
  for (const { metadata, spec } of server.all(PIPELINES)) {
    const isCounted = ({ pipeline, trigger }) =>
      pipeline === metadata.name && !["Backfill", "Handler"].includes(trigger?.type);
    if (runs.filter((run) => isCounted(run.spec)).length > (spec.historyLimit ?? 10))
      yield left(`${metadata.name} has more runs than its historyLimit`);
  }
}

/** After the Pipelines have been deleted. */
export function* orphans({ server }: World): Iterable<Violation> {
  for (const { kind, metadata } of [RUNS, JOBS, PODS, CLAIMS].flatMap((kind) => server.all(kind)))
    yield left(`the ${kind} ${metadata.name} outlives its Pipeline`);
}
