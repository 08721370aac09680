// Drives the planner over one run, with nothing else in its namespace and no shared limit.
import { RunStatus } from "../../../crds/schema/run-status.ts";
import { compile } from "../definition/compile.ts";
import { describeErrors } from "../problem.ts";
import { admit } from "../run/admission.ts";
import { pieceIn } from "../run/outputs/pieces.ts";
import { planRun } from "../run/plan.ts";
import { parseDuration, stamp } from "../time.ts";
import { NOWHERE } from "../world.ts";
import { Hand } from "./hand.ts";

export const START = Date.parse("2026-03-01T12:00:00Z");

export function newRun(spec = {}, metadata = {}) {
  return {
    apiVersion: "leat.dev/v1alpha1",
    kind: "PipelineRun",
    metadata: {
      name: "demo-1",
      namespace: "data",
      uid: "uid-1",
      generation: 1,
      creationTimestamp: stamp(START),
      ...metadata,
    },
    spec: { pipeline: "demo", ...spec },
  };
}

const nothing = () => undefined;
const limits = { mayStart: () => true, take: nothing };

/** The value as the API server would store it. */
export const stored = (schema, value) => schema.parse(JSON.parse(JSON.stringify(value)));

/** Stored outputs, by the names of their parts. */
export class Parts extends Map {
  #read = new WeakMap();

  write(parts = []) {
    for (const { name, data } of parts) this.set(name, data);
  }

  pieces = (_, groups) =>
    groups.map((names) => {
      const parts = names.map((name) => this.get(name));
      if (parts.includes(undefined)) return undefined;
      if (!this.#read.has(parts[0])) this.#read.set(parts[0], pieceIn(parts).piece);
      return this.#read.get(parts[0]);
    });
}

export class Driver extends Hand {
  now = START;
  observations = new Map();
  launches = [];
  parts = new Parts();
  world = { ...NOWHERE, pieces: this.parts.pieces };

  constructor(spec, runSpec = {}, metadata = {}) {
    super();
    const pipeline = compile(spec);
    if (!pipeline.workflow) throw new Error(describeErrors(spec, pipeline.problems));
    this.workflow = pipeline.workflow;
    const run = newRun(runSpec, metadata);
    const { kind, status } = admit(run, { pipeline, configMaps: new Map() }, this.now);
    if (kind !== "start") throw new Error(status.message);
    this.run = { ...run, status };
    this.plan();
  }

  /** Plans until the status rests. Every pass starts from what is stored, as after a restart. */
  plan() {
    for (let passes = 0; passes < 1000; passes++) {
      const before = JSON.stringify(this.status);
      const { observations, world, storeFault } = this;
      const plan = planRun(this.run, this.workflow, { observations, world, limits, storeFault }, this.now);
      this.parts.write(plan.parts);
      this.run = { ...this.run, status: stored(RunStatus, plan.status) };
      this.launches.push(...plan.launches);
      this.wakeAt = plan.wakeAt;
      if (JSON.stringify(this.status) === before) return this;
    }
    throw new Error("the status never rests");
  }

  edit(spec) {
    this.run = { ...this.run, spec: { ...this.run.spec, ...spec } };
    return this.plan();
  }

  wait(duration) {
    this.now += parseDuration(duration);
    return this.plan();
  }

  /** Jumps to the moment that the planner asked for, and gives the milliseconds that passed. */
  wake() {
    const waited = this.wakeAt - this.now;
    this.now = this.wakeAt;
    this.plan();
    return waited;
  }
}

export const shell = (name, more = {}) => ({ name, shell: "true", ...more });
