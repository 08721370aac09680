// From kubectl's flags to a site, and from a name to the resource that it means.
import type { Backfill } from "../../../crds/schema/backfill.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import type { Site } from "../../console/site.ts";
import { BACKFILLS, type Kind, type KubeObject, PIPELINES, RUNS } from "../../kube/client/kinds.ts";
import { byAge, laneOf } from "../../plan/runs.ts";
import type { Format } from "../terminal/output.ts";
import { PROGRAM, UsageError } from "../usage.ts";

export interface SiteFlags {
  namespace?: string;
  context?: string;
  kubeconfig?: string;
  local?: boolean;
  output?: Format;
}

export async function openSite(flags: SiteFlags): Promise<Site> {
  if (flags.local) return (await import("./local-site.ts")).localSite([]).site;
  const [{ ClusterSite }, { chosenKubeConfig }] = await Promise.all([
    import("../../console/cluster/cluster-site.ts"),
    import("../../console/cluster/kubeconfig.ts"),
  ]);
  return new ClusterSite(chosenKubeConfig(flags), flags.namespace);
}

export type Subject = Pipeline | PipelineRun | Backfill;

const SPELLINGS = new Map<Kind<KubeObject>, string[]>([
  [PIPELINES, ["pipeline", "lp"]],
  [RUNS, ["run", "pipelinerun", "lpr"]],
  [BACKFILLS, ["backfill"]],
]);

/** `written` is NAME, or KIND/NAME as kubectl prints it. A bare name is looked for in each of `kinds` in turn. */
export async function find<T extends Subject>(site: Site, written: string, kinds: Kind<T>[]): Promise<T> {
  const [, prefix, name = ""] = /^(?:([a-z]+?)s?(?:\.leat\.dev)?\/)?(.*)$/s.exec(written) ?? [];
  const wanted = kinds.filter((kind) => !prefix || SPELLINGS.get(kind)?.includes(prefix));
  const nouns = (of: Kind<T>[]): string => of.map(({ kind }) => kind).join(" or ");
  if (wanted.length === 0 || !/^[\w.-]+$/.test(name) || /^\.+$/.test(name))
    throw new UsageError(`"${written}" is not the name of a ${nouns(kinds)}`);
  const { namespace } = site;
  for (const kind of wanted) {
    const found = await site.get(kind, { namespace, name });
    if (found) return found;
  }
  const known = (await Promise.all(wanted.map((kind) => site.list(kind, { namespace })))).flat();
  const names = known.map(({ metadata }) => metadata.name);
  const [where, elsewhere] = site.isLocal
    ? [site.label, "leat run makes one"]
    : [`the namespace ${namespace}`, "choose another with -n"];
  throw new UsageError(
    `there is no ${nouns(wanted)} "${name}" in ${where}; ${names.length > 0 ? suggest(name, names) : elsewhere}`,
  );
}

/** Backfills and handlers count only if the Pipeline has had no other run. */
export async function latestRun(site: Site, { metadata }: Pipeline): Promise<PipelineRun | undefined> {
  const runs = byAge(await site.list(RUNS, { namespace: metadata.namespace, pipeline: metadata.name }));
  return runs.findLast((run) => laneOf(run) === "main") ?? runs.at(-1);
}

export async function runOf(site: Site, subject: Pipeline | PipelineRun): Promise<PipelineRun> {
  const run = subject.kind === "Pipeline" ? await latestRun(site, subject) : subject;
  if (run) return run;
  throw new UsageError(`${subject.metadata.name} has no run; start one with leat ${site.isLocal ? "run" : "trigger"}`);
}

/** A Pipeline's name stands for its latest run. */
export async function findRun(site: Site, written: string): Promise<PipelineRun> {
  return runOf(site, await find<Pipeline | PipelineRun>(site, written, [PIPELINES, RUNS]));
}

/** A command for the user to copy, which reaches the same place as this one. */
export function commandLine({ namespace, context, kubeconfig, local }: SiteFlags, ...words: string[]): string {
  const quoted = (word: string): string => (/^[\w.:/@=,-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  const flags = [
    namespace && ["-n", namespace],
    context && ["--context", context],
    kubeconfig && ["--kubeconfig", kubeconfig],
    local && "--local",
  ];
  return [PROGRAM, ...[...words, ...flags.flatMap((flag) => flag || [])].map(quoted)].join(" ");
}
