// A namespace in memory, under a fake clock. Like an executor it plans an object only when it has cause to, so a
// planner that forgets a wake-up leaves the test's namespace standing still.
import { AssetStatus } from "../../../crds/schema/asset.ts";
import { BackfillStatus } from "../../../crds/schema/backfill.ts";
import { ConnectionStatus } from "../../../crds/schema/connections/connection.ts";
import { PipelineStatus } from "../../../crds/schema/pipeline-status.ts";
import { ANNOTATIONS, API_VERSION } from "../../../crds/schema/resource.ts";
import { RunSpec } from "../../../crds/schema/run.ts";
import { RunStatus } from "../../../crds/schema/run-status.ts";
import { planAsset, withEvent } from "../assets.ts";
import { planBackfill } from "../backfill.ts";
import { compile } from "../definition/compile.ts";
import { Board } from "../limits/board.ts";
import { hasEnded } from "../phases.ts";
import { planPipeline } from "../pipeline/plan.ts";
import { admit, workflowOf } from "../run/admission.ts";
import { planRun } from "../run/plan.ts";
import { acknowledged } from "../run/summary.ts";
import { Clock, parseDuration, stamp } from "../time.ts";
import { among } from "../world.ts";
import { Parts, START, stored } from "./driver.ts";
import { Hand } from "./hand.ts";
import { worldOf } from "./world.ts";

const NAMESPACE = "data";
const STATUSES = {
  Pipeline: PipelineStatus,
  PipelineRun: RunStatus,
  Backfill: BackfillStatus,
  Asset: AssetStatus,
  Connection: ConnectionStatus,
};

export const succeeds = () => ({ outcome: "Succeeded" });
export const fails = () => ({ outcome: "Failed", reason: "Error", exitCode: 1, message: "exit code 1\nboom" });

class RunHand extends Hand {
  constructor(namespace, name) {
    super();
    Object.assign(this, { namespace, name, observations: namespace.observations });
  }

  get run() {
    return this.namespace.get("PipelineRun", this.name);
  }

  get now() {
    return this.namespace.now;
  }

  get launches() {
    return this.namespace.launches.filter(({ attempt }) => attempt.run === this.name);
  }

  plan() {
    this.namespace.settle(`PipelineRun/${this.name}`);
    return this;
  }

  edit(spec) {
    this.namespace.edit("PipelineRun", this.name, spec);
    return this;
  }
}

export class Namespace {
  observations = new Map();
  launches = [];
  parts = new Parts();
  /** Every run that was ever created, as it was then. */
  created = [];
  #objects = new Map();
  #due = new Set();
  #timers = new Map();
  /** By object, what it read in its last pass. */
  #reads = new Map();
  #workflows = new Map();
  #serial = 0;

  /**
   * `does` gives the result of an attempt, which comes after `takes`; without one the test ends the attempt by hand.
   * `loses` picks requests that fail after their status is saved. The object is planned again a second later.
   * `saves` is told of each new status, with the object as it was before.
   */
  constructor({
    now = START,
    overall = 1000,
    does = () => undefined,
    takes = "1s",
    loses = () => false,
    saves = () => {},
  } = {}) {
    Object.assign(this, { now: new Date(now).getTime(), overall, does, takes, loses, saves });
    this.#restart();
  }

  get(kind, name) {
    return this.#objects.get(`${kind}/${name}`);
  }

