// All that the parts of one simulation share.
import { createCluster } from "./cluster/cluster.ts";
import type { Kubelet } from "./cluster/kubelet.ts";
import type { Server } from "./cluster/server.ts";
import type { Rates } from "./network.ts";
import { programsOf } from "./programs.ts";
import type { Random } from "./random.ts";
import type { Replica } from "./replica.ts";
import type { Scenario } from "./scenario.ts";
import { Scheduler } from "./scheduler.ts";

export class Violation extends Error {
  readonly invariant: string;

  constructor(invariant: string, message: string) {
    super(message);
    this.invariant = invariant;
  }
}

export class World {
  readonly scenario: Scenario;
  readonly random: Random;
  readonly scheduler: Scheduler;
  readonly server: Server;
  readonly kubelet: Kubelet;
  readonly replicas = new Set<Replica>();
  replicasStarted = 0;
  rates: Rates = {};
  /** How far clocks have been moved in all, whichever way. */
  leaps = 0;
  /** How often each thing has happened, such as `fault crashAfter`. */
  readonly counts: Record<string, number> = {};
  /** Adds a line to the trace, if one is kept. */
  readonly note: (who: string, what: string) => void;

  constructor(scenario: Scenario, random: Random, print?: (line: string) => void) {
    this.scenario = scenario;
    this.random = random;
    this.scheduler = new Scheduler(random);
    const cluster = createCluster(
      this.scheduler,
      programsOf(scenario, () => this.server, random),
    );
    this.server = cluster.server;
    this.kubelet = cluster.kubelet;
    this.note = (who, what) =>
      print?.(`${(this.scheduler.elapsed / 1000).toFixed(3).padStart(9)}  ${who.padEnd(12)} ${what}`);
  }

  count(what: string): void {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  fault(name: string, details: string): void {
    this.count(`fault ${name}`);
    this.note("FAULT", `${name} ${details}`);
  }

  hasHad(...faults: string[]): boolean {
    return faults.some((name) => this.counts[`fault ${name}`]);
  }
}
