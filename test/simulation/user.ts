// A person at kubectl: applies the scenario, answers approvals, and now and then steps in.
import { ASSETS, BACKFILLS, PIPELINES, POOLS, RUNS } from "../../operator/kube/client/kinds.ts";
import { hasEnded, unitsOf } from "./invariants/status.ts";
import { NAMESPACE, OUTSIDE } from "./scenario.ts";
import { SECOND } from "./scheduler.ts";
import { STORM } from "./storm.ts";
import type { World } from "./world.ts";

const named = (name: string) => ({ namespace: NAMESPACE, name });

export function apply({ server, scheduler, scenario: { pools, pipelines, backfills } }: World): void {
  for (const { name, slots } of pools) server.create(POOLS, { metadata: named(name), spec: { slots } });
  for (const { name, spec } of pipelines) server.create(PIPELINES, { metadata: named(name), spec });
  for (const { name, spec } of backfills)
    scheduler.within(0, 40 * SECOND, () => server.create(BACKFILLS, { metadata: named(name), spec }));
}

function edit({ server, note }: World, run, spec): void {
  note("user", `${run.metadata.name}: ${JSON.stringify(spec)}`);
  server.patch(RUNS, run, { spec });
}

function act(world: World, run, action): void {
  edit(world, run, { actions: { [`action-${Object.keys(run.spec.actions ?? {}).length + 1}`]: action } });
}

export function answerApprovals(world: World): void {
  const { server, scheduler, scenario } = world;
  const asking = (run) =>
    run?.status.tasks?.find((task) => unitsOf(task).some(({ reason }) => reason === "WaitingForApproval"));
  const noticed = new Set();
  server.listen(RUNS, ({ object: { metadata }, object }) => {
    if (noticed.has(metadata.uid) || !asking(object)) return;
    noticed.add(metadata.uid);
    scheduler.within(100, 6 * SECOND, () => {
      noticed.delete(metadata.uid);
      const run = server.get(RUNS, metadata);
      const task = asking(run)?.name;
      if (!task || run.status.observedGeneration !== run.metadata.generation) return;
      const { isApproved } = scenario.pipelines.find(({ name }) => name === run.spec.pipeline).scripts[task];
      act(world, run, { [isApproved ? "approve" : "reject"]: { task } });
    });
  });
}

const toRun = (deed) => (world: World) => {
  const runs = world.server.all(RUNS);
  const active = runs.filter(({ status }) => !hasEnded(status));
  const run = world.random.pick(active.length > 0 && world.random.chance(0.7) ? active : runs);
  if (run) deed(world, run, world.random.pick(run.status.tasks ?? [{ name: "t0" }]));
};

const DEEDS = {
  cancel: toRun((world, run) => edit(world, run, { [world.random.pick(["cancel", "cancel", "cancelFinally"])]: true })),
  clearFailed: toRun((world, run) => act(world, run, { clear: { failed: true } })),
  clear: toRun((world, run, { name, items }) => {
    const { random } = world;
    const some = items && random.maybe(0.5, [random.int(0, items.total - 1)]);
    act(world, run, { clear: { tasks: [name], items: some, downstream: random.maybe(0.25, false) } });
  }),
  mark: toRun((world, run, { name }) => act(world, run, { markSucceeded: { task: name } })),
  deleteRun: toRun(({ server, scenario }, run) => {
    // A sensor would wait for it for ever.
    const awaits = ({ spec }) => spec.tasks.some(({ sensor }) => sensor?.pipeline?.name === run.spec.pipeline);
    if (!scenario.pipelines.some(awaits)) server.delete(RUNS, run);
  }),
  trigger({ server, random, scenario }: World) {
    const spec = { pipeline: random.pick(scenario.pipelines).name };
    server.create(RUNS, { metadata: named(`by-hand-${server.version}`), spec });
  },
};

export function stepIn(world: World): void {
  const { random, scheduler, server, scenario } = world;
  const atRandom = (deed, most: number) => {
    for (let left = random.int(1, most); left > 0; left--)
      scheduler.after(random.next() ** 2 * STORM, () => deed(world));
  };
  for (const deed of random.some([...Object.values(DEEDS), DEEDS.clear], random.pick([0, 0.2, 0.4]))) atRandom(deed, 2);
  const update = () => {
    const asset = server.get(ASSETS, named(OUTSIDE)) ?? server.create(ASSETS, { metadata: named(OUTSIDE), spec: {} });
    server.patch(ASSETS, asset, { spec: { update: String(server.version) } });
  };
  if (
    scenario.pipelines.some(({ spec }) =>
      Object.values(spec.schedule?.assets ?? {})
        .flat()
        .includes(OUTSIDE),
    )
  )
    atRandom(update, 3);
}
