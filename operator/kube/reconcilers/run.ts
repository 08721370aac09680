// Observe, plan, record, act: one pass over a PipelineRun.
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Attempt, RunStatus } from "../../../crds/schema/run-status.ts";
import { refuseActions } from "../../plan/actions/act.ts";
import { compile } from "../../plan/definition/compile.ts";
import { refusalOf } from "../../plan/definition/restrictions.ts";
import type { Workflow } from "../../plan/definition/workflow.ts";
import { attemptsByJob, isLive } from "../../plan/phases.ts";
import { describeErrors } from "../../plan/problem.ts";
import { statusOf, workflowOf } from "../../plan/run/admission.ts";
import { folderOf } from "../../plan/run/attempts/launch.ts";
import type { Observation } from "../../plan/run/pass.ts";
import { planRun, type RunPlan } from "../../plan/run/plan.ts";
import { acknowledged } from "../../plan/run/summary.ts";
import { followedRuns } from "../../plan/run/tasks/call.ts";
import { isActive, pendingActions, pipelineKey } from "../../plan/runs.ts";
import { Clock } from "../../plan/time.ts";
import { toWorkOn, unlessDeleted, type View } from "../caches/resources.ts";
import { PartRefused, writeParts } from "../caches/shelf.ts";
import { RUNS } from "../client/kinds.ts";
import { Launcher } from "../jobs/launcher.ts";
import { jobManifest } from "../jobs/manifest.ts";
import { observeAttempt } from "../jobs/observe.ts";
import { sweep } from "../jobs/sweep.ts";
import { confirmAbsences } from "./absences.ts";
import { boundsIn, type Context } from "./context.ts";
import { carryOut } from "./requests.ts";
import { catchUp, isJustRestored } from "./restored.ts";
import { startRun } from "./start-run.ts";
import { saveStatus } from "./status.ts";

/** What is kept between the passes over a run in flight. */
interface InFlight {
  uid: string;
  launcher: Launcher;
  /** Of `status.definition`. */
  workflow?: Workflow;
}

interface Turn extends View {
  key: string;
  stored: PipelineRun;
  inFlight: InFlight;
}

const liveAttempts = (status: RunStatus | undefined): Map<string, Attempt> =>
  new Map([...attemptsByJob(status)].filter(([, attempt]) => isLive(attempt)));

export class RunReconciler {
  readonly #context: Context;
  readonly #inFlight = new Map<string, InFlight>();

  constructor(context: Context) {
    this.#context = context;
  }

