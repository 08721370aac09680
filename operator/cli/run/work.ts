// What `leat run` is asked for: a new run, one task, an earlier run again, or a Backfill.
import type { Backfill, BackfillSpec } from "../../../crds/schema/backfill.ts";
import type { RunSpec } from "../../../crds/schema/run.ts";
import { suggest } from "../../../crds/schema/suggest.ts";
import { freshName, type Startable } from "../../local/runs.ts";
import { readResource } from "../../local/state.ts";
import { created, differ, LocalWorld, type PipelineDocument } from "../../local/world.ts";
import { planBackfill } from "../../plan/backfill.ts";
import { hasEnded } from "../../plan/phases.ts";
import { workflowOf } from "../../plan/run/admission.ts";
import { alone } from "../../plan/run/rehearsal.ts";
import { isActive } from "../../plan/runs.ts";
import { choosePipeline, formatProblem, type Manifests, type Order } from "../files/manifests.ts";
import { UsageError } from "../usage.ts";
import { paramsOf } from "../values.ts";
import { goesOn, itemOf, outputsOf, type RunFlags } from "./flags.ts";
import { refuseIfBusy, resumed } from "./resume.ts";
import { admittedRun } from "./start.ts";

interface Scene {
  manifests: Manifests;
  flags: RunFlags;
  pipeline: PipelineDocument;
  world: LocalWorld;
}

export type Work = Pick<Scene, "pipeline" | "world"> & {
  /** The PipelineRun and Backfill documents that are not carried out. */
  passedOver: string[];
} & ({ run: Startable } | { backfill: Backfill });

function newRun(order: Order<RunSpec> | undefined, { manifests, flags, pipeline, world }: Scene): Startable {
  const { name: wanted, annotations, spec: written } = order ?? {};
  const isTaken = (name: string): boolean =>
    world.run(name) !== undefined || world.unfinished().some(({ run }) => run.metadata.name === name);
  const name = wanted && isTaken(wanted) ? freshName(wanted) : wanted;
  const params = paramsOf(flags, pipeline.workflow, written?.params);
  const spec = { ...written, params, fullRefresh: flags.fullRefresh ?? written?.fullRefresh };
  const run = admittedRun(pipeline, manifests, spec, flags.date, name);
  return {
    run: { ...run, metadata: { ...run.metadata, annotations } },
    workflow: isActive(run) ? workflowOf(run, pipeline.workflow) : undefined,
  };
}

function oneTask(name: string, { run }: Startable, { flags, pipeline: { workflow } }: Scene): Startable {
  const node = workflow.nodes.get(name);
  if (!node) throw new UsageError(`--task: there is no task "${name}"; ${suggest(name, workflow.nodes.keys())}`);
  const [item, outputs] = [itemOf(flags), outputsOf(flags)];
  if (item !== undefined && node.task.forEach === undefined)
    throw new UsageError(`--item: the task ${name} has no forEach; leave it out`);
  const unread = [...outputs.keys()].find((task) => !node.reads.includes(task));
  if (unread)
    throw new UsageError(`--outputs: the templates of ${name} do not read "${unread}"; ${suggest(unread, node.reads)}`);
  if (node.rowsFrom.length > 0) {
    const remedy = `run it again in the last run with --clear ${name} --no-downstream, or give it rows with leat test`;
    throw new UsageError(
      `--task: ${name} reads the rows of ${node.rowsFrom.join(", ")}, which only a run has; ${remedy}`,
    );
  }
  return { ...alone(run, workflow, node, { item, outputs: Object.fromEntries(outputs) }), isTransient: true };
}

/** A new Backfill, unless an earlier `leat run` left this very one unfinished. */
function backfillOf(order: Order<BackfillSpec>, { flags, pipeline, world }: Scene): Backfill {
  if (flags.fullRefresh)
    throw new UsageError("--full-refresh does not go with a Backfill, whose runs use no watermark; leave it out");
  const { name = freshName(pipeline.name) } = order;
  const spec = { ...order.spec, params: paramsOf(flags, pipeline.workflow, order.spec.params) };
  for (const saved of world.unfinished()) if (saved.run.spec.trigger?.name === name) refuseIfBusy(saved);
  const earlier = readResource<Backfill>("Backfill", name);
  if (earlier && !hasEnded(earlier.status?.phase) && !differ(earlier.spec, spec)) return earlier;

  const backfill = created<Backfill>("Backfill", { name, namespace: pipeline.namespace }, spec);
  const { status } = planBackfill(backfill, world, Date.now());
  if (status.phase === "Failed") throw new UsageError(formatProblem(order.locate(status.message ?? "")));
  // A dry run is over with that, and has saved nothing.
  return spec.dryRun ? { ...backfill, status } : backfill;
}

export function chooseWork(manifests: Manifests, flags: RunFlags): Work {
  const isChosen = ({ spec }: Order<{ pipeline: string }>): boolean =>
    (flags.pipeline ?? spec.pipeline) === spec.pipeline;
  const wantsOneRun = goesOn(flags) || flags.date !== undefined || flags.task !== undefined;
  const [firstBackfill, firstRun] = [manifests.backfills.find(isChosen), manifests.runs.find(isChosen)];
  const backfill = wantsOneRun ? undefined : firstBackfill;
  const run = backfill || goesOn(flags) ? undefined : firstRun;
  const pipeline = choosePipeline(manifests, flags.pipeline ?? (firstBackfill ?? firstRun)?.spec.pipeline);
  const world = new LocalWorld(manifests, pipeline.namespace);
  const scene = { manifests, flags, pipeline, world };

  const others = <T extends Order<unknown>>(kind: string, orders: T[], chosen: T | undefined): string[] =>
    orders.flatMap((order) => (order === chosen ? [] : `${kind} ${order.name ?? "without a name"}`));
  const passedOver = [
    ...others("Backfill", manifests.backfills, backfill),
    ...others("PipelineRun", manifests.runs, goesOn(flags) ? firstRun : run),
  ];
  const common = { pipeline, world, passedOver };
  if (backfill) return { ...common, backfill: backfillOf(backfill, scene) };
  if (goesOn(flags)) return { ...common, run: resumed(pipeline, flags, world) };
  const whole = newRun(run?.spec.pipeline === pipeline.name ? run : undefined, scene);
  return { ...common, run: flags.task === undefined || !whole.workflow ? whole : oneTask(flags.task, whole, scene) };
}
