// Wires the watches to the queues, and the queues to the reconcilers.
import type { Logger } from "pino";
import type { Restrictions } from "../plan/definition/restrictions.ts";
import { pipelineKey } from "../plan/runs.ts";
import type { Controller, Wake } from "./caches/readers.ts";
import { Resources } from "./caches/resources.ts";
import type { Api } from "./client/api.ts";
import { hasCode } from "./client/transport.ts";
import { type QueueOptions, WorkQueue } from "./controller/queue.ts";
import type { Surroundings, Watch } from "./controller/reflector.ts";
import { Shard } from "./controller/shard.ts";
import type { RunnerImage } from "./jobs/manifest.ts";
import { Workloads } from "./jobs/workloads.ts";
import { exposeResources } from "./monitoring/families.ts";
import { Lineage, type LineageOptions } from "./monitoring/lineage.ts";
import type { Metrics } from "./monitoring/metrics.ts";
import { Reporter } from "./monitoring/reporter.ts";
import { subjectOf } from "./monitoring/subject.ts";
import { PipelineReconciler } from "./reconcilers/pipeline.ts";
import { RunReconciler } from "./reconcilers/run.ts";
import { reconcileAsset, reconcileBackfill, reconcileConnection, reconcilePool } from "./reconcilers/stateless.ts";

const WORKERS: Record<Controller, number> = {
  pipeline: 8,
  run: 16,
  backfill: 2,
  asset: 2,
  pool: 2,
  connection: 2,
  limits: 1,
};

interface Options {
  api: Api;
  log: Logger;
  metrics: Metrics;
  runner: RunnerImage;
  restrictions?: Restrictions;
  maxActiveTasks: number;
  /** All namespaces if absent. */
  namespace?: string;
  /** A label selector. Only the namespaces that match it are served. */
  namespaceSelector?: string;
  lineage?: LineageOptions;
}

export class Operator {
  readonly #options: Options;
  readonly #reporter: Reporter;
  readonly #resources: Resources;
  readonly #queues: Record<Controller, WorkQueue>;
  readonly #lineage?: Lineage;
  readonly #shard?: Shard;
  /** Its one key stands for a change in the shard's namespaces. */
  readonly #moves = new WorkQueue({ workers: 1, reconcile: async () => this.#shard && this.#followShard(this.#shard) });
  readonly #watches: Watch[];
  #isStarted = false;
  #isSynced = false;

