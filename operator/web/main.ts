// The process that the chart runs to serve the page. It has no credentials of its own.
import { serve } from "@hono/node-server";
import { KubeConfig } from "@kubernetes/client-node";
import { Command } from "commander";
import { pino } from "pino";
import { ClusterSite } from "../console/cluster/cluster-site.ts";
import { tokenDoor } from "./doors.ts";
import { createApp } from "./server.ts";

const flags = new Command("leat-web")
  .description("Serves Leat's page to viewers who bring their own Kubernetes tokens. The Helm chart sets these flags.")
  .requiredOption("--ca-file <file>", "the API server's certificate authority")
  .option("--label <text>", "the cluster's name on the page", "cluster")
  .option("--namespace <name>", "where the page begins")
  .option("--port <number>", "for the page", "8080")
  .parse()
  .opts<{ caFile: string; label: string; namespace?: string; port: string }>();

const log = pino({
  base: undefined,
  timestamp: pino.stdTimeFunctions.isoTime,
  formatters: { level: (level) => ({ level }) },
});

const own = new KubeConfig();
own.loadFromCluster();

function siteFor(token: string): ClusterSite {
  const config = new KubeConfig();
  config.loadFromOptions({
    clusters: [
      { name: "cluster", server: own.getCurrentCluster()?.server ?? "", caFile: flags.caFile, skipTLSVerify: false },
    ],
    users: [{ name: "viewer", token }],
    contexts: [{ name: flags.label, cluster: "cluster", user: "viewer" }],
    currentContext: flags.label,
  });
  return new ClusterSite(config);
}

const app = createApp({
  door: tokenDoor(siteFor),
  files: new URL("page/", import.meta.url),
  namespace: flags.namespace,
  onError: (error) => log.error({ err: error }, "request failed"),
});
serve({ fetch: app.fetch, port: Number(flags.port) }, ({ port }) => log.info({ port }, "serving the page"));
// Pages connect again by themselves.
for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => process.exit(0));
