// The operator's own metrics. Those of users' resources are in families.ts.
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { Tallies } from "./tallies.ts";

export const DEFAULT_MAX_TASKS = 50;

/** `maxTasks` is how many of a Pipeline's tasks get series of their own. */
export function createMetrics(maxTasks = DEFAULT_MAX_TASKS) {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 500 });
  // These are gauges with the names of counters.
  for (const what of ["handles", "requests", "resources"]) registry.removeSingleMetric(`nodejs_active_${what}_total`);
  const named = <const L extends string>(name: string, help: string, ...labelNames: L[]) => ({
    name: `leat_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  return {
    registry,
    tallies: new Tallies(maxTasks),
    reconciles: new Histogram({
      ...named("reconcile_duration_seconds", "How long passes took.", "controller", "result"),
      buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    }),
    queueDepth: new Gauge(named("queue_depth", "Keys that wait for a pass.", "controller")),
    requests: new Counter(named("api_requests_total", "Requests to the API server.", "method", "code")),
    watchRestarts: new Counter(named("watch_restarts_total", "Watches that ended in an error.", "kind")),
    lineageEvents: new Counter(named("lineage_events_total", "OpenLineage events, sent or dropped.", "result")),
    leader: new Gauge(named("leader", "1 while this replica leads.")),
  };
}

export type Metrics = ReturnType<typeof createMetrics>;
