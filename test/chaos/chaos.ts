// Carries a plan out on the cluster, and gathers the evidence.
import { readFileSync } from "node:fs";
import { LABELS } from "../../crds/schema/resource.ts";
import { JOBS, PODS, POOLS, RUNS } from "../../operator/kube/client/kinds.ts";
import { kubectl, Namespace } from "../support/cluster.ts";
import { hasEnded } from "../support/manifests.ts";
import { signallableOperator } from "../support/operator.ts";
import { FAULTS, patiently } from "./faults.ts";
import { judge } from "./judge.ts";
import { planOf } from "./plan.ts";
import { definitions, JOURNAL, ordersFor } from "./workload.ts";

/** So that the work is spread over the faults, rather than queued behind them. */
const MAX_ACTIVE_RUNS = 12;
const PATIENCE_SECONDS = 150;

/** The reading that `holds` accepts or, if none comes, the last: what is wrong with it is for the judge to say. */
const settled = (read, holds) => patiently(read, holds, PATIENCE_SECONDS).catch(read);

async function prepare() {
  const place = await Namespace.create();
  const workspace = readFileSync("examples/workspace.yaml", "utf8").replace(/busybox.*/, process.env.BUSYBOX_IMAGE);
  // A Pod is refused until its service account is there.
  await place.kubectl(["wait", "--for=create", "serviceaccount/default"]);
  await place.submit(workspace, ...definitions({ claim: "examples" }));
  return place;
}

async function disturb(place, plan, tell) {
  const record = { expected: [], landed: [], removed: [] };
  for (const step of plan) {
    const hasRoom = (runs) => runs.filter((run) => !hasEnded(run)).length <= MAX_ACTIVE_RUNS;
    await patiently(() => place.list(RUNS), hasRoom);
    const startRuns = async ({ hasBait = false } = {}) => {
      const { orders, expected } = ordersFor(step.days, hasBait);
      await place.submit(...orders);
      record.expected.push(...expected);
    };
    const hasLanded = await FAULTS[step.kind]({ ...step, place, startRuns, removed: record.removed });
    if (hasLanded) record.landed.push(step.kind);
    tell(`${step.kind}${hasLanded ? "" : " (missed)"}; ${record.expected.length} runs asked for`);
  }
  return record;
}

/** What outlasts the deletion of the Pipelines and Backfills, and of the namespaces that were removed. */
async function remainsOf(place, removed) {
  await place.kubectl(["delete", "pipelines.leat.dev,backfills.leat.dev", "--all"]);
  const read = async () => {
    const namespaces = (await kubectl(["get", "namespaces", "--output=name"])).split("\n");
    const left = namespaces.filter((name) => removed.includes(name.split("/")[1]));
    for (const [kind, selector] of [[RUNS], [JOBS], [PODS, LABELS.run]])
      for (const { metadata } of await place.list(kind, selector))
        left.push(`${kind.kind} ${metadata.name}, ownerless`);
    return left;
  };
  return settled(read, (left) => left.length === 0);
}

/** Needs the chart installed, and leaves the operator with two replicas. */
export async function chaos({ kinds = Object.keys(FAULTS), tell, ...size }) {
  const [place] = await Promise.all([prepare(), signallableOperator(2)]);
  const { removed, ...record } = await disturb(place, await planOf({ ...size, kinds }), tell);

  await settled(
    () => place.list(RUNS),
    (all) => all.length >= record.expected.length && all.every(hasEnded),
  );
  tell("the runs have ended");
  const read = async () => ({
    ...record,
    kinds,
    runs: await place.list(RUNS),
    jobs: await place.list(JOBS),
    pods: await place.list(PODS, LABELS.run),
    slotsUsed: (await place.list(POOLS))[0].status.used,
    remains: [],
    journal: "",
  });
  const evidence = await settled(read, (seen) => judge(seen).findings.leaked.length === 0);
  const remains = await remainsOf(place, removed);
  // Last, so that it holds whatever started late.
  const journal = await place.kubectl(["exec", "example-files", "--", "cat", JOURNAL]);
  await place.close();
  return { ...judge({ ...evidence, journal, remains }), landed: record.landed };
}
