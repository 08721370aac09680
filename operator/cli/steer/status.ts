// `leat status`: the Pipelines with failures first, or one run in full.
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import { follow } from "../../console/follow.ts";
import { failuresFirst, type PipelineRow, rowOf } from "../../console/pipeline-view.ts";
import { remedyFor } from "../../console/run-view.ts";
import type { Site } from "../../console/site.ts";
import { BACKFILLS, PIPELINES, RUNS } from "../../kube/client/kinds.ts";
import { canonicalJson } from "../../plan/canonical.ts";
import { printAs } from "../terminal/output.ts";
import { Screen } from "../terminal/screen.ts";
import { clipped, table } from "../terminal/tables.ts";
import { isTerminal, LOOKS, painter, print } from "../terminal/terminal.ts";
import { EXIT, UsageError } from "../usage.ts";
import { linesOf, showUntilEnded } from "./show.ts";
import { commandLine, find, latestRun, openSite, type SiteFlags, type Subject } from "./site.ts";
import { ago, until } from "./tree.ts";

interface Flags extends SiteFlags {
  allNamespaces?: boolean;
  watch?: boolean;
}

const paint = painter(process.stdout);

const marksOf = ({ recentRuns = [] }: PipelineRow): string =>
  recentRuns.map(({ phase }) => paint(LOOKS[phase][1], LOOKS[phase][0])).join("");

function listLines(pipelines: readonly Pipeline[], { allNamespaces }: Flags): string[] {
  const rows = failuresFirst(pipelines.map(rowOf)).map((row) => [
    row.namespace,
    row.name,
    row.phase ? paint(LOOKS[row.phase][1], row.phase) : "",
    marksOf(row),
    row.lastSuccess ? `${ago(row.lastSuccess)} ago` : "",
    row.isPaused ? "paused" : row.nextRunAt ? `in ${until(row.nextRunAt)}` : "",
    [...row.alerts, row.message].join("; "),
  ]);
  const heading = ["NAMESPACE", "NAME", "PHASE", "RECENT", "SUCCEEDED", "NEXT", "MESSAGE"];
  return table([heading.map((text) => paint("dim", text)), ...rows].map((row) => row.slice(allNamespaces ? 0 : 1)));
}

async function watchList(site: Site, namespace: string | undefined, flags: Flags): Promise<void> {
  const screen = isTerminal(process.stdout) && !flags.output ? new Screen(process.stdout) : undefined;
  let known: Set<string> | undefined;
  for await (const pipelines of follow(site, PIPELINES, { namespace })) {
    const versionOf = (pipeline: Pipeline): string => canonicalJson(rowOf(pipeline));
    const changed = screen ? [] : pipelines.filter((pipeline) => !known?.has(versionOf(pipeline)));
    if (screen) screen.show(() => listLines(pipelines, flags));
    else if (flags.output) for (const pipeline of changed) printAs(flags.output, pipeline);
    else print(process.stdout, listLines(changed, flags).slice(known ? 1 : 0));
    known = new Set(pipelines.map(versionOf));
  }
}

async function list(site: Site, flags: Flags): Promise<void> {
  const namespace = flags.allNamespaces ? undefined : site.namespace;
  if (flags.watch) return watchList(site, namespace, flags);
  const pipelines = await site.list(PIPELINES, { namespace });
  if (flags.output) printAs(flags.output, { apiVersion: "v1", kind: "List", items: pipelines });
  else if (pipelines.length > 0)
    print(
      process.stdout,
      listLines(pipelines, flags).map((line) => clipped(line, process.stdout.columns)),
    );
  else if (site.isLocal) console.error(`${site.label} holds no run`);
  else console.error(namespace ? `the namespace ${namespace} has no Pipeline; try -A` : "there is no Pipeline");
}

/** What the latest run would not tell. */
function pipelineLines(pipeline: Pipeline, flags: Flags): string[] {
  const row = rowOf(pipeline);
  const { name, schedule, isPaused, nextRunAt, phase, message, alerts } = row;
  const next = isPaused
    ? `paused; to go on: ${commandLine(flags, "resume", name)}`
    : nextRunAt && `next in ${until(nextRunAt)}`;
  return [
    [`Pipeline ${name}`, marksOf(row), paint("dim", schedule), next].filter(Boolean).join("  "),
    ...(phase === "Invalid" ? [paint("red", `invalid: ${message}`), `  → ${remedyFor("InvalidSpec")}`] : []),
    ...alerts.map((alert) => paint("red", `alert ${alert}`)),
    "",
  ];
}

export async function status(name: string | undefined, flags: Flags): Promise<number> {
  if (name !== undefined && flags.allNamespaces) throw new UsageError("a name is looked up in one namespace; use -n");
  const site = await openSite(flags);
  if (name === undefined) return list(site, flags).then(() => EXIT.success);
  const subject = await find<Subject>(site, name, [PIPELINES, RUNS, BACKFILLS]);
  const work = subject.kind === "Pipeline" ? await latestRun(site, subject) : subject;
  if (subject.kind === "Pipeline" && !flags.output) print(process.stdout, pipelineLines(subject, flags));
  if (!work) {
    console.error(`${subject.metadata.name} has no run${flags.output || flags.watch ? "" : " yet"}`);
    return flags.output || flags.watch ? EXIT.invalid : EXIT.success;
  }
  if (flags.watch) return showUntilEnded(site, work, flags);
  if (flags.output) printAs(flags.output, work);
  else print(process.stdout, linesOf(work, flags, process.stdout));
  return EXIT.success;
}
