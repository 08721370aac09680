// What lies between one replica and the API server.
import { ApiError } from "../../operator/kube/client/transport.ts";
import type { Fate, Line } from "./cluster/client.ts";
import type { WatchStream } from "./cluster/watch-stream.ts";
import type { Replica } from "./replica.ts";
import { SECOND } from "./scheduler.ts";
import type { World } from "./world.ts";

export class NetworkError extends Error {}

/** The chance of each fault, for a request or for an event. */
export type Rates = Partial<Record<(typeof REQUEST_FAULTS)[number] | "repeatedEvent" | "lostEvent", number>>;

export const REQUEST_FAULTS = [
  "crashBefore",
  "crashAfter",
  "lostAnswer",
  "lateWrite",
  "refusal",
  "slowRequest",
] as const;
const OF_WRITES_ONLY: readonly string[] = ["crashBefore", "crashAfter", "lostAnswer", "lateWrite"];

export class Network implements Line {
  readonly #world: World;
  readonly #replica: Replica;
  readonly streams = new Set<WatchStream>();
  readonly absences = new Map<string, number>();

  constructor(world: World, replica: Replica) {
    this.#world = world;
    this.#replica = replica;
  }

  originOf() {
    return { replica: this.#replica, wasLeading: this.#replica.holdsLease };
  }

  fateOf(request: string, isWrite: boolean): Fate {
    const { random, rates } = this.#world;
    const landsAfter = random.between(0.5, 8);
    const usual = { landsAfter, answeredAfter: landsAfter + random.between(0.5, 8) };
    const fault = REQUEST_FAULTS.find(
      (name) => rates[name] && (isWrite || !OF_WRITES_ONLY.includes(name)) && random.chance(rates[name]),
    );
    if (!fault) return usual;
    this.#world.fault(fault, `${this.#replica.name}: ${request}`);
    const delay = random.pick([0.1, 1, 8]) * random.between(0.2, 1) * SECOND;
    switch (fault) {
      case "crashBefore":
      case "crashAfter":
        this.#replica.exit();
        return fault === "crashAfter" ? usual : { answeredAfter: 0 };
      case "lostAnswer":
        return { landsAfter, answeredAfter: random.pick([delay, 30 * SECOND]), error: new NetworkError("timed out") };
      case "lateWrite":
        return { landsAfter: 20 + 2 * delay, answeredAfter: 10, error: new ApiError(504, "gateway timeout") };
      case "refusal":
        return { answeredAfter: landsAfter, error: new ApiError(random.pick([429, 500, 503]), "unavailable") };
      case "slowRequest":
        return { landsAfter: random.pick([landsAfter, delay]), answeredAfter: delay + 1 };
    }
  }

  copiesOf({ kind, type, object }): number {
    const { random, rates } = this.#world;
    const fault = ["lostEvent", "repeatedEvent"].find((name) => rates[name] && random.chance(rates[name]));
    if (!fault) return 1;
    this.#world.fault(fault, `${this.#replica.name}: ${type} ${kind} ${object.metadata.name}`);
    return fault === "lostEvent" ? 0 : 2;
  }
}
