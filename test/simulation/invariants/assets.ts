// Each success that updates an Asset is one event, and each event is consumed once by each consumer.
import { ASSETS, PIPELINES, RUNS } from "../../../operator/kube/client/kinds.ts";
import { isEqual } from "../cluster/json.ts";
import { NAMESPACE } from "../scenario.ts";
import { Violation, type World } from "../world.ts";
import { hasEnded, taskIn } from "./status.ts";

const broken = (message: string) => new Violation("asset-events", message);
const add = (counts: Map<string, number>, key: string) => counts.set(key, (counts.get(key) ?? 0) + 1);

const hasUpdated = (task): boolean =>
  task?.phase === "Succeeded" &&
  task.reason !== "MarkedSucceeded" &&
  (!task.items || task.items.succeededIndexes !== undefined);

export function watchAssets(world: World): () => Iterable<Violation> {
  const { server, scenario } = world;
  const [successes, events] = [new Map<string, number>(), new Map<string, number>()];
  /** By consumer, Asset and number, the run that took the event. */
  const takers = new Map<string, string>();
  const deleted = new Set<string>();

  function noteTaken({ metadata: { name }, spec }): void {
    for (const { name: asset, first, last } of spec.trigger?.assets ?? []) {
      for (let number = first; number <= last; number++) {
        const key = `${spec.pipeline} ${asset} ${number}`;
        if ((takers.get(key) ?? name) !== name)
          throw broken(`${takers.get(key)} and ${name} both took ${asset} ${number}`);
        takers.set(key, name);
      }
    }
  }

  server.listen(RUNS, ({ type, object: run, before }) => {
    // One that the user deleted may have taken an update with it, and another may come under its name.
    if (type === "DELETED") deleted.add(run.metadata.name);
    if (type === "ADDED") return noteTaken(run);
    if (run.status === before.status) return;
    const { tasks } = scenario.pipelines.find(({ name }) => name === run.spec.pipeline).spec;
    for (const { name, updates } of tasks.filter(({ updates }) => updates)) {
      const [now, was] = [taskIn(run, name), taskIn(before, name)];
      const key = `${updates[0]} from ${name} of ${run.metadata.name}`;
      const isNew = was?.phase !== "Succeeded" || was.clears !== now.clears;
      if (hasUpdated(now) && isNew) add(successes, key);
      if (hasEnded(run.status) && !deleted.has(run.metadata.name) && (events.get(key) ?? 0) < (successes.get(key) ?? 0))
        throw broken(`the run has ended with no event in ${key}`);
    }
  });

  server.listen(ASSETS, ({ object: { metadata, status }, before }) => {
    const [now, was] = [status.events ?? [], before?.status.events ?? []];
    if (!was.every((event, at) => isEqual(event, now[at])) || now.some(({ number }, at) => number !== at + 1))
      throw broken(`${metadata.name} has lost or renumbered an event`);
    for (const { run, task } of now.slice(was.length).filter(({ run }) => run)) {
      const key = `${metadata.name} from ${task} of ${run}`;
      if (add(events, key).get(key) > (successes.get(key) ?? 0)) throw broken(`an event too many in ${key}`);
    }
  });

  function* untakenBy({ metadata: { name, creationTimestamp }, spec }): Iterable<Violation> {
    const { all, any } = spec.schedule.assets;
    // A consumer starts from when it was applied, and a clock that is behind stamps an event before that.
    const untaken = (asset: string): number[] =>
      (server.get(ASSETS, { namespace: NAMESPACE, name: asset })?.status.events ?? [])
        .filter(
          (_, at, events) => !events.slice(at).some((event) => Date.parse(event.at) < Date.parse(creationTimestamp)),
        )
        .map(({ number }) => number)
        .filter((number) => !takers.has(`${name} ${asset} ${number}`));
    const hasNews = (asset: string) => untaken(asset).length > 0;
    const hasGap = (asset: string) => untaken(asset).some((number) => takers.has(`${name} ${asset} ${number + 1}`));
    if (all ? all.every(hasNews) || all.some(hasGap) : any.some(hasNews))
      yield broken(`${name} has not run for ${(all ?? any).map((asset) => `${asset} ${untaken(asset)}`).join("; ")}`);
  }

  return function* () {
    for (const { metadata, spec, status } of server.all(ASSETS))
      if (spec.update !== status.observedUpdate) yield broken(`the update of ${metadata.name} is not recorded`);
    for (const pipeline of server.all(PIPELINES)) if (pipeline.spec.schedule?.assets) yield* untakenBy(pipeline);
  };
}