  constructor(options: Options) {
    const { api, log, metrics, runner, restrictions, maxActiveTasks, namespace, namespaceSelector } = options;
    this.#options = options;
    const wake: Wake = (controller, key) => this.#queues[controller].add(key);
    const resources = new Resources(wake, maxActiveTasks);
    const workloads = new Workloads((key) => wake("run", key));
    const lineage = options.lineage && new Lineage(options.lineage, resources, log);
    this.#reporter = new Reporter(api, log, metrics, { lineage });
    this.#resources = resources;
    this.#lineage = lineage;
    const around: Surroundings = { api, onFailure: (kind, error) => this.#watchFailed(kind, error) };
    if (namespaceSelector) this.#shard = new Shard(namespaceSelector, around, () => this.#moves.add("all"));
    const served = { ...around, serves: this.#shard?.serves };
    this.#watches = [resources, workloads].flatMap((cache) => cache.reflectors(namespace, served));
    const context = { api, resources, workloads, reporter: this.#reporter, runner, restrictions, now: Date.now };
    const [pipelines, runs] = [new PipelineReconciler(context), new RunReconciler(context)];
    this.#queues = {
      pipeline: this.#queue("pipeline", (key) => pipelines.reconcile(key).finally(() => this.#forgetIfGone(key))),
      run: this.#queue("run", (key) => {
        lineage?.notice(key);
        const run = resources.runs.get(key);
        // A run may change once more after its Pipeline has gone.
        return runs.reconcile(key).finally(() => run && this.#forgetIfGone(pipelineKey(run)));
      }),
      backfill: this.#queue("backfill", (key) => reconcileBackfill(key, context)),
      asset: this.#queue("asset", (key) => reconcileAsset(key, context)),
      pool: this.#queue("pool", (key) => reconcilePool(key, context)),
      connection: this.#queue("connection", (key) => reconcileConnection(key, context)),
      limits: this.#queue("limits", async () => {
        const due = resources.board.due(context.now());
        // A run whose write failed gives its slots back and is at once due again, which would be a loop with no pause.
        for (const key of due.runs) this.#queues.run.nudge(key);
        return due.wakeAt;
      }),
    };
  }

  /** False when a watch has heard nothing for minutes, which a restart may mend. */
  get isHealthy(): boolean {
    return !this.#isStarted || (this.#watches.every((watch) => watch.isFresh) && this.#shard?.watch.isFresh !== false);
  }

  /** A standby is ready too, or a rolling update would wait for ever. */
  get isReady(): boolean {
    return !this.#isStarted || this.#isSynced;
  }

  /** Every metric, in pieces. A standby watches nothing, and so has only its own. */
  async *scrape(): AsyncGenerator<string> {
    const { queueDepth, registry, tallies } = this.#options.metrics;
    for (const [controller, queue] of Object.entries(this.#queues)) queueDepth.set({ controller }, queue.depth);
    yield await registry.metrics();
    if (this.#isSynced) yield* exposeResources(this.#resources, tallies);
  }

  /** Reconciles until `signal`, then finishes the passes under way. */
  async run(signal: AbortSignal): Promise<void> {
    const { log, namespace, namespaceSelector } = this.#options;
    this.#isStarted = true;
    const running: Promise<void>[] = [];
    async function sync(watches: Watch[]): Promise<void> {
      running.push(...watches.map((watch) => watch.run(signal)));
      await Promise.race([Promise.all(watches.map((watch) => watch.synced)), Promise.all(running)]);
    }
    if (this.#shard) await sync([this.#shard.watch]).then(() => this.#shard?.serveAllMatching());
    // With half a cache, a run would look deleted and a Job lost.
    await sync(this.#watches);
    const queues = [this.#moves, ...Object.values(this.#queues)];
    if (!signal.aborted) {
      this.#isSynced = true;
      log.info({ namespace: namespace ?? "(all)", namespaceSelector }, "reconciling");
      for (const queue of queues) queue.start();
    }
    await Promise.all(running);
    await Promise.all(queues.map((queue) => queue.drain()));
    await this.#reporter.flush();
  }

  #watchFailed(kind: string, error: Error): void {
    this.#options.metrics.watchRestarts.inc({ kind });
    if (!hasCode(error, 410)) this.#options.log.warn({ kind, error: error.message }, "watch failed; reconnecting");
  }

  /** Namespaces join and leave between passes, for the same reason as none begins before the caches are whole. */
  async #followShard(shard: Shard): Promise<number | undefined> {
    const { joining, leaving, wakeAt } = shard.due(Date.now());
    if (joining.length + leaving.length === 0) return wakeAt;
    const queues = Object.values(this.#queues);
    try {
      await Promise.all(queues.map((queue) => queue.pause()));
      this.#options.log.info(await shard.change(this.#watches), "namespaces changed");
      return wakeAt;
    } catch (error) {
      this.#options.log.error({ joining, err: error }, "could not read the namespaces that join; retrying");
      throw error;
    } finally {
      this.#lineage?.keepOnly(shard.serves);
      for (const queue of queues) queue.resume();
    }
  }

  #forgetIfGone(pipeline: string): void {
    if (!this.#resources.pipelines.get(pipeline)) this.#options.metrics.tallies.forget(pipeline);
  }

  #queue(controller: Controller, reconcile: QueueOptions["reconcile"]): WorkQueue {
    const { log, metrics } = this.#options;
    for (const result of ["ok", "conflict", "error"]) metrics.reconciles.zero({ controller, result });
    return new WorkQueue({
      workers: WORKERS[controller],
      reconcile: async (key) => {
        const done = metrics.reconciles.startTimer({ controller });
        try {
          const wakeAt = await reconcile(key);
          done({ result: "ok" });
          return wakeAt;
        } catch (error) {
          // Someone else wrote or deleted the object first, and the watch is about to say so.
          const isRace = hasCode(error, 404, 409);
          done({ result: isRace ? "conflict" : "error" });
          const subject = subjectOf(controller, key, this.#resources);
          log[isRace ? "debug" : "error"]({ controller, ...subject, err: error }, "pass failed; retrying");
          throw error;
        }
      },
    });
  }
}
