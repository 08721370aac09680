// Reads kubeconfig files by kubectl's rules. The library's own merge refuses a repeated name and a missing file.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { KubeConfig } from "@kubernetes/client-node";
import { suggest } from "../../../crds/schema/suggest.ts";
import { SiteError } from "../site-error.ts";

export interface Whereabouts {
  kubeconfig?: string;
  context?: string;
}

function read(file: string): KubeConfig {
  const config = new KubeConfig();
  try {
    // An entry that is of no use must not spoil the others.
    config.loadFromFile(file, { onInvalidEntry: "filter" });
  } catch (error) {
    throw new SiteError(`cannot read the kubeconfig ${file}: ${(error as Error).message.split("\n")[0]}`);
  }
  return config;
}

export function loadKubeConfig({ kubeconfig, context }: Whereabouts): KubeConfig {
  const listed = (process.env.KUBECONFIG || join(homedir(), ".kube", "config")).split(delimiter);
  const parts = (kubeconfig ? [kubeconfig] : listed.filter((file) => existsSync(file))).map(read);
  const config = new KubeConfig();
  // A lookup takes the first of a name.
  config.loadFromOptions({
    clusters: parts.flatMap(({ clusters }) => clusters),
    users: parts.flatMap(({ users }) => users),
    contexts: parts.flatMap(({ contexts }) => contexts),
    currentContext: parts.find(({ currentContext }) => currentContext)?.currentContext,
  });
  if (parts.length === 0 && process.env.KUBERNETES_SERVICE_HOST) config.loadFromCluster();
  if (context) config.setCurrentContext(context);
  return config;
}

export function chosenKubeConfig(whereabouts: Whereabouts): KubeConfig {
  const config = loadKubeConfig(whereabouts);
  const { currentContext: name, contexts } = config;
  if (config.getCurrentCluster()) return config;
  if (!name) throw new SiteError("no cluster is configured; set KUBECONFIG or --context, or add --local for runs here");
  const known = contexts.map((context) => context.name);
  throw new SiteError(
    known.includes(name)
      ? `the context "${name}" names a cluster that the kubeconfig lacks; add it there`
      : `there is no context "${name}"; ${suggest(name, known)}`,
  );
}
