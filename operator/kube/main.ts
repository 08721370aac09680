// The operator's process.
import { hostname } from "node:os";
import { KubeConfig } from "@kubernetes/client-node";
import { Command, InvalidArgumentError, Option } from "commander";
import { pino } from "pino";
import { prettifyError, ZodError } from "zod";
import { Restrictions } from "../plan/definition/restrictions.ts";
import { httpApi } from "./client/api.ts";
import { Transport } from "./client/transport.ts";
import { Election } from "./controller/leader.ts";
import { serveHealth } from "./monitoring/health-server.ts";
import type { LineageOptions } from "./monitoring/lineage.ts";
import { endpointOf, LineageSender } from "./monitoring/lineage-sender.ts";
import { createMetrics, DEFAULT_MAX_TASKS } from "./monitoring/metrics.ts";
import { Operator } from "./operator.ts";

interface Flags {
  runnerImage: string;
  runnerPullPolicy: string;
  runnerPullSecret?: string[];
  restrictions?: Restrictions;
  namespace?: string;
  namespaceSelector?: string;
  maxActiveTasks: number;
  lease: string;
  leaseNamespace: string;
  identity: string;
  port: string;
  logLevel: string;
  metricsMaxTasks: number;
  openlineageUrl?: string;
  openlineageNamespace: string;
}

function positive(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number above 0.");
  return Number(text);
}

function count(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

function restrictionsIn(json: string): Restrictions {
  try {
    return Restrictions.parse(JSON.parse(json));
  } catch (error) {
    throw new InvalidArgumentError(error instanceof ZodError ? prettifyError(error) : "Give JSON.");
  }
}

const flags = new Command("leat-operator")
  .description("Runs Pipelines as Jobs. The Helm chart sets these flags.")
  .requiredOption("--runner-image <image>", "the image of tasks that name none")
  .addOption(
    new Option("--runner-pull-policy <policy>").choices(["Always", "IfNotPresent", "Never"]).default("IfNotPresent"),
  )
  .option("--runner-pull-secret <names...>", "pull Secrets for every task, in the task's namespace")
  .option("--restrictions <json>", "the images, serviceAccounts and volumeTypes that tasks may use", restrictionsIn)
  .option("--namespace <name>", "serve one namespace rather than all")
  .addOption(
    new Option("--namespace-selector <selector>", "serve the namespaces with these labels").conflicts("namespace"),
  )
  .option("--max-active-tasks <number>", "how many task Pods may exist at once, over all runs", positive, 1000)
  .option("--lease <name>", "the Lease that replicas compete for", "leat")
  .requiredOption("--lease-namespace <name>", "where the Lease lives")
  .option("--identity <name>", "this replica's name in the Lease", `${hostname()}-${process.pid}`)
  .option("--port <number>", "for /healthz, /readyz and /metrics", "8080")
  .addOption(new Option("--log-level <level>").choices(["debug", "info", "warn", "error"]).default("info"))
  .option(
    "--metrics-max-tasks <number>",
    "how many of a Pipeline's tasks get series of their own",
    count,
    DEFAULT_MAX_TASKS,
  )
  .option("--openlineage-url <url>", "where to post OpenLineage events, with $OPENLINEAGE_API_KEY if that is set")
  .option("--openlineage-namespace <name>", "OpenLineage's namespace for the jobs", "leat")
  .parse()
  .opts<Flags>();

const log = pino({
  level: flags.logLevel,
  base: undefined,
  timestamp: pino.stdTimeFunctions.isoTime,
  formatters: { level: (level) => ({ level }) },
});
const metrics = createMetrics(flags.metricsMaxTasks);
const config = new KubeConfig();
config.loadFromDefault();
const api = httpApi(new Transport(config, (method, code) => metrics.requests.inc({ method, code })));
const runner = {
  name: flags.runnerImage,
  pullPolicy: flags.runnerPullPolicy,
  pullSecrets: flags.runnerPullSecret ?? [],
};

function lineageOptions(url: string): LineageOptions {
  const endpoint = endpointOf(url, process.env.OPENLINEAGE_API_KEY);
  if ("url" in endpoint)
    return { sender: new LineageSender(endpoint, log, metrics), namespace: flags.openlineageNamespace };
  log.fatal(endpoint.fault);
  process.exit(2);
}

const { restrictions, namespace, namespaceSelector, maxActiveTasks, openlineageUrl } = flags;
const lineage = openlineageUrl ? lineageOptions(openlineageUrl) : undefined;
const election = new Election(api, { namespace: flags.leaseNamespace, name: flags.lease }, flags.identity, log);
const operator = new Operator({
  api: election.fenced(),
  log,
  metrics,
  runner,
  restrictions,
  namespace,
  namespaceSelector,
  maxActiveTasks,
  lineage,
});
serveHealth(Number(flags.port), operator, ({ message }) => log.warn({ error: message }, "a scrape was cut short"));

const shutdown = new AbortController();
for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => shutdown.abort());

try {
  log.info({ identity: flags.identity }, "waiting for the Lease");
  if (await election.acquire(shutdown.signal)) {
    metrics.leader.set(1);
    // The Lease is held until the last pass has ended. If it is lost first, the process ends at once.
    const drained = new AbortController();
    await Promise.all([operator.run(shutdown.signal).then(() => drained.abort()), election.hold(drained.signal)]);
    await election.release();
  }
  log.info("stopped");
  process.exit(0);
} catch (error) {
  log.fatal({ err: error }, "stopping");
  process.exit(1);
}
