// The commands that ask something of a cluster: trigger, clear, cancel, approve, pause, resume and backfill.
import type { Action, Target } from "../../../crds/schema/action.ts";
import type { Backfill } from "../../../crds/schema/backfill.ts";
import type { JsonObject } from "../../../crds/schema/fields.ts";
import type { Pipeline } from "../../../crds/schema/pipeline.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import * as orders from "../../console/orders.ts";
import type { Site } from "../../console/site.ts";
import { BACKFILLS, PIPELINES, RUNS } from "../../kube/client/kinds.ts";
import { hasEnded } from "../../plan/phases.ts";
import { awaitsApproval } from "../../plan/run/tasks/waits.ts";
import { isActive, laneOf } from "../../plan/runs.ts";
import { printAs } from "../terminal/output.ts";
import { print } from "../terminal/terminal.ts";
import { countOf, EXIT, UsageError } from "../usage.ts";
import { jsonOrText, paramsOf, targetOf } from "../values.ts";
import { linesOf, showUntilEnded, type WaitFlags } from "./show.ts";
import { find, findRun, openSite, runOf, type SiteFlags, type Subject } from "./site.ts";

interface Flags extends WaitFlags {
  wait?: boolean;
  comment?: string;
}

const KINDS = { Pipeline: PIPELINES, PipelineRun: RUNS, Backfill: BACKFILLS } as const;

/** As kubectl would. */
const say = ({ kind, metadata }: Subject, done: string, { output }: Flags): void =>
  print(output ? process.stderr : process.stdout, [`${kind.toLowerCase()}/${metadata.name} ${done}`]);

const reread = async (site: Site, subject: Subject): Promise<Subject> =>
  (await site.get<Subject>(KINDS[subject.kind], subject.metadata)) ?? subject;

/** Says what was done, and waits if that was asked for. */
async function report(site: Site, subject: PipelineRun | Backfill, done: string, flags: Flags): Promise<number> {
  say(subject, done, flags);
  if (flags.wait || flags.timeout) return showUntilEnded(site, subject, flags);
  if (flags.output) printAs(flags.output, await reread(site, subject));
  return EXIT.success;
}

export async function trigger(name: string, flags: Flags & { param?: string[]; date?: string; fullRefresh?: boolean }) {
  const site = await openSite(flags);
  const subject = await find<Pipeline | PipelineRun>(site, name, [PIPELINES, RUNS]);
  const like = subject.kind === "PipelineRun" ? orders.likeRun(subject) : undefined;
  const pipeline = subject.kind === "PipelineRun" ? await find(site, subject.spec.pipeline, [PIPELINES]) : subject;
  const run = await orders.trigger(site, pipeline, {
    params: paramsOf(flags, await orders.validWorkflow(site, pipeline), like?.params),
    date: flags.date,
    interval: like?.interval,
    fullRefresh: flags.fullRefresh ?? like?.fullRefresh,
  });
  return report(site, run, "created", flags);
}

async function act(site: Site, run: PipelineRun, actions: Action[], flags: Flags): Promise<number> {
  const said: string[] = [];
  for (const action of actions) said.push(await orders.act(site, run, { ...action, comment: flags.comment }));
  return report(site, run, said.join("; "), flags);
}

interface ClearFlags extends Flags {
  downstream: boolean;
  latestDefinition?: boolean;
  markSucceeded?: boolean;
  outputs?: string;
}

function markings(targets: Target[], flags: ClearFlags): Action[] {
  if (targets.length === 0) throw new UsageError("--mark-succeeded needs the tasks to mark; name them");
  const outputs = flags.outputs === undefined ? undefined : jsonOrText(flags.outputs);
  if (outputs !== undefined && outputs?.constructor !== Object)
    throw new UsageError(`--outputs takes a JSON object such as '{"rows": 3}', not "${flags.outputs}"`);
  return targets.map((target) => ({ markSucceeded: { ...target, outputs: outputs as JsonObject | undefined } }));
}

function clearings(targets: Target[], { downstream, latestDefinition, outputs }: ClearFlags): Action[] {
  if (outputs !== undefined) throw new UsageError("--outputs needs --mark-succeeded");
  const how = { downstream: downstream && undefined, latestDefinition };
  if (targets.length === 0) return [{ clear: { failed: true, ...how } }];
  const whole = targets.flatMap(({ task, items }) => (items ? [] : task));
  return [
    ...(whole.length > 0 ? [{ clear: { tasks: whole, ...how } }] : []),
    ...targets.flatMap(({ task, items }) => (items ? { clear: { tasks: [task], items, ...how } } : [])),
  ];
}

