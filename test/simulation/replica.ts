// One process of the operator, put together as in operator/kube/main.ts.
import { LEASES } from "../../operator/kube/client/kinds.ts";
import { ApiError } from "../../operator/kube/client/transport.ts";
import { Election } from "../../operator/kube/controller/leader.ts";
import { createMetrics } from "../../operator/kube/monitoring/metrics.ts";
import { Operator } from "../../operator/kube/operator.ts";
import { clientOf } from "./cluster/client.ts";
import { Network, NetworkError } from "./network.ts";
import { Process, SECOND } from "./scheduler.ts";
import { Violation, type World } from "./world.ts";

const LEASE = { namespace: "leat", name: "leat" };
const RUNNER = { name: "runner", pullPolicy: "IfNotPresent", pullSecrets: [] };
const metrics = createMetrics();

/**
 * `alone` needs no Lease, and so comes back from a crash while its last requests are still on their way. A `rival`
 * heeds none, as when two releases serve one namespace or somebody deletes the Lease.
 */
export type Role = "elected" | "alone" | "rival";

export class Replica extends Process {
  readonly #world: World;
  readonly #shutdown = new AbortController();
  readonly name: string;
  readonly role: Role;
  readonly network: Network;

  constructor(world: World, role: Role, delay = 0) {
    super();
    this.#world = world;
    this.name = `${role === "rival" ? role : "operator"}-${++world.replicasStarted}`;
    this.role = role;
    this.network = new Network(world, this);
    world.replicas.add(this);
    const run = () =>
      this.#run().then(
        () => this.exit(),
        (error) => this.#fail(error),
      );
    world.scheduler.after(delay, run, this);
  }

  get holdsLease(): boolean {
    return this.role !== "elected" || this.#world.server.get(LEASES, LEASE)?.spec.holderIdentity === this.name;
  }

  /** As on SIGTERM. */
  stop(): void {
    this.#world.scheduler.after(0, () => this.#shutdown.abort(new NetworkError("aborted")), this);
  }

  /** Its successor starts a little later. */
  exit(): void {
    if (this.isDead) return;
    const world = this.#world;
    this.isDead = true;
    world.replicas.delete(this);
    world.note(this.name, "exits");
    if (this.role !== "rival")
      new Replica(world, this.role, world.random.pick([0, 1, 10]) * world.random.between(0, SECOND));
  }

  async #run(): Promise<void> {
    const { scenario, note } = this.#world;
    const { signal } = this.#shutdown;
    const api = clientOf(this.#world, this, this.network);
    const log = { debug() {}, info() {}, warn() {}, error: ({ err }) => this.#check(err), child: () => log };
    const election = this.role === "elected" ? new Election(api, LEASE, this.name, log) : undefined;
    const operator = new Operator({
      api: election?.fenced() ?? api,
      log,
      metrics,
      runner: RUNNER,
      maxActiveTasks: scenario.maxActiveTasks,
    });
    if (election && !(await election.acquire(signal))) return;
    note(this.name, "leads");
    const drained = new AbortController();
    await Promise.all([operator.run(signal).then(() => drained.abort()), election?.hold(drained.signal)]);
    await election?.release();
  }

  #fail(error: Error): void {
    this.#check(error);
    this.exit();
  }

  /** A fault of the network or the loss of the Lease is an error to expect. */
  #check(error: Error): void {
    if (error instanceof ApiError || error instanceof NetworkError || /^lost the lead/.test(error.message)) return;
    this.#world.scheduler.after(0, () => {
      throw new Violation("no-exception", `${this.name}: ${error.stack}`);
    });
  }
}
