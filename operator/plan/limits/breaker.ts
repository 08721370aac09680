import { type Connection, ConnectionSpec, type ConnectionStatus } from "../../../crds/schema/connections/connection.ts";
import { conditions, type Health } from "../conditions.ts";
import { checkShape } from "../definition/shape/shape.ts";
import { describeErrors } from "../problem.ts";
import { type Clock, deadline, stamp } from "../time.ts";
import type { Outcome } from "./claims.ts";

const DEFAULT_COOL_DOWN = "1m";
const byTime = (a: { at: string }, b: { at: string }): number => Date.parse(a.at) - Date.parse(b.at);

/** Outcomes are merged into the status as a set, so seeing one twice, late or out of order changes nothing. */
function stateOf(
  { metadata, spec, status = {} }: Connection,
  outcomes: readonly Outcome[],
  clock: Clock,
): ConnectionStatus {
  const observedGeneration = metadata.generation ?? 1;
  const fault = describeErrors(spec, checkShape(ConnectionSpec, spec).problems);
  if (fault) return { observedGeneration, state: "Invalid", message: fault };
  if (!spec.breaker) return { observedGeneration, state: "Closed" };

  const successes = [
    ...(status.lastSuccessAt ? [{ at: status.lastSuccessAt }] : []),
    ...outcomes.filter(({ failed }) => !failed),
  ];
  const lastSuccessAt = successes.sort(byTime).at(-1)?.at;
  const since = Date.parse(lastSuccessAt ?? metadata.creationTimestamp);
  const known = [...(status.failures ?? []), ...outcomes.filter(({ failed }) => failed)];
  const failures = [...new Map(known.map(({ job, at }) => [job, { job, at }])).values()]
    .filter(({ at }) => (lastSuccessAt ? Date.parse(at) > since : Date.parse(at) >= since))
    .sort((a, b) => byTime(a, b) || a.job.localeCompare(b.job))
    .slice(-spec.breaker.failures);
  const seen = { observedGeneration, lastSuccessAt, failures: failures.length > 0 ? failures : undefined };
  const last = failures.at(-1);
  if (!last || failures.length < spec.breaker.failures) return { ...seen, state: "Closed" };

  const until = deadline(last.at, spec.breaker.coolDown ?? DEFAULT_COOL_DOWN);
  const cause = `${failures.length} ${failures.length === 1 ? "attempt" : "attempts in a row"} failed`;
  return clock.reached(until)
    ? { ...seen, state: "HalfOpen", message: `${cause}; one trial is let through` }
    : { ...seen, state: "Open", openUntil: stamp(until), message: `${cause}; the next trial is at ${stamp(until)}` };
}

/** An open breaker is the other system's trouble, and must not hold up a GitOps sync. */
export function planConnection(connection: Connection, outcomes: readonly Outcome[], clock: Clock): ConnectionStatus {
  const status = stateOf(connection, outcomes, clock);
  const health: Health =
    status.state === "Invalid"
      ? { state: "Stalled", reason: "InvalidSpec", message: status.message ?? "" }
      : { state: "Ready", reason: "Valid", message: "the spec is valid" };
  const { metadata, status: before } = connection;
  return { ...status, conditions: conditions(health, metadata.generation ?? 1, before?.conditions, clock.stamp) };
}
