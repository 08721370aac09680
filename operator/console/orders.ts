// What a person can ask for. Each is a plain write to a resource, checked first so that a mistake is told at once.
import type { Action } from "../../crds/schema/action.ts";
import { type Backfill, BackfillSpec } from "../../crds/schema/backfill.ts";
import type { JsonObject } from "../../crds/schema/fields.ts";
import type { Pipeline } from "../../crds/schema/pipeline.ts";
import { LABELS } from "../../crds/schema/resource.ts";
import type { PipelineRun } from "../../crds/schema/run.ts";
import type { Interval } from "../../crds/schema/run-status.ts";
import { BACKFILLS, PIPELINES, RUNS } from "../kube/client/kinds.ts";
import { freshName } from "../local/runs.ts";
import { created } from "../local/world.ts";
import { planBackfill } from "../plan/backfill.ts";
import { type Compiled, compile } from "../plan/definition/compile.ts";
import { resolveParams } from "../plan/definition/params.ts";
import { checkShape } from "../plan/definition/shape/shape.ts";
import type { Workflow } from "../plan/definition/workflow.ts";
import { hasEnded } from "../plan/phases.ts";
import { describeErrors } from "../plan/problem.ts";
import { pendingActions } from "../plan/runs.ts";
import { intervalAt } from "../plan/schedule/date.ts";
import { NOWHERE } from "../plan/world.ts";
import { versionsOf } from "./follow.ts";
import { workflowOfRun } from "./outline.ts";
import type { Site } from "./site.ts";
import { SiteError } from "./site-error.ts";
import { checkTarget } from "./targets.ts";

const ANSWER_PATIENCE_MS = 10_000;
/** The spec has room for 100. */
const KEPT_ACTIONS = 50;

const baseOf = async (site: Site, { metadata: { namespace }, spec: { instanceOf: name } }: Pipeline) =>
  name === undefined ? undefined : site.get(PIPELINES, { namespace, name });

export function compileWith(pipeline: Pipeline, base: Pipeline | undefined): Compiled {
  const lookup = (name: string): unknown => (name === base?.metadata.name ? base.spec : undefined);
  return compile(pipeline.spec, { name: pipeline.metadata.name, lookup });
}

export async function validWorkflow(site: Site, pipeline: Pipeline): Promise<Workflow> {
  const { workflow, spec, problems } = compileWith(pipeline, await baseOf(site, pipeline));
  if (workflow) return workflow;
  throw new SiteError(`the Pipeline ${pipeline.metadata.name} is invalid: ${describeErrors(spec, problems)}`);
}

export interface RunOrder {
  params?: JsonObject;
  /** A day or a moment, whose interval is to be run. It outranks `interval`. */
  date?: string;
  interval?: Interval;
  fullRefresh?: boolean;
}

/** What to order for a new run like this one. */
export function likeRun({ metadata, spec: { params, interval, fullRefresh, trigger } }: PipelineRun): RunOrder {
  if (trigger?.type === "Handler")
    throw new SiteError(`${metadata.name} is a handler's run, which only its event starts; clear it to run it again`);
  return { params, interval, fullRefresh };
}

export async function trigger(site: Site, pipeline: Pipeline, order: RunOrder): Promise<PipelineRun> {
  const { params, date, fullRefresh } = order;
  const { namespace, name } = pipeline.metadata;
  const workflow = await validWorkflow(site, pipeline);
  const resolved = resolveParams(workflow.spec.params, params);
  if (resolved.kind === "invalid") throw new SiteError(resolved.message);
  const interval = date === undefined ? order.interval : intervalAt(date, workflow);
  if (date !== undefined && !interval)
    throw new SiteError(
      `the date must be a day such as 2026-01-31 or a moment such as 2026-01-31T06:00, not "${date}"`,
    );
  return site.create(
    RUNS,
    { namespace, name: freshName(name), labels: { [LABELS.pipeline]: name, [LABELS.trigger]: "Manual" } },
    { pipeline: name, params, interval, fullRefresh, trigger: { type: "Manual", by: await site.whoAmI() } },
  );
}

