// One `leat run`: it drives a run or a Backfill, and every run that this leads to, with the operator's planners.
import { setImmediate } from "node:timers/promises";
import type { Action } from "../../crds/schema/action.ts";
import type { Asset, AssetStatus } from "../../crds/schema/asset.ts";
import type { Backfill } from "../../crds/schema/backfill.ts";
import type { Pipeline } from "../../crds/schema/pipeline.ts";
import type { PipelineRun, RunSpec } from "../../crds/schema/run.ts";
import { planAsset, withEvent } from "../plan/assets.ts";
import { planBackfill } from "../plan/backfill.ts";
import type { Workflow } from "../plan/definition/workflow.ts";
import { attemptsOf, liveJobsOf } from "../plan/phases.ts";
import { planPipeline } from "../plan/pipeline/plan.ts";
import { type Change, changesBetween } from "../plan/run/changes.ts";
import { withWholeOutputs } from "../plan/run/outputs/stored-outputs.ts";
import { planRun } from "../plan/run/plan.ts";
import { isActive, laneOf, pendingActions } from "../plan/runs.ts";
import { Clock, timerFor } from "../plan/time.ts";
import type { NewRun, Request } from "../plan/world.ts";
import { collect } from "./inbox.ts";
import { LocalLimits } from "./limits.ts";
import { Processes, type ProcessOptions } from "./processes.ts";
import { admitted, isAwaited, type Startable, takenUp, whoAsks, withAction, withoutTicks } from "./runs.ts";
import { scriptsToCome } from "./standby.ts";
import { claimRun, releaseRun, removeRun, runFolder, savePart, withVersion } from "./state.ts";
import { endTurn, takeTurn } from "./turns.ts";
import { hopelessWaits, type Wait } from "./waits.ts";
import { created, differ, type LocalWorld } from "./world.ts";

const INBOX_POLL_MS = 300;

export interface Watcher {
  started(run: PipelineRun, workflow: Workflow): void;
  changed(run: PipelineRun, change: Change): void;
  ended(run: PipelineRun): void;
  backfillChanged(backfill: Backfill): void;
  /** Called whenever planning has come to rest. Tells whether an action has come, or a person is being asked for one. */
  attend(runs: PipelineRun[]): boolean;
  /** Only a timeout can end these waits, the first at `until`. With none, the session ends and leaves them. */
  stuck(waits: Wait[], until: number | undefined): void;
}

interface Driven extends Startable {
  /** A transient run with the whole of its outputs, read before its folder was removed. */
  ended?: PipelineRun;
}

export class Session {
  readonly #world: LocalWorld;
  readonly #watcher: Watcher;
  readonly #processes: Processes;
  readonly #limits: LocalLimits;
  /** The runs under way, by name. */
  readonly #driven = new Map<string, Startable>();
  /** The Pipelines whose handlers, Assets and history are looked after. */
  readonly #pipelines = new Set<string>();
  readonly #updatedAssets = new Set<string>();
  #backfill: Backfill | undefined;
  #cancels = 0;
  /** Whether anything was saved since this round of planning began. */
  #hasNews = false;
  #wake = (): void => {};

  /** `world` must have been read in the turn that this process still has. */
  constructor(world: LocalWorld, options: ProcessOptions, watcher: Watcher) {
    this.#world = world;
    this.#watcher = watcher;
    this.#processes = new Processes(options, () => this.#wake());
    this.#limits = new LocalLimits(world);
    for (const { name, workflow } of world.given.pipelines.values())
      if (workflow.spec.schedule?.assets) this.#pipelines.add(name);
  }

