// Do-nothing tasks on a real node, by each contender. Each turn has a namespace of its own, and leaves nothing behind.
import { JOBS, PIPELINES, PODS } from "../../../operator/kube/client/kinds.ts";
import { kubectl } from "../../support/cluster.ts";
import { type Sample, timed } from "../report/race.ts";
import { type Argo, admitExecutor, type Settings, startArgo, WORKFLOWS, workflowOf } from "./argo.ts";
import { asShellTasks, createNamespace, IDLE_POD, runnerOf, type Step } from "./objects.ts";

export { installChart } from "../../support/cluster.ts";

async function turn(prepare: (namespace: string) => Promise<() => Promise<unknown>>): Promise<Sample> {
  const namespace = await createNamespace();
  const sample = await timed(await prepare(namespace));
  await kubectl(["delete", "namespace", namespace]);
  return sample;
}

export const leat = (steps: Step[]): Promise<Sample> =>
  turn(async (namespace) => {
    const run = await runnerOf(PIPELINES, namespace);
    return () => run("idle", { tasks: asShellTasks(steps) });
  });

export const argo = (steps: Step[], installed: Argo, settings: Settings): Promise<Sample> =>
  turn(async (namespace) => {
    await startArgo(installed, settings);
    await admitExecutor(namespace);
    const run = await runnerOf(WORKFLOWS, namespace);
    return () => run("idle", workflowOf(steps));
  });

/** Each is created as soon as a watch sees those before it succeed. */
export const bare = (steps: Step[], kind: "Pods" | "Jobs"): Promise<Sample> =>
  turn(async (namespace) => {
    const run = await runnerOf(kind === "Pods" ? PODS : JOBS, namespace);
    const spec = kind === "Pods" ? IDLE_POD : { template: { spec: IDLE_POD } };
    return () => {
      const ends = new Map<string, Promise<void>>();
      for (const { name, dependsOn } of steps)
        ends.set(
          name,
          Promise.all(dependsOn.map((other) => ends.get(other))).then(() => run(name, spec)),
        );
      return Promise.all(ends.values());
    };
  });