/** So that a slip of the finger does not go on the run's record. */
function checkTargets(run: PipelineRun, { clear, markSucceeded, approve, reject }: Action): void {
  const groups = workflowOfRun(run)?.groups;
  const cleared = clear?.latestDefinition ? [] : (clear?.tasks ?? []).map((task) => ({ task, items: clear?.items }));
  for (const target of [...cleared, markSucceeded ?? approve ?? reject ?? []].flat())
    if (groups && !groups.has(target.task)) checkTarget(run, target);
}

/** Gives what the action did, or says that it is still to be carried out. Throws if it was refused. */
export async function act(site: Site, run: PipelineRun, action: Action): Promise<string> {
  checkTargets(run, action);
  // Actions are carried out in the order of their names.
  const name = freshName(String(Date.now()));
  const pending = pendingActions(run);
  const done = Object.keys(run.spec.actions ?? {}).filter((other) => !pending.includes(other));
  const dropped = Object.fromEntries(done.slice(0, -KEPT_ACTIONS).map((other) => [other, null]));
  await site.patch(RUNS, run, { actions: { ...dropped, [name]: { ...action, by: await site.whoAmI() } } });
  for await (const { status } of versionsOf(site, RUNS, run, AbortSignal.timeout(ANSWER_PATIENCE_MS))) {
    const record = status?.actions?.find((entry) => entry.name === name);
    if (record?.outcome === "Refused") throw new SiteError(`${run.metadata.name}: ${record.message}`);
    if (record) return record.message;
  }
  return "asked; it waits for tasks to stop, or for the operator";
}

function checkActive({ metadata, status }: PipelineRun | Backfill): void {
  if (hasEnded(status?.phase)) throw new SiteError(`${metadata.name} has ended already, as ${status?.phase}`);
}

export async function cancelRun(site: Site, run: PipelineRun, withFinally = false): Promise<void> {
  checkActive(run);
  const spec = { cancel: true, cancelFinally: withFinally || undefined, cancelledBy: await site.whoAmI() };
  await site.patch(RUNS, run, spec);
}

export async function cancelBackfill(site: Site, backfill: Backfill): Promise<void> {
  checkActive(backfill);
  await site.patch(BACKFILLS, backfill, { cancel: true });
}

/** Resuming removes the field, so that the Pipeline is again as Git has it. */
export const setPaused = (site: Site, pipeline: Pipeline, isPaused: boolean): Promise<void> =>
  site.patch(PIPELINES, pipeline, { paused: isPaused || null });

/** A dry run is planned here, and creates nothing. */
export async function backfill(site: Site, pipeline: Pipeline, order: object): Promise<Backfill> {
  const { namespace, name } = pipeline.metadata;
  const written = { ...order, pipeline: name, by: await site.whoAmI() };
  const { value: spec, problems } = checkShape(BackfillSpec, written);
  if (!spec) throw new SiteError(describeErrors(written, problems));
  const [base, runs] = await Promise.all([baseOf(site, pipeline), site.list(RUNS, { namespace, pipeline: name })]);
  const world = {
    ...NOWHERE,
    pipeline: (wanted: string) => [pipeline, base].find((one) => one?.metadata.name === wanted),
    runsOf: () => runs,
  };
  const metadata = { namespace, name: freshName(`${name}-backfill`) };
  const rehearsal = created<Backfill>("Backfill", metadata, { ...spec, dryRun: true });
  const { status } = planBackfill(rehearsal, world, Date.now());
  if (status.phase === "Failed") throw new SiteError(status.message ?? "");
  return spec.dryRun ? { ...rehearsal, status } : site.create(BACKFILLS, metadata, spec);
}

/** A new Backfill over the same range. It also runs the intervals that this one never reached. */
export async function backfillFailures(site: Site, { metadata, spec }: Backfill): Promise<Backfill> {
  const pipeline = await site.get(PIPELINES, { namespace: metadata.namespace, name: spec.pipeline });
  if (!pipeline) throw new SiteError(`there is no Pipeline "${spec.pipeline}" any more; apply it`, 404);
  return backfill(site, pipeline, { ...spec, rerun: "Failed", cancel: undefined, dryRun: undefined });
}