  /** Gives the run as it stands when nothing is active any more, with the whole of its outputs. */
  async run(startable: Startable): Promise<PipelineRun> {
    const own: Driven = { ...startable };
    this.#drive(own);
    await this.#complete();
    return own.ended ?? withWholeOutputs(own.run, this.#world);
  }

  async backfill(backfill: Backfill): Promise<Backfill> {
    this.#backfill = backfill;
    this.#pipelines.add(backfill.spec.pipeline);
    this.#takeUp("Backfill", backfill.metadata.name);
    await this.#complete();
    return this.#backfill;
  }

  /** The first call stops the tasks, and lets `finally` and the handlers run. The second stops those too. */
  cancel(): void {
    const isFirst = ++this.#cancels === 1;
    if (this.#backfill) this.#backfill = { ...this.#backfill, spec: { ...this.#backfill.spec, cancel: true } };
    const runs = this.#runs();
    // A pipeline task cancels its own run, unless it is under finally.
    for (const run of runs.filter((one) => !isFirst || (laneOf(one) !== "handler" && !isAwaited(one, runs))))
      this.#edit(run.metadata.name, { cancel: true, cancelledBy: whoAsks(), ...(!isFirst && { cancelFinally: true }) });
  }

  act(name: string, action: Action): void {
    const run = this.#driven.get(name)?.run;
    if (run) this.#edit(name, withAction(run, action).spec);
  }

  wake(): void {
    this.#wake();
  }

  #runs(): PipelineRun[] {
    return [...this.#driven.values()].map(({ run }) => run);
  }

  async #complete(): Promise<void> {
    for (const name of this.#world.given.assets.keys()) {
      const asset = this.#world.latestAsset(name);
      this.#saveAsset(asset, planAsset(asset, Date.now()));
    }
    this.#readInbox();
    const inbox = setInterval(() => this.#readInbox(), INBOX_POLL_MS).unref();
    for (;;) {
      const woken = new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      const { wakeAt, runsWakeAt } = this.#round();
      if (this.#hasNews) {
        // Signals and output get their turn, however many runs there are that need no process.
        await setImmediate();
        continue;
      }
      const isAttended = this.#watcher.attend(this.#runs());
      if (this.#driven.size === 0 || (!isAttended && this.#isStuckForGood(runsWakeAt))) break;
      const timer = setTimeout(this.#wake, timerFor(wakeAt, Date.now()));
      endTurn();
      this.#processes.standby.expect(this.#processes.isIdle ? 0 : scriptsToCome([...this.#driven.values()]));
      await woken;
      clearTimeout(timer);
      if (await takeTurn()) this.#world.forget();
    }
    clearInterval(inbox);
    this.#processes.standby.expect(0);
    for (const driven of this.#driven.values()) this.#release(driven);
    endTurn();
  }

  #readInbox(): void {
    for (const run of this.#runs()) collect(run, (spec) => this.#edit(run.metadata.name, spec));
    const backfill = this.#backfill;
    if (!backfill) return;
    collect(backfill, (spec) => {
      this.#backfill = { ...backfill, spec };
      this.#wake();
    });
  }

  #isStuckForGood(wakeAt: number | undefined): boolean {
    const isBusy = !this.#processes.isIdle || this.#limits.wakeAt(Date.now()) !== undefined;
    const waits = isBusy ? undefined : hopelessWaits(this.#runs());
    if (waits) this.#watcher.stuck(waits, wakeAt);
    return waits !== undefined && wakeAt === undefined;
  }

  /** Plans everything once. Pipelines come first, so that a new handler is listening before a run can fail. */
  #round(): { wakeAt?: number; runsWakeAt?: number } {
    this.#hasNews = false;
    const [all, runs] = [new Clock(Date.now()), new Clock(Date.now())];
    for (const name of this.#pipelines) all.wakeBy(this.#planPipeline(name) ?? Number.POSITIVE_INFINITY);
    if (this.#backfill) this.#planBackfill(this.#backfill);
    for (const driven of [...this.#driven.values()]) runs.wakeBy(this.#planRun(driven) ?? Number.POSITIVE_INFINITY);
    // Asked as of the round's start, so that a cool-down which has ended since is not slept through.
    for (const time of [runs.wakeAt, this.#limits.wakeAt(all.now)]) all.wakeBy(time ?? Number.POSITIVE_INFINITY);
    return { wakeAt: all.wakeAt, runsWakeAt: runs.wakeAt };
  }

  #planPipeline(name: string): number | undefined {
    const pipeline = this.#world.pipeline(name) as Pipeline;
    const whole = this.#world.given.pipelines.get(name)?.workflow as Workflow;
    const workflow = withoutTicks(whole, this.#cancels === 0 ? this.#updatedAssets : new Set());
    const compiled = { workflow, spec: workflow.spec, problems: [] };
    const { status, requests, wakeAt } = planPipeline(pipeline, compiled, this.#world, Date.now());
    // The planner does not see another process's runs, and would forget which of their events have been handled.
    const theirs = this.#world.unfinished().flatMap(({ run, owner }) => (owner ? run.metadata.name : []));
    const kept = Object.entries(pipeline.status?.handled ?? {}).filter(([run]) => theirs.includes(run));
    const handled = kept.length > 0 ? { ...Object.fromEntries(kept), ...status.handled } : status.handled;
    if (this.#world.saveStatus(pipeline, { ...status, handled })) this.#hasNews = true;
    this.#carryOut(requests);
    return wakeAt;
  }

  #planBackfill(backfill: Backfill): void {
    const { status, requests } = planBackfill(backfill, this.#world, Date.now());
    if (this.#world.saveStatus(backfill, status)) {
      this.#hasNews = true;
      this.#backfill = { ...backfill, status };
      this.#watcher.backfillChanged(this.#backfill);
    }
    this.#carryOut(requests);
  }

  #planRun(driven: Startable): number | undefined {
    const { run, workflow } = driven;
    if (!workflow || (!isActive(run) && pendingActions(run).length === 0)) return void this.#end(driven);
    const now = Date.now();
    const { observations } = this.#processes;
    const around = { observations, world: this.#world, limits: this.#limits.limitsFor(run, now) };
    const { status, uncut, parts, launches, requests, wakeAt, workflow: next } = planRun(run, workflow, around, now);
    driven.workflow = next;
    for (const part of parts) savePart(run, part);
    if (differ(run.status, status)) this.#save(driven, { ...run, status });
    for (const change of changesBetween(run.status, uncut)) this.#watcher.changed(driven.run, change);

    const live = liveJobsOf(status.tasks ?? []);
    for (const job of liveJobsOf(run.status?.tasks ?? [])) {
      if (live.has(job)) continue;
      // A run whose status has overflowed ends without waiting for its attempts.
      this.#processes.stop(job);
      observations.delete(job);
    }
    for (const { job, stopping } of attemptsOf(status)) if (stopping) this.#processes.stop(job);
    for (const launch of launches) this.#processes.start(launch, runFolder(run));
    this.#carryOut(requests);
    return wakeAt;
  }

  #carryOut(requests: readonly Request[]): void {
    for (const request of requests) {
      if (request.kind === "createRun") this.#create(request);
      else if (request.kind === "cancelRun")
        this.#edit(request.run.metadata.name, { cancel: true, cancelledBy: request.by });
      else if (request.kind === "publish") {
        const asset = this.#world.latestAsset(request.asset);
        this.#saveAsset(asset, withEvent(asset.status, request.event, Date.now()));
        this.#hasNews = true;
      } else if (!this.#driven.has(request.run.metadata.name)) this.#world.deleteRun(request.run);
    }
  }

  #create({ name, spec }: NewRun): void {
    if (this.#world.run(name)) return;
    const own = this.#cancels > 1 ? { ...spec, cancel: true } : spec;
    const run = created<PipelineRun>("PipelineRun", { name, namespace: this.#world.namespace }, own);
    this.#drive(admitted(run, this.#world.given));
  }

  #saveAsset(asset: Asset, status: AssetStatus): void {
    this.#world.saveStatus(asset, status);
    if (status.lastEvent !== asset.status?.lastEvent) this.#updatedAssets.add(asset.metadata.name);
  }

  #drive(driven: Startable): void {
    const { run, workflow, isTransient } = driven;
    claimRun(run);
    this.#driven.set(run.metadata.name, driven);
    if (!isTransient) this.#pipelines.add(run.spec.pipeline);
    // The processes of a run that is taken up again ended with the `leat run` that started them.
    for (const job of liveJobsOf(run.status?.tasks ?? [])) this.#processes.observations.set(job, { state: "gone" });
    this.#save(driven, run);
    if (workflow) this.#watcher.started(run, workflow);
    this.#takeUp("Pipeline", run.metadata.name);
  }

  /** Goes on with the runs that a run or a Backfill had started when an earlier `leat run` left them. */
  #takeUp(type: "Pipeline" | "Backfill", name: string): void {
    for (const { run, owner } of this.#world.unfinished()) {
      if (!owner && run.spec.trigger?.type === type && run.spec.trigger.name === name)
        this.#drive(takenUp(run, this.#world));
    }
  }

  #edit(name: string, fields: Partial<RunSpec>): void {
    const driven = this.#driven.get(name);
    if (!driven) return;
    const { metadata, spec } = driven.run;
    const generation = (metadata.generation ?? 1) + 1;
    this.#save(driven, { ...driven.run, metadata: { ...metadata, generation }, spec: { ...spec, ...fields } });
    this.#wake();
  }

  #save(driven: Startable, run: PipelineRun): void {
    if (!driven.isTransient) this.#world.saveRun(run);
    driven.run = withVersion(run);
    this.#limits.update(run);
    this.#hasNews = true;
  }

  #end(driven: Startable): void {
    this.#driven.delete(driven.run.metadata.name);
    this.#release(driven);
    this.#watcher.ended(driven.run);
    this.#hasNews = true;
  }

  #release(driven: Driven): void {
    const { run, isTransient } = driven;
    if (isTransient) {
      driven.ended = withWholeOutputs(run, this.#world);
      removeRun(run);
    } else releaseRun(run);
  }
}
