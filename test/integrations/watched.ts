// The planners' namespace in memory, with the operator's reporter and caches listening to it.
import { pino } from "pino";
import { Shelf } from "../../operator/kube/caches/shelf.ts";
import { Store } from "../../operator/kube/controller/store.ts";
import { exposeResources } from "../../operator/kube/monitoring/families.ts";
import { Lineage } from "../../operator/kube/monitoring/lineage.ts";
import { createMetrics } from "../../operator/kube/monitoring/metrics.ts";
import { Reporter } from "../../operator/kube/monitoring/reporter.ts";
import { compile } from "../../operator/plan/definition/compile.ts";
import { Namespace } from "../../operator/plan/testing/namespace.ts";

export function watched({ maxTasks, ...options } = {}) {
  const [lines, events, metrics] = [[], [], createMetrics(maxTasks)];
  const log = pino({ base: undefined, timestamp: false }, { write: (line) => lines.push(JSON.parse(line)) });
  const cacheOf = (kind) => ({ get: (key) => space.get(kind, key.split("/")[1]) });
  const sender = { send: (event) => events.push(JSON.parse(JSON.stringify(event))) };
  const now = () => space.now;
  const listen = () =>
    new Lineage(
      { sender, namespace: "leat" },
      { runs: cacheOf("PipelineRun"), connections: cacheOf("Connection"), shelf: new Shelf() },
      log,
      now,
    );
  const lineage = listen();
  const reporter = new Reporter({ create: async () => {} }, log, metrics, { lineage, now });
  const space = new Namespace({
    ...options,
    saves(object, status) {
      if (object.kind === "Pipeline") reporter.pipelineChanged(object, status, compile(object.spec));
      if (object.kind === "PipelineRun") reporter.runChanged(object, status);
    },
  });

  function storeOf(kind, withStatus = (object) => object) {
    const store = new Store({ groupOf: ({ spec }) => `data/${spec.pipeline}`, onChange() {} });
    for (const object of space.all(kind)) store.update(withStatus(object));
    return store;
  }

  function scrape(tallies = metrics.tallies) {
    const caches = {
      pipelines: storeOf("Pipeline"),
      runs: storeOf("PipelineRun"),
      pools: storeOf("Pool", (pool) => ({ ...pool, status: space.board.poolStatus(pool) })),
      connections: storeOf("Connection"),
      assets: storeOf("Asset"),
    };
    return [...exposeResources(caches, tallies)].join("");
  }

  return { space, metrics, log, lines, events, lineage, scrape };
}

/** The series of a scrape, with their values. */
export const seriesIn = (text) =>
  Object.fromEntries([...text.matchAll(/^([^#\s].*) (\S+)$/gm)].map(([, series, value]) => [series, Number(value)]));

/** What an etl task reports. */
export const report = (rowsRead, bad = 0, outcome = bad ? "Dropped" : "Passed") => ({
  rowsRead,
  rowsWritten: rowsRead - bad,
  rowsRejected: bad,
  checks: { id_unique: bad },
  quality: [{ check: "id_unique", outcome }],
});
