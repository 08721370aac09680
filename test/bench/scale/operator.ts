// The built operator, and what it and the API server count.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { projectRoot } from "../../cluster/machine/paths.ts";
import { kubectl } from "../../support/cluster.ts";
import { Controller } from "../cluster/controller.ts";

/** What Node gives itself under the chart's memory limit of 1Gi. */
const HEAP = ["--max-old-space-size=512", "--max-semi-space-size=16"];

export async function startLeat(...flags: string[]): Promise<Controller> {
  await kubectl(["apply", "--server-side", "--filename", join(projectRoot, "crds")]);
  await kubectl(["wait", "--for=condition=Established", "crd", "--all"]);
  const own = [`--runner-image=${process.env.LEAT_IMAGE}`, "--lease-namespace=default", ...flags];
  return new Controller([process.execPath, ...HEAP, join(projectRoot, "dist/operator.js"), ...own]).hasLogged(
    "reconciling",
  );
}

/** The sums of one metric, by what `groupOf` makes of each series' labels. */
export function sumsOf(
  text: string,
  metric: string,
  groupOf: (labels: Record<string, string>) => string | false = () => "",
): Record<string, number> {
  const sums: Record<string, number> = {};
  for (const [, labels = "", value] of text.matchAll(new RegExp(`^${metric}(?:\\{(.*)\\})? (\\S+)$`, "gm"))) {
    const group = groupOf(Object.fromEntries([...labels.matchAll(/(\w+)="([^"]*)"/g)].map((pair) => pair.slice(1))));
    if (group !== false) sums[group] = (sums[group] ?? 0) + Number(value);
  }
  return sums;
}

export const operatorMetrics = async (): Promise<string> => (await fetch("http://127.0.0.1:8080/metrics")).text();

/** Gives a function that tells the writes since now, by anyone, as counts by resource. Refused ones count too. */
export async function countWrites(): Promise<() => Promise<Record<string, number>>> {
  const read = async (): Promise<Record<string, number>> =>
    sumsOf(
      await kubectl(["get", "--raw=/metrics"]),
      "apiserver_request_total",
      ({ verb, resource, subresource }) =>
        ["POST", "PUT", "PATCH", "APPLY", "DELETE"].includes(verb) && [resource, subresource].filter(Boolean).join("/"),
    );
  const before = await read();
  return async () => {
    const counts = Object.entries(await read()).map(([resource, count]) => [resource, count - (before[resource] ?? 0)]);
    return Object.fromEntries(counts.filter(([, count]) => count > 0));
  };
}

/** Waits for what follows the last success too, such as the Job controller's statuses and Argo's labels on Pods. */
export async function onceQuiet(writesSince: () => Promise<Record<string, number>>): Promise<Record<string, number>> {
  for (let before = {}; ; await sleep(3000)) {
    const { leases: _, ...writes } = await writesSince();
    if (isDeepStrictEqual(writes, before)) return writes;
    before = writes;
  }
}
