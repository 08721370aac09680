// `leat run`: joins a session to the terminal.
import type { Backfill } from "../../../crds/schema/backfill.ts";
import { PodSettings } from "../../../crds/schema/pod.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import { Session, type Watcher } from "../../local/session.ts";
import { hasState } from "../../local/state.ts";
import { takeTurn } from "../../local/turns.ts";
import type { Given } from "../../local/world.ts";
import type { Workflow } from "../../plan/definition/workflow.ts";
import { readValidManifests } from "../files/manifests.ts";
import { printAs } from "../terminal/output.ts";
import { countOf, EXIT } from "../usage.ts";
import { Approvals, checkApproved } from "./approvals.ts";
import { checkFlags, type RunFlags } from "./flags.ts";
import { ProgressView } from "./progress.ts";
import { chooseWork, type Work } from "./work.ts";

/** What the workflow asks for that has no effect here. */
function differencesOf({ nodes, spec }: Workflow, { pools }: Given): string[] {
  const tasks = [...nodes.values()].map(({ task }) => task);
  const unused = PodSettings.keyof().options.filter((field) => tasks.some((task) => task[field] !== undefined));
  const ignored = [...unused, ...(spec.workspace?.connection ? ["workspace.connection"] : [])];
  return [
    ...(ignored.length > 0 ? [`these settings apply only on a cluster: ${ignored.join(", ")}`] : []),
    ...tasks.flatMap(({ pool }) =>
      pool === undefined || pools.has(pool) ? [] : `the files hold no Pool "${pool}", so it has no limit here`,
    ),
  ];
}

function cancelOnSignals(session: Session, view: ProgressView): void {
  let signals = 0;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => {
      // The runners see their input close, and stop by themselves.
      if (++signals > 2) process.exit(EXIT.failed);
      view.note(
        signals === 1 ? "cancelling; press Ctrl-C again to stop the tasks under finally too" : "stopping everything",
      );
      session.cancel();
    });
  }
}

/** In turn, so that two processes never take up one run. What is refused, or only tried, makes no `.leat/`. */
async function chooseInTurn(choose: () => Work): Promise<Work> {
  const trial = hasState() ? undefined : choose();
  if (trial && "backfill" in trial && trial.backfill.spec.dryRun) return trial;
  await takeTurn();
  return choose();
}

async function carryOut(work: Work, session: Session, view: ProgressView): Promise<PipelineRun | Backfill> {
  if ("backfill" in work) {
    const backfill = work.backfill.spec.dryRun ? work.backfill : await session.backfill(work.backfill);
    view.backfillSummary(backfill);
    return backfill;
  }
  const run = await session.run(work.run);
  if (work.run.isTransient) view.taskSummary(run);
  else view.summary(run);
  return run;
}

export async function run(files: string[], flags: RunFlags, runner: string): Promise<number> {
  const parallel = countOf("--parallel", flags.parallel);
  checkFlags(flags);
  const manifests = readValidManifests(files);
  checkApproved(flags.approve ?? [], manifests);
  const work = await chooseInTurn(() => chooseWork(manifests, flags));

  const main = "run" in work ? work.run.run.metadata.name : undefined;
  const view = new ProgressView(flags.output ? process.stderr : process.stdout, main);
  if (work.passedOver.length > 0) view.note(`not run: ${work.passedOver.join(", ")}`);
  const approvals = new Approvals(flags.approve ?? [], view, {
    act: (name, action) => session.act(name, action),
    wake: () => session.wake(),
  });
  const watcher: Watcher = {
    started(run, workflow) {
      view.started(run, workflow);
      for (const difference of differencesOf(workflow, manifests)) view.noteOnce(difference);
    },
    changed: (run, change) => view.change(run, change),
    ended: (run) => view.ended(run),
    backfillChanged: (backfill) => view.backfill(backfill),
    attend: (runs) => approvals.attend(runs),
    stuck: (waits, until) => view.stuck(waits, until),
  };
  const session: Session = new Session(
    work.world,
    {
      runner,
      documents: manifests.documents,
      parallel,
      onOutput: (attempt, line) => view.output(attempt, line),
      onProgress: view.isTerminal ? (attempt, progress) => view.progress(attempt, progress) : undefined,
    },
    watcher,
  );
  cancelOnSignals(session, view);

  const ended = await carryOut(work, session, view);
  approvals.close();
  if (flags.output) printAs(flags.output, ended);
  return ended.status?.phase === "Succeeded" ? EXIT.success : EXIT.failed;
}
