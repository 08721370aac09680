// Do-nothing tasks in a chain and side by side: Leat, Argo Workflows, bare Jobs and bare Pods take turns on one cluster.
import { ARGOS, installArgo } from "./cluster/argo.ts";
import { SHAPES, type Step } from "./cluster/objects.ts";
import { Stage } from "./cluster/stage.ts";
import { atLeast, atMost } from "./report/figures.ts";
import { publishRace } from "./report/page.ts";
import { chosenParts } from "./report/parts.ts";
import { Race, type Sample } from "./report/race.ts";

function race(title: string, steps: Step[]): Promise<Race> {
  const turn =
    (name: string, ...args: unknown[]) =>
    () =>
      stage.call<Sample>("cluster/idle-tasks.ts", name, steps, ...args);
  return Race.run(title, {
    Leat: turn("leat"),
    "Bare Pods": turn("bare", "Pods"),
    "Bare Jobs": turn("bare", "Jobs"),
    ...Object.fromEntries(ARGOS.map((settings) => [settings, turn("argo", argo, settings)])),
  });
}

const parts = chosenParts({
  async chain() {
    const result = await race("A chain of 10 tasks", SHAPES.chain(10));
    publishRace("chain", result, [
      atMost("At most 1.2 times as long as bare Pods", result.ratio("Leat", "Bare Pods"), 1.2),
      atLeast("At least 2.5 times as fast as the quickest Argo", result.lead("Leat", ...ARGOS), 2.5),
    ]);
  },
  async "side-by-side"() {
    const result = await race("50 tasks side by side", SHAPES.sideBySide(50));
    publishRace("side-by-side", result, [
      atMost("At most 1.2 times as long as bare Jobs", result.ratio("Leat", "Bare Jobs"), 1.2),
      atLeast("At least twice as fast as the quickest Argo", result.lead("Leat", ...ARGOS), 2),
    ]);
  },
});

const argo = await installArgo();
await using stage = await Stage.withNode(argo.executor);
await stage.call("cluster/idle-tasks.ts", "installChart");
for (const part of parts) await part();
