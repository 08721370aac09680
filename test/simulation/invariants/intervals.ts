// Each interval, and each other cause of a run, has one run: never two, and in the end not none.
import { BACKFILLS, PIPELINES, RUNS } from "../../../operator/kube/client/kinds.ts";
import type { Change } from "../cluster/server.ts";
import { NAMESPACE, TICK } from "../scenario.ts";
import { EPOCH, MINUTE } from "../scheduler.ts";
import { Violation, type World } from "../world.ts";
import { isLate, isRival } from "./ledger.ts";

function causeOf({ metadata, spec: { pipeline, interval, trigger } }): string {
  if (trigger?.type === "Schedule" || trigger?.type === "Backfill")
    return `${pipeline} at ${Date.parse(interval.start) - EPOCH}`;
  return trigger?.type === "Apply" ? `the apply of ${pipeline}` : metadata.name;
}

const startsIn = ({ start, end }): number[] =>
  Array.from(
    { length: (Date.parse(end) - Date.parse(start)) / TICK + 1 },
    (_, at) => Date.parse(start) + at * TICK - EPOCH,
  );

/** Once a run is pruned, its name no longer keeps out a request from before. */
function excuseFor(creation, pruning): string | undefined {
  if (isLate(creation)) return "late request";
  return isRival(creation) !== isRival(pruning) ? "two operators" : undefined;
}

export function watchIntervals(world: World): () => Iterable<Violation> {
  const { server, scenario } = world;
  /** By cause, the latest change to its run. */
  const seen = new Map<string, Change>();
  server.listen(RUNS, (change) => {
    const cause = causeOf(change.object);
    const last = seen.get(cause);
    seen.set(cause, change);
    const isDeletedByUser = last?.type === "DELETED" && !last.origin;
    if (change.type !== "ADDED" || !last || isDeletedByUser) return;
    const excuse = last.type === "DELETED" && excuseFor(change.origin, last.origin);
    if (!excuse) throw new Violation("one-run", `${change.object.metadata.name} is a second run for ${cause}`);
    world.count(`limit one-run: ${excuse}`);
  });

  function owedBy({ name, spec: { schedule, overlap } }): string[] {
    if (!schedule) return [`the apply of ${name}`];
    if (!schedule.every) return [];
    // Without catchup an interval is passed over once it is five minutes late.
    const mayBeLate = world.leaps > 2 * MINUTE;
    const isOwed = (start: number) => schedule.catchup === "All" || (start + TICK > 0 && !mayBeLate);
    const missing = startsIn(schedule)
      .filter(isOwed)
      .map((start) => `${name} at ${start}`)
      .filter((cause) => !seen.has(cause));
    const { skipped = 0 } = server.get(PIPELINES, { namespace: NAMESPACE, name }).status.schedule ?? {};
    return overlap ? missing.slice(skipped) : missing;
  }

  function owedByBackfill({ spec, status }): string[] {
    // It leaves out the intervals that had not ended when it began.
    const starts = startsIn(spec).filter((start) => EPOCH + start + TICK <= Date.parse(status.startedAt));
    return starts.map((start) => `${spec.pipeline} at ${start}`);
  }

  return function* () {
    for (const cause of [...scenario.pipelines.flatMap(owedBy), ...server.all(BACKFILLS).flatMap(owedByBackfill)])
      if (!seen.has(cause)) yield new Violation("one-run", `there is no run for ${cause}`);
  };
}
