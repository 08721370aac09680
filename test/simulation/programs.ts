// What a task's container does, according to its script.
import type { Result } from "../../crds/schema/assignment.ts";
import { LABELS } from "../../crds/schema/resource.ts";
import { RUNS } from "../../operator/kube/client/kinds.ts";
import { ASSIGNMENT_VARIABLE, decodeAssignment, resultForLog, SKIP_EXIT_CODE } from "../../runner/contract.ts";
import type { Exit, Program } from "./cluster/kubelet.ts";
import type { Server } from "./cluster/server.ts";
import type { Script } from "./pipelines.ts";
import type { Random } from "./random.ts";
import type { Scenario } from "./scenario.ts";

const INTERRUPTED: Result = { outcome: "Interrupted", reason: "Lost", message: "it was told to stop", exitCode: 143 };

function deliveryOf(pod) {
  const variable = pod.spec.containers[0].env.find(({ name }) => name === ASSIGNMENT_VARIABLE);
  return variable && decodeAssignment(variable.value);
}

/** The positions of the items that the Pod works on. A plain task has one, which is undefined. */
export function itemsOf(pod): (number | undefined)[] {
  const first = pod.metadata.labels[LABELS.index];
  const next = deliveryOf(pod)?.assignment.next ?? [];
  return [first && Number(first), ...next.map(({ assignment }) => assignment.index)];
}

/** It counts the failures on record, since one whose result is lost must happen again for the run to end the same. */
function resultOf(script: Script, unit, index = 0): Result {
  const failed = unit?.attempts?.filter(({ phase, cleared }) => phase === "Failed" && !cleared).length ?? 0;
  if (failed < script.failures[index])
    return { outcome: "Failed", reason: "Error", exitCode: 1, message: "exit code 1" };
  if (script.ending === "skips") return { outcome: "Skipped", exitCode: SKIP_EXIT_CODE };
  const list = Array.from({ length: script.length }, (_, at) => `${index}.${at}`);
  return { outcome: "Succeeded", outputs: script.isLarge ? { list, bulk: "x".repeat(2100) } : { list } };
}

function asRunner(result: Result, maxResultBytes: number): Exit {
  const encoded = JSON.stringify(result);
  const { pointer, text } = encoded.length > maxResultBytes ? resultForLog(encoded) : { pointer: encoded, text: "" };
  return { exitCode: result.exitCode ?? 0, message: pointer, log: text };
}

export function programsOf({ pipelines }: Scenario, server: () => Server, random: Random): (pod) => Program {
  return (pod) => {
    const { namespace, labels } = pod.metadata;
    const script = pipelines.find(({ name }) => name === labels[LABELS.pipeline]).scripts[labels[LABELS.task]];
    const run = server().get(RUNS, { namespace, name: labels[LABELS.run] });
    const task = run?.status.tasks?.find(({ name }) => name === labels[LABELS.task]);
    const check = labels[LABELS.check];
    const results = itemsOf(pod).map((index): [number, Result] => {
      if (check) return [index, { outcome: Number(check) > script.patience ? "Succeeded" : "NotYet" }];
      const unit = index === undefined ? task : task?.items?.details?.find((item) => item.index === index);
      return [index, resultOf(script, unit, index)];
    });
    const [[, first]] = results;
    const { delivery } = deliveryOf(pod) ?? {};
    const hangs = script.ending === "hangs" && !check && first.outcome !== "Failed" && results.length === 1;
    const each = hangs ? Infinity : script.milliseconds * random.between(0.5, 1.5);
    // One in ten ignores the signal, and is killed.
    const stopsAfter = random.chance(0.1) ? Infinity : random.between(10, 4000);
    const stopping = (exit: (ranFor: number) => Exit) => (ranFor: number) => ({
      duration: stopsAfter,
      exit: exit(ranFor),
    });
    if (!delivery) {
      const exit = { exitCode: first.exitCode ?? 0, message: first.outputs && JSON.stringify(first.outputs) };
      return { duration: each, exit, stop: stopping(() => ({ exitCode: script.exitOnSignal })) };
    }
    const items = (count: number) => (results.length > 1 ? Object.fromEntries(results.slice(0, count)) : undefined);
    const whole: Result = results.length > 1 ? { outcome: "Succeeded", items: items(results.length) } : first;
    return {
      duration: each * results.length,
      exit: asRunner(whole, delivery.maxResultBytes),
      stop: stopping((ranFor) =>
        asRunner({ ...INTERRUPTED, items: items(Math.floor(ranFor / each)) }, delivery.maxResultBytes),
      ),
    };
  };
}
