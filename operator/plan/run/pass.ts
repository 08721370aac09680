// What one planning pass over a run sees and gives.

import type { Assignment, Result } from "../../../crds/schema/assignment.ts";
import type { EnvFrom, EnvVar } from "../../../crds/schema/env.ts";
import type { Json, JsonObject } from "../../../crds/schema/fields.ts";
import type { PodSettings } from "../../../crds/schema/pod.ts";
import type { PipelineRun } from "../../../crds/schema/run.ts";
import type { Demand, Interval, Stop, TaskStatus } from "../../../crds/schema/run-status.ts";
import type { Container } from "../../../crds/schema/task.ts";
import type { Node, Workflow } from "../definition/workflow.ts";
import type { Meter } from "../templates/cost.ts";
import type { Clock } from "../time.ts";
import type { Request, World } from "../world.ts";

export interface Obstacle {
  reason: string;
  message: string;
  /** It seldom mends itself, like a misspelt image, so the attempt fails after a short grace. */
  isFault?: boolean;
}

/** What became of an attempt's Job or process. */
export type Observation =
  /** `since` is when its Pod was created. Without a Pod, as under a full quota, it waits with no deadline. */
  | { state: "starting"; since?: number; obstacle?: Obstacle }
  | { state: "running"; startedAt: number }
  | { state: "ended"; result: Result; startedAt?: number; finishedAt?: number }
  /** It exited with 0, but its Pod went before the result was read. */
  | { state: "unread" }
  /** Confirmed absent. */
  | { state: "gone" };

/** An attempt to start, once the status that records it is saved. */
export interface Launch {
  job: string;
  /** Set for one check of a sensor. */
  check?: number;
  attempt: Omit<Assignment, "work">;
  work: Assignment["work"] | ({ kind: "container" } & Container);
  env: { name: string; value?: string; valueFrom?: EnvVar["valueFrom"] }[];
  envFrom: EnvFrom[];
  pod: PodSettings;
}

/** The limits that runs share, for one pass. */
export interface Limits {
  /** Whether the Pipeline has room for this run to start. */
  mayStart(maxActiveRuns: number): boolean;
  /** Takes what one attempt of the task needs, or says why it cannot. */
  take(task: string, demand: Demand): Obstacle | undefined;
}

export interface Surroundings {
  /** By Job name. An attempt that is missing here is left as it is. */
  observations: ReadonlyMap<string, Observation>;
  world: World;
  limits: Limits;
  /** Why large outputs cannot be stored just now, if they cannot. */
  storeFault?: string;
}

export interface Pass extends Surroundings {
  run: PipelineRun;
  workflow: Workflow;
  params: JsonObject;
  interval: Interval;
  clock: Clock;
  /** Filled in as the pass goes, so that a task sees what its upstream tasks just became. */
  tasks: Map<string, TaskStatus>;
  /** How the run stands once `spec.tasks` have ended; `finally` reads it. */
  outcome?: string;
  launches: Launch[];
  requests: Request[];
  liveJobs: Set<string>;
  /** By task, the attempts that a shared limit has refused. */
  refusals: Map<string, { count: number; obstacle: Obstacle }>;
  /** By task and item, the cache entries that this pass has made. */
  cached: Map<string, Map<number, string>>;
  /** Present while an action waits for some units to stop. Nothing new begins meanwhile. */
  stopOf?(task: string, index?: number): Stop | undefined;
  meter: Meter;
  /** Whether a task or an item has left Pending in this pass, so that another pass is sure to follow. */
  hasBegun?: boolean;
  /** Of the meter's steps, those for the lists of `forEach`. Every pass pays them, so to stop early would only add to them. */
  listSteps?: number;
  /** While no ConfigMap can be made, how many more bytes of outputs the status takes. */
  inlineRoom?: number;
  /** Each task whose stored outputs have been read, with the whole of them. */
  opened: Map<TaskStatus, TaskStatus>;
  /** How many more bytes of outputs the run has room for. Counted on first use. */
  outputRoom?: number;
}

/** One piece of work: a plain task, or one item of a mapped task. */
export interface Unit {
  node: Node;
  item?: { index: number; value: Json };
  /** Set when the run wants it stopped. */
  stop?: Stop;
  /** Its own outputs, once it has them. */
  outputs?: Json;
}