export async function clear(name: string, tasks: string[], flags: ClearFlags): Promise<number> {
  const targets = tasks.map((task) => targetOf("a task", task));
  const actions = (flags.markSucceeded ? markings : clearings)(targets, flags);
  const site = await openSite(flags);
  const subject = await find<Subject>(site, name, [PIPELINES, RUNS, BACKFILLS]);
  if (subject.kind !== "Backfill") return act(site, await runOf(site, subject), actions, flags);
  if (tasks.length > 0 || flags.latestDefinition || flags.comment || !flags.downstream)
    throw new UsageError("a Backfill's failed intervals run again whole; to choose tasks, name one of its runs");
  if (!hasEnded(subject.status?.phase))
    throw new UsageError(`${name} is still under way; wait for it, or clear one of its runs`);
  return report(site, await orders.backfillFailures(site, subject), "created", flags);
}

function onlyApproval({ metadata, status }: PipelineRun): string {
  const names = status?.tasks?.filter(awaitsApproval).map(({ name }) => name) ?? [];
  if (names.length > 1) throw new UsageError(`${names.join(" and ")} await approval; name one`);
  if (!names[0]) throw new UsageError(`no task of ${metadata.name} awaits approval: ${status?.message}`);
  return names[0];
}

export async function approve(name: string, task: string | undefined, flags: Flags & { reject?: boolean }) {
  const site = await openSite(flags);
  const run = await findRun(site, name);
  const target = targetOf("the task", task ?? onlyApproval(run));
  return act(site, run, [flags.reject ? { reject: target } : { approve: target }], flags);
}

export async function cancel(name: string, flags: Flags & { cancelFinally?: boolean }): Promise<number> {
  const site = await openSite(flags);
  const found = await find<Subject>(site, name, [PIPELINES, RUNS, BACKFILLS]);
  const work = found.kind === "Pipeline" ? await onlyActiveRun(site, found) : found;
  if (work.kind === "PipelineRun") await orders.cancelRun(site, work, flags.cancelFinally);
  else if (flags.cancelFinally)
    throw new UsageError("--cancel-finally applies to a run; cancel the Backfill without it");
  else await orders.cancelBackfill(site, work);
  const code = await report(site, work, "cancelled", flags);
  // To have ended as cancelled is what was asked for.
  const now = await site.get<PipelineRun | Backfill>(KINDS[work.kind], work.metadata);
  return hasEnded(now?.status?.phase) ? EXIT.success : code;
}

/** The latest may be one that only queues, and a cancel cannot be taken back. */
async function onlyActiveRun(site: Site, pipeline: Pipeline): Promise<PipelineRun> {
  const { namespace, name } = pipeline.metadata;
  const active = (await site.list(RUNS, { namespace, pipeline: name })).filter(isActive);
  const names = active.map(({ metadata }) => metadata.name);
  const backfill = active.find((run) => laneOf(run) === "backfill")?.spec.trigger?.name;
  if (backfill)
    throw new UsageError(
      `a Backfill of ${name} is under way; name ${backfill}, or one of ${names.slice(0, 20).join(", ")}`,
    );
  if (names.length > 1)
    throw new UsageError(`${name} has ${names.length} active runs; name one of ${names.slice(0, 20).join(", ")}`);
  return active[0] ?? runOf(site, pipeline);
}

export async function setPaused(names: string[], isPaused: boolean, flags: SiteFlags): Promise<number> {
  const site = await openSite(flags);
  const pipelines = await Promise.all(names.map((name) => find(site, name, [PIPELINES])));
  for (const pipeline of pipelines) {
    const isChange = isPaused !== (pipeline.spec.paused === true);
    if (isChange) await orders.setPaused(site, pipeline, isPaused);
    say(pipeline, isChange ? (isPaused ? "paused" : "resumed") : "unchanged", flags);
  }
  if (flags.output) {
    const items = await Promise.all(pipelines.map((pipeline) => reread(site, pipeline)));
    printAs(flags.output, items.length === 1 ? items[0] : { apiVersion: "v1", kind: "List", items });
  }
  return EXIT.success;
}

interface BackfillFlags extends Flags, Pick<Backfill["spec"], "start" | "end" | "rerun" | "markSucceeded" | "dryRun"> {
  param?: string[];
  newestFirst?: boolean;
  maxActiveRuns?: string;
}

export async function backfill(name: string, flags: BackfillFlags): Promise<number> {
  const { start, end, rerun, markSucceeded, dryRun, maxActiveRuns } = flags;
  const site = await openSite(flags);
  const pipeline = await find(site, name, [PIPELINES]);
  const made = await orders.backfill(site, pipeline, {
    ...{ start, end, rerun, markSucceeded, dryRun },
    params: paramsOf(flags, await orders.validWorkflow(site, pipeline)),
    order: flags.newestFirst ? "NewestFirst" : undefined,
    maxActiveRuns: maxActiveRuns === undefined ? undefined : countOf("--max-active-runs", maxActiveRuns, 100),
  });
  if (!dryRun) return report(site, made, "created", flags);
  if (flags.output) printAs(flags.output, made);
  else print(process.stdout, [made.status?.message ?? "", ...linesOf(made, flags, process.stdout).slice(1)]);
  return EXIT.success;
}
