// Divides the free slots of one limit among the claims that wait for it.
import type { Claim } from "./claims.ts";

export interface Limit {
  size: number;
  /** How many slots one attempt of the claim takes. */
  costOf(claim: Claim): number;
  /** A priority means something only within a Pool, or one namespace could outbid all others. */
  heedsPriority: boolean;
}

export interface Shares {
  /** How many of its attempts each waiting claim may start. */
  granted: Map<Claim, number>;
  /** What a claim that is not waiting yet may take. Nobody passes one that is. */
  spare: number;
}

const pipelineOf = ({ namespace, pipeline }: Claim): string => `${namespace}/${pipeline}`;

/** What a waiting claim is ranked by. It is looked up once, as the queue is searched for every slot. */
interface Place {
  claim: Claim;
  priority: number;
  /** Shared by the claims of one Pipeline. */
  holder: { held: number };
  turn: number;
  since: number;
}

/**
 * Backfills go last. Then comes priority, then the Pipeline that holds least, then the one whose last turn is longest
 * ago, then whoever has waited longest.
 */
const rank = (a: Place, b: Place): number =>
  Number(a.claim.isBackfill) - Number(b.claim.isBackfill) ||
  b.priority - a.priority ||
  a.holder.held - b.holder.held ||
  a.turn - b.turn ||
  a.since - b.since ||
  a.claim.run.localeCompare(b.claim.run);

export function share(
  limit: Limit,
  claims: readonly Claim[],
  wanted: (claim: Claim) => number,
  turnOf: (claim: Claim) => number,
): Shares {
  const holders = new Map<string, { held: number }>();
  function holderOf(claim: Claim): { held: number } {
    const holder = holders.get(pipelineOf(claim)) ?? { held: 0 };
    holders.set(pipelineOf(claim), holder);
    return holder;
  }
  let free = limit.size;
  const hold = (claim: Claim, attempts: number): void => {
    holderOf(claim).held += attempts * limit.costOf(claim);
    free -= attempts * limit.costOf(claim);
  };
  for (const claim of claims) hold(claim, claim.live);

  // One that could never fit must not hold up the rest.
  const waiting = claims.filter((claim) => wanted(claim) > 0 && limit.costOf(claim) <= limit.size);
  const total = waiting.reduce((sum, claim) => sum + wanted(claim) * limit.costOf(claim), 0);
  if (total <= free) return { granted: new Map(waiting.map((claim) => [claim, wanted(claim)])), spare: free - total };

  const queue = waiting.map(
    (claim): Place => ({
      claim,
      priority: limit.heedsPriority ? (claim.priority ?? 0) : 0,
      holder: holderOf(claim),
      turn: turnOf(claim),
      since: Date.parse(claim.since ?? ""),
    }),
  );
  const granted = new Map<Claim, number>();
  while (free > 0) {
    const first = queue.reduce((best, place) => (rank(place, best) < 0 ? place : best));
    const { claim } = first;
    // Slots are saved up for it, or a stream of small tasks would starve a large one.
    if (limit.costOf(claim) > free) break;
    hold(claim, 1);
    granted.set(claim, (granted.get(claim) ?? 0) + 1);
    if (granted.get(claim) === wanted(claim)) queue.splice(queue.indexOf(first), 1);
  }
  return { granted, spare: 0 };
}