  all(kind) {
    return [...this.#objects.values()].filter((object) => object.kind === kind);
  }

  status(name = "demo", kind = "Pipeline") {
    return this.get(kind, name).status;
  }

  /** The runs that were ever created for a Pipeline, handlers' aside. */
  started(pipeline = "demo") {
    return this.created.filter(({ spec }) => spec.pipeline === pipeline && spec.trigger?.type !== "Handler");
  }

  run(name) {
    return new RunHand(this, name);
  }

  latest(pipeline = "demo") {
    return this.run(this.started(pipeline).at(-1).metadata.name);
  }

  apply(kind, name, spec) {
    this.#write(kind, name, spec);
    return this.settle();
  }

  pipeline(spec, name = "demo") {
    return this.apply("Pipeline", name, spec);
  }

  edit(kind, name, fields) {
    return this.apply(kind, name, { ...this.get(kind, name).spec, ...fields });
  }

  trigger(pipeline = "demo", spec = {}) {
    const name = `${pipeline}-by-hand-${++this.#serial}`;
    return this.apply("PipelineRun", name, { pipeline, ...spec }).run(name);
  }

  delete(kind, name) {
    this.#remove(kind, name);
    return this.settle();
  }

  /** Lets time pass, stopping wherever a planner asked to be woken or an attempt ends. */
  wait(duration) {
    const until = this.now + parseDuration(duration);
    for (;;) {
      const next = Math.min(...this.#timers.values());
      this.now = Math.min(next, until);
      if (next > until) return this;
      for (const [key, at] of this.#timers) if (at <= this.now && this.#timers.delete(key)) this.#due.add(key);
      this.settle();
    }
  }

  /** Lets time pass with no operator, and then starts one that remembers nothing. */
  outage(duration) {
    this.now += parseDuration(duration);
    this.#restart();
    return this.wait("0s");
  }

  settle(...keys) {
    for (const key of keys) this.#due.add(key);
    let passes = 0;
    do {
      for (const key of this.#due) {
        if (++passes > 20_000) throw new Error(`${key} never rests`);
        this.#due.delete(key);
        this.#pass(key);
      }
      const { runs, wakeAt } = this.board.due(this.now);
      for (const run of runs) this.#due.add(run.replace(NAMESPACE, "PipelineRun"));
      this.#wake("Board", wakeAt);
    } while (this.#due.size > 0);
    return this;
  }

  #restart() {
    this.board = new Board({
      overall: this.overall,
      slots: (_, name) => this.get("Pool", name)?.spec.slots,
      connection: (_, name) => this.get("Connection", name),
    });
    for (const run of this.all("PipelineRun")) this.board.update(run);
    for (const [key, at] of this.#timers) if (key.startsWith("Job/") && at <= this.now) this.#pass(key);
    this.settle(...this.#objects.keys());
  }

  #wake(key, at) {
    if (at === undefined) this.#timers.delete(key);
    else this.#timers.set(key, at);
  }

  #changed(object, isGone = false) {
    const { kind, metadata, spec } = object;
    const key = `${kind}/${metadata.name}`;
    if (isGone) for (const index of [this.#objects, this.#reads, this.#timers]) index.delete(key);
    else this.#objects.set(key, object);
    this.#due.add(key);
    for (const [reader, read] of this.#reads)
      if (read.has(key) || read.has(`${kind} of ${spec.pipeline}`)) this.#due.add(reader);
    if (kind === "PipelineRun") {
      this.board[isGone ? "delete" : "update"](object);
      for (const connection of this.all("Connection")) this.#due.add(`Connection/${connection.metadata.name}`);
    } else this.board.sourcesChanged();
  }

  #write(kind, name, given, annotations) {
    const spec = kind === "PipelineRun" ? stored(RunSpec, given) : JSON.parse(JSON.stringify(given));
    const before = this.get(kind, name);
    const creationTimestamp = stamp(Math.floor(this.now / 1000) * 1000);
    const metadata = before
      ? { ...before.metadata, generation: before.metadata.generation + 1 }
      : { name, namespace: NAMESPACE, uid: `uid-${++this.#serial}`, generation: 1, creationTimestamp, annotations };
    const object = { ...before, apiVersion: API_VERSION, kind, metadata, spec };
    if (kind === "PipelineRun" && !before) this.created.push(object);
    this.#changed(object);
  }

  #remove(kind, name) {
    const object = this.get(kind, name);
    if (object) this.#changed(object, true);
  }

  #save(object, planned) {
    const status = stored(STATUSES[object.kind], planned);
    if (JSON.stringify(status) === JSON.stringify(object.status)) return;
    this.#changed({ ...object, status });
    this.saves(object, status);
  }

  #worldFor(key) {
    const read = new Set();
    this.#reads.set(key, read);
    return worldOf({
      one: (kind, name) => read.add(`${kind}/${name}`) && this.get(kind, name),
      many: (kind, name) =>
        read.add(`${kind} of ${name}`) && this.all(kind).filter(({ spec }) => spec.pipeline === name),
      pieces: this.parts.pieces,
    });
  }

  /** Compiling is most of a pass, so it is repeated only when a spec that it read has changed. */
  #compiled(name, world) {
    const known = this.#workflows.get(name);
    if (known?.read.every(([other, spec]) => world.pipeline(other)?.spec === spec)) return known.compiled;
    const read = [];
    const pipeline = (other) => read.push([other, world.pipeline(other)?.spec]) && world.pipeline(other);
    const compiled = pipeline(name) && compile(world.pipeline(name).spec, among(name, { pipeline }));
    this.#workflows.set(name, { compiled, read });
    return compiled;
  }

  #planRun(given, world) {
    let run = given;
    if (!run.status?.definition) {
      if (hasEnded(run.status?.phase)) return { status: acknowledged(run) };
      const pipeline = this.#compiled(run.spec.pipeline, world);
      const admission = admit(run, { pipeline, configMaps: new Map() }, this.now);
      if (admission.kind === "hold") return admission;
      run = { ...run, status: admission.status };
    }
    const definition = JSON.stringify(run.status.definition);
    if (!this.#workflows.has(definition)) this.#workflows.set(definition, compile(run.status.definition).workflow);
    const around = { observations: this.observations, world, limits: this.board.limitsFor(run, this.now) };
    const plan = planRun(run, workflowOf(run, this.#workflows.get(definition)), around, this.now);
    this.board.update(given, plan.status);
    return plan;
  }

  #plan(object, world) {
    const clock = new Clock(this.now);
    switch (object.kind) {
      case "Pipeline":
        return planPipeline(object, this.#compiled(object.metadata.name, world), world, this.now);
      case "PipelineRun":
        return this.#planRun(object, world);
      case "Backfill":
        return planBackfill(object, world, this.now);
      case "Asset":
        return { status: planAsset(object, this.now) };
      default:
        return { status: this.board.connectionStatus(object, clock), wakeAt: clock.wakeAt };
    }
  }

  #pass(key) {
    if (key.startsWith("Job/")) return this.#endJob(key);
    const object = this.#objects.get(key);
    if (!object || object.kind === "Pool") return;
    const { status, requests = [], launches = [], parts, wakeAt } = this.#plan(object, this.#worldFor(key));
    this.parts.write(parts);
    this.#save(object, status);
    this.#wake(key, wakeAt);
    for (const launch of launches) this.#launch(launch);
    for (const request of requests) {
      if (this.loses(request)) this.#wake(key, this.now + 1000);
      else this.#carryOut(request);
    }
  }

  #launch(launch) {
    const result = this.does(launch);
    this.launches.push({ ...launch, result, startedAt: this.now });
    if (result) this.#wake(`Job/${launch.job}`, this.now + parseDuration(this.takes));
  }

  #endJob(key) {
    const { job, attempt, result, startedAt } = this.launches.findLast(({ job }) => key === `Job/${job}`);
    this.#timers.delete(key);
    this.observations.set(job, { state: "ended", result, startedAt });
    this.#due.add(`PipelineRun/${attempt.run}`);
  }

  #carryOut({ kind, name, spec, revision, run, asset, event }) {
    if (kind === "createRun" && !this.get("PipelineRun", name))
      this.#write("PipelineRun", name, spec, revision && { [ANNOTATIONS.revision]: revision });
    if (kind === "cancelRun") this.#write("PipelineRun", run.metadata.name, { ...run.spec, cancel: true });
    if (kind === "deleteRun") this.#remove("PipelineRun", run.metadata.name);
    if (kind !== "publish") return;
    if (!this.get("Asset", asset)) this.#write("Asset", asset, {});
    this.#save(this.get("Asset", asset), withEvent(this.status(asset, "Asset"), event, this.now));
  }
}
