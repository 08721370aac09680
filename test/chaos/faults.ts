// Each fault gives true only once it has seen its own effect.
import { setTimeout as sleep } from "node:timers/promises";
import { LABELS } from "../../crds/schema/resource.ts";
import { controllerOf, PODS } from "../../operator/kube/client/kinds.ts";
import { api, kubectl, Namespace } from "../support/cluster.ts";
import { output, until } from "../support/command.ts";
import { task } from "../support/manifests.ts";
import { leader, signalOperator } from "../support/operator.ts";
import { chainRun, definitions, nameOf } from "./workload.ts";

const BYSTANDERS = 2;

/** As `until`, through an API server that is not answering. */
export const patiently = (read, holds, seconds) => until(() => read().catch(() => undefined), holds, seconds);

const operatorPod = (name) => api().get(PODS, { namespace: "leat", name });
const stateOf = (pod) => pod?.status.containerStatuses?.[0] ?? {};

/** The leader's Pod, once it has renewed the Lease in its present life. */
async function actingLeader() {
  const read = async () => {
    const [holder, renewed] = (
      await kubectl([
        "get",
        "--namespace=leat",
        "lease/leat",
        "-o",
        "jsonpath={.spec.holderIdentity} {.spec.renewTime}",
      ])
    ).split(" ");
    const pod = holder ? await operatorPod(holder) : undefined;
    const isActing =
      Date.parse(renewed) > Math.max(Date.parse(stateOf(pod).state?.running?.startedAt), Date.now() - 3000);
    return isActing && !pod.metadata.deletionTimestamp ? pod : undefined;
  };
  return patiently(read);
}

const anotherLeads = (name) => until(leader, (holder) => holder && holder !== name);

/** A fault in the operator, a moment after it has been given new work. */
const onLeader = (strike) => async (scene) => {
  const pod = await actingLeader();
  await scene.startRuns();
  await sleep(scene.delayMs);
  return strike(pod.metadata.name, pod);
};

async function runningPodOf(place, run) {
  const isRunning = (pod) => stateOf(pod).state?.running && !pod.metadata.deletionTimestamp;
  return until(async () => (await place.list(PODS, `${LABELS.run}=${run},${LABELS.task}=extract`)).find(isRunning));
}

/** A fault in a Pod that is sure to be at work, and in some others at whatever point they are. */
const onPods = (strike) => async (scene) => {
  const { place, days, dice } = scene;
  await scene.startRuns({ hasBait: true });
  const bait = await runningPodOf(place, nameOf(days[0]));
  const others = (await place.list(PODS, LABELS.run)).filter(
    ({ metadata, status }) => ["Pending", "Running"].includes(status.phase) && metadata.uid !== bait.metadata.uid,
  );
  const first = dice % Math.max(others.length, 1);
  // One of the others may have gone by now.
  await Promise.all([bait, ...others.slice(first, first + BYSTANDERS)].map((pod) => strike(place, pod)));
  const attemptIn = (run) => task(run, "extract").attempts.find(({ job }) => job === controllerOf(bait).name);
  return attemptIn(await place.runWhen((run) => attemptIn(run).finishedAt, nameOf(days[0]))).phase === "Interrupted";
};

const apiServerStart = async () =>
  /^process_start_time_seconds (.*)/m.exec(await kubectl(["get", "--raw=/metrics/slis"]))[1];

export const FAULTS = {
  "operator killed": onLeader(async (name, before) => {
    await signalOperator(name, "KILL");
    const { containerID } = stateOf(before);
    const ending = async () => {
      const { state, lastState } = stateOf(await operatorPod(name));
      return [state.terminated, lastState.terminated].find((one) => one?.containerID === containerID);
    };
    return (await until(ending)).exitCode === 137;
  }),

  "leader's Pod deleted": onLeader(async (name) => {
    await kubectl(["delete", "--namespace=leat", `pod/${name}`, "--wait=false"]);
    return Boolean(await anotherLeads(name));
  }),

  // It wakes in the middle of whatever it was doing, with another in its place.
  "leader frozen": onLeader(async (name) => {
    await signalOperator(name, "STOP");
    await anotherLeads(name);
    await sleep(2000);
    await signalOperator(name, "CONT");
    return true;
  }),

  "API server killed": async (scene) => {
    const before = await apiServerStart();
    await scene.startRuns();
    await sleep(scene.delayMs);
    const [program, ...args] = JSON.parse(process.env.RESTART_API_SERVER);
    await output(program, args);
    await patiently(() => kubectl(["get", "--raw=/readyz"]));
    return (await apiServerStart()) !== before;
  },

  "Pods evicted": onPods((place, { metadata: { name } }) =>
    place.try(
      ["create", `--raw=/api/v1/namespaces/${place.name}/pods/${name}/eviction`, "-f", "-"],
      JSON.stringify({ apiVersion: "policy/v1", kind: "Eviction", metadata: { name } }),
    ),
  ),

  "Pods force-deleted": onPods((place, { metadata: { name } }) =>
    place.try(["delete", `pod/${name}`, "--force", "--grace-period=0", "--wait=false"]),
  ),

  "Jobs deleted": onPods((place, pod) => place.try(["delete", `job/${controllerOf(pod).name}`, "--wait=false"])),

  "quota full": async ({ place, dice, startRuns }) => {
    await place.kubectl(["create", "quota", "full", `--hard=${dice % 2 ? "pods" : "count/jobs.batch"}=0`]);
    await startRuns();
    await place.runsWhen((runs) => runs.some(({ status }) => status?.reason === "QuotaExceeded"));
    await place.kubectl(["delete", "quota/full"]);
    return true;
  },

  // Its run is none of those that are counted. What is left of it is.
  "namespace removed": async ({ days: [day], removed, startRuns }) => {
    const doomed = await Namespace.create();
    await doomed.submit(...definitions({}), chainRun(day, true));
    await startRuns();
    await runningPodOf(doomed, nameOf(day));
    await doomed.close();
    removed.push(doomed.name);
    return true;
  },
};