  async reconcile(key: string): Promise<number | undefined> {
    const { api, resources, workloads, now } = this.#context;
    const view = resources.viewFor("run", key);
    const stored = toWorkOn(unlessDeleted(resources.runs.get(key)));
    const definition = stored?.status?.definition;
    if (stored && (isActive(stored) || (definition && pendingActions(stored).length > 0))) {
      if (isJustRestored(stored)) await catchUp(stored.metadata.namespace, stored.spec.pipeline, this.#context);
      const turn = { ...view, key, stored, inFlight: this.#track(key, stored) };
      return definition ? this.#resume(turn) : this.#start(turn);
    }
    this.#inFlight.delete(key);
    workloads.forgetDeparted(key, () => false);
    // The garbage collector removes the Jobs of a deleted run.
    if (!stored) return undefined;
    await sweep(await this.#save(stored, acknowledged(refuseActions(stored, new Clock(now())))), api, workloads);
    return undefined;
  }

  #track(key: string, { metadata: { uid } }: PipelineRun): InFlight {
    const { api, workloads } = this.#context;
    const known = this.#inFlight.get(key);
    const inFlight = known?.uid === uid ? known : { uid, launcher: new Launcher(api, workloads.jobs) };
    this.#inFlight.set(key, inFlight);
    return inFlight;
  }

  async #start(turn: Turn): Promise<number | undefined> {
    const { run, admission } = await startRun(turn.stored, turn.world, this.#context);
    if (admission.kind === "start")
      return this.#advance({ ...turn, stored: run }, admission.status, admission.workflow);
    await this.#save(run, admission.status);
    return admission.wakeAt;
  }

  async #resume(turn: Turn): Promise<number | undefined> {
    const { stored, inFlight } = turn;
    const status = stored.status as RunStatus;
    if (inFlight.workflow) return this.#advance(turn, status, inFlight.workflow);
    const { workflow: whole, problems } = compile(status.definition);
    const workflow = whole && workflowOf(stored, whole);
    if (workflow) return this.#advance(turn, status, workflow);
    const message = `status.definition cannot be read: ${describeErrors(status.definition, problems)}`;
    const now = this.#context.now();
    const run = refuseActions(stored, new Clock(now), "status.definition cannot be read");
    const failed = { phase: "Failed", reason: "InvalidPipeline", message } as const;
    await this.#save(stored, isActive(run) ? statusOf(run, failed, now) : acknowledged(run));
    return undefined;
  }

  async #advance(turn: Turn, status: RunStatus, workflow: Workflow): Promise<number | undefined> {
    const { api, resources, workloads, runner, now } = this.#context;
    const { key, stored, inFlight } = turn;
    const { launcher } = inFlight;
    await confirmAbsences(stored.metadata.namespace, followedRuns(status), this.#context);
    const clock = new Clock(now());
    const observations = new Map<string, Observation>();
    await Promise.all(
      [...liveAttempts(status).keys()].map(async (job) => {
        const seen = launcher.observe(job) ?? (await observeAttempt(stored, job, { api, workloads, clock }));
        if (seen) observations.set(job, seen);
      }),
    );

    const planned = { ...stored, status };
    const planAndRecord = (storeFault?: string) =>
      resources.shelf.lend(api, (pieces) => {
        const around = {
          observations,
          world: { ...turn.world, pieces },
          limits: turn.limitsFor(planned, now()),
          storeFault,
        };
        const plan = planRun(planned, workflow, around, now());
        // If the write fails, it may or may not have landed, and only the stored status can say which definition holds.
        inFlight.workflow = undefined;
        return this.#record(stored, plan).then((run) => ({ plan, run }));
      });
    const { plan, run } = await planAndRecord().catch((error) => {
      if (!(error instanceof PartRefused)) throw error;
      return planAndRecord(error.message);
    });
    inFlight.workflow = plan.workflow;

    const live = liveAttempts(run.status);
    workloads.forgetDeparted(key, (job) => live.has(job));
    const { namespace } = run.metadata;
    const siblings = plan.launches.length > 0 ? resources.runs.under(pipelineKey(run)) : [];
    const folders = siblings.map(folderOf);
    for (const launch of plan.launches) {
      const refusal = refusalOf(launch, boundsIn(namespace, this.#context));
      if (refusal) launcher.refuse(launch.job, refusal, clock);
      else launcher.add(launch.job, jobManifest(run, launch, runner, folders));
    }
    await launcher.create(run, live, clock);
    await sweep(run, api, workloads);
    await carryOut(plan.requests, namespace, this.#context);
    if (plan.wakeAt !== undefined) clock.wakeBy(plan.wakeAt);
    return clock.wakeAt;
  }

  /** What the plan takes of shared limits is held from this tick on, so that no other pass takes it meanwhile. */
  async #record(stored: PipelineRun, { status, uncut, launches, parts }: RunPlan): Promise<PipelineRun> {
    const { api, resources } = this.#context;
    const save = async (): Promise<PipelineRun> => {
      if (parts.length > 0) await writeParts(api, stored, parts);
      return this.#save(stored, status, uncut);
    };
    if (launches.length === 0 && status.phase === stored.status?.phase) return save();
    resources.board.update(stored, status);
    return save().finally(() => resources.recount(stored));
  }

  async #save(run: PipelineRun, status: RunStatus, uncut = status): Promise<PipelineRun> {
    const { api, resources, reporter } = this.#context;
    const saved = await saveStatus(api, RUNS, resources.runs, run, status);
    if (saved !== run) reporter.runChanged(run, uncut);
    return saved;
  }
}
