// The faults of one seed. It has only some kinds, since a storm of all at once would hide what each can do.
import { JOBS, PIPELINES, PODS, RUNS } from "../../operator/kube/client/kinds.ts";
import { isTerminal } from "./cluster/server.ts";
import { NetworkError, REQUEST_FAULTS } from "./network.ts";
import { Replica } from "./replica.ts";
import { MINUTE, SECOND } from "./scheduler.ts";
import type { World } from "./world.ts";

export const STORM = 2 * MINUTE;

/** Each does its harm and says to what, unless there is nothing to harm. */
type Blow = (world: World) => string | undefined;

const toReplica =
  (harm: (replica: Replica, world: World) => unknown): Blow =>
  (world) => {
    const replica = world.random.pick([...world.replicas].filter(({ holdsLease }) => holdsLease));
    return replica && `${replica.name} ${harm(replica, world) ?? ""}`;
  };

const toWatch = (harm): Blow =>
  toReplica(({ network }, world) => {
    const streams = world.random.some([...network.streams], 0.4);
    for (const stream of streams) harm(stream, world);
    return streams.map(({ kind }) => kind).join(", ");
  });

/** Mostly to one that is still at work. */
const toWorkload =
  (kind, harm): Blow =>
  (world) => {
    const { server, random } = world;
    const all = server.all(kind);
    const busy = all.filter((object) => (kind === PODS ? !isTerminal(object) : !object.status));
    const victims = random.chance(0.2) ? all : random.some(busy, 0.6);
    for (const victim of victims) harm(victim, world);
    return victims.map(({ metadata }) => metadata.name).join(", ") || undefined;
  };

function jump(world: World): number {
  const { random } = world;
  const sign = random.pick([-1, 1]);
  const distance = Math.round(random.pick([2, 40, 600]) * random.between(0.5, 1)) * SECOND;
  world.leaps += distance;
  return sign * distance;
}

const BLOWS: Record<string, Blow> = {
  kill: toReplica((replica) => replica.exit()),
  restart: toReplica((replica) => replica.stop()),
  freeze: toReplica((replica, { scheduler, random }) => {
    const seconds = random.pick([3, 20, 40]);
    replica.frozenUntil = scheduler.elapsed + seconds * SECOND;
    return `for ${seconds}s`;
  }),
  rival(world) {
    if ([...world.replicas].some(({ role }) => role === "rival")) return undefined;
    const rival = new Replica(world, "rival");
    world.scheduler.within(5 * SECOND, 40 * SECOND, () => rival.exit());
    return rival.name;
  },
  staleCache: toWatch((stream, { random }) => stream.hold(random.pick([1, 10, 45]) * SECOND)),
  brokenWatch: toWatch((stream, { random, scheduler, server }) => {
    const silence = random.pick([0, 5, 30]) * SECOND;
    stream.hold(silence);
    scheduler.after(silence, () => {
      if (random.chance(0.6)) server.compact();
      stream.cut(new NetworkError("connection reset"));
    });
  }),
  conflict({ server, random }) {
    const kind = random.pick([RUNS, RUNS, PIPELINES]);
    const annotations = { touched: String(server.version) };
    for (const object of server.all(kind)) server.patch(kind, object, { metadata: { annotations } });
    return `on every ${kind.kind}`;
  },
  deleteJob: toWorkload(JOBS, (job, { server }) => server.delete(JOBS, job)),
  deletePod: toWorkload(PODS, (pod, { server, random }) => server.delete(PODS, pod, { isForced: random.chance(0.3) })),
  evictPod: toWorkload(PODS, (pod, { kubelet }) => kubelet.evict(pod)),
  loseNode: toWorkload(PODS, (pod, { kubelet }) => kubelet.loseNodeOf(pod)),
  clockJump(world) {
    const by = jump(world);
    world.scheduler.jumped += by;
    return `of every clock, by ${by / SECOND}s`;
  },
  clockSkew: toReplica((replica, world) => {
    replica.skew = jump(world);
    return `by ${replica.skew / SECOND}s`;
  }),
};

export const FAULTS = [...REQUEST_FAULTS, "repeatedEvent", "lostEvent", ...Object.keys(BLOWS)];

export function raiseStorm(world: World): void {
  const { random, scheduler } = world;
  const share = random.pick([0.15, 0.3, 0.6]);
  for (const name of random.some([...REQUEST_FAULTS, "repeatedEvent"], share))
    world.rates[name] = random.pick([0.01, 0.04, 0.12]);
  // Only the next list mends this one, which takes over an hour.
  if (random.chance(0.04)) world.rates.lostEvent = 0.02;
  for (const [name, blow] of random.some(Object.entries(BLOWS), share)) {
    const count = random.int(1, name.startsWith("clock") ? 2 : 8);
    // Most of the work is done early.
    for (const at of Array.from({ length: count }, () => random.next() ** 2 * STORM)) {
      scheduler.after(at, () => {
        const details = blow(world);
        if (details) world.fault(name, details);
      });
    }
  }
  scheduler.after(STORM, () => {
    world.rates = {};
    for (const replica of world.replicas) replica.skew = 0;
    world.note("", "the storm is over");
  });
}
