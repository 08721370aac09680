// What the metrics of 10,000 Pipelines cost: each has three tasks, one of them etl, and has run three times.
import { once } from "node:events";
import { get } from "node:http";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { createGunzip } from "node:zlib";
import { Store } from "../../operator/kube/controller/store.ts";
import { exposeResources } from "../../operator/kube/monitoring/families.ts";
import { serveHealth } from "../../operator/kube/monitoring/health-server.ts";
import { createMetrics } from "../../operator/kube/monitoring/metrics.ts";
import { shell } from "../../operator/plan/testing/driver.ts";
import { Namespace } from "../../operator/plan/testing/namespace.ts";
import { report } from "../integrations/watched.ts";

const PIPELINES = 10_000;
const mebibytes = (bytes) => `${Math.round(bytes / 2 ** 20)} MiB`;

function heap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const spec = {
  schedule: { every: "1h" },
  tasks: [{ name: "load", etl: { from: { path: "a.csv" } } }, shell("a"), shell("b")],
};
const does = ({ attempt }) => ({
  outcome: "Succeeded",
  outputs: attempt.task === "load" ? report(1000, 1) : { lag: 1.5 },
});
const space = new Namespace({ does }).pipeline(spec).wait("190m");

// The copies share their specs and statuses, since the caches' own size is not what is measured.
const store = () => new Store({ groupOf: (run) => run.spec.pipeline && `data/${run.spec.pipeline}`, onChange() {} });
const caches = { pipelines: store(), runs: store(), pools: store(), connections: store(), assets: store() };
const named = (object, name) => ({ ...object, metadata: { ...object.metadata, name } });
for (let at = 0; at < PIPELINES; at++) {
  const pipeline = `pipeline-${at}`;
  caches.pipelines.update(named(space.get("Pipeline", "demo"), pipeline));
  for (const run of space.all("PipelineRun"))
    caches.runs.update({ ...named(run, `${at}-${run.metadata.name}`), spec: { pipeline } });
}

const { tallies } = createMetrics();
const before = heap();
for (const { metadata } of caches.pipelines.all()) tallies.declare(metadata, spec);
console.log(`counts: ${mebibytes(heap() - before)}`);

const server = serveHealth(0, { scrape: () => exposeResources(caches, tallies) }, console.error);
await once(server, "listening");
const resting = process.memoryUsage.rss();
const pauses = monitorEventLoopDelay();
pauses.enable();
for (let scrapes = 0; scrapes < 3; scrapes++) {
  const began = performance.now();
  const [response] = await once(
    get(`http://127.0.0.1:${server.address().port}/metrics`, { headers: { "accept-encoding": "gzip" } }),
    "response",
  );
  let [bytes, lines] = [0, 0];
  for await (const piece of response.pipe(createGunzip())) {
    bytes += piece.length;
    for (let at = piece.indexOf(10); at >= 0; at = piece.indexOf(10, at + 1)) lines++;
  }
  console.log(`scrape: ${lines} lines, ${mebibytes(bytes)}, ${Math.round(performance.now() - began)} ms`);
}
console.log(
  `longest pause: ${Math.round(pauses.max / 1e6)} ms; memory: ${mebibytes(resting)} before, ${mebibytes(process.resourceUsage().maxRSS * 1024)} at the peak`,
);
server.close();
