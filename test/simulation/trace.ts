// One line for each write, saying what it changed.
import { ASSETS, BACKFILLS, JOBS, PIPELINES, PODS, RUNS } from "../../operator/kube/client/kinds.ts";
import type { World } from "./world.ts";

const stateOf = ({ phase, reason, attempts }) => {
  const last = attempts?.at(-1);
  const attempt = last && `#${last.number} ${last.stopping ? "stopping" : last.phase}`;
  return [phase, reason, attempt && `(${attempt})`].filter(Boolean).join(" ");
};

const FACTS = {
  [RUNS.kind]: ({ status }) => [
    ...(status.actions ?? []).map(({ name, outcome }) => `${name} ${outcome}`),
    ...(status.tasks ?? []).flatMap((task) => [
      `${task.name} ${stateOf(task)}`,
      ...(task.items?.details ?? []).map((item) => `${task.name}[${item.index}] ${stateOf(item)}`),
    ]),
    status.phase,
  ],
  [PIPELINES.kind]: ({ status }) => [
    ...(status.starting ?? []).map(({ name }) => `decides on ${name}`),
    ...(status.assets ?? []).map(({ name, consumed }) => `is at ${name} ${consumed}`),
    ...(status.history ?? []).map(({ start, end }) => `has pruned ${start} to ${end}`),
    status.schedule?.dueUntil && `is due until ${status.schedule.dueUntil}`,
  ],
  [BACKFILLS.kind]: ({ status }) => [...(status.active ?? []).map(({ run }) => `decides on ${run}`), status.message],
  [ASSETS.kind]: ({ status }) =>
    (status.events ?? []).map(({ number, run = "outside" }) => `event ${number} from ${run}`),
  [JOBS.kind]: ({ status }) => [status?.conditions?.[1]?.type],
  [PODS.kind]: ({ metadata, status }) => [
    status?.conditions && "is evicted",
    metadata.deletionTimestamp && "is being deleted",
    status?.phase,
  ],
};

export function traceWrites({ server, kubelet, note }: World): void {
  kubelet.onStart.push((pod) => note("kubelet", `Pod ${pod.metadata.name}: starts`));
  for (const [kind, factsOf] of Object.entries(FACTS)) {
    server.listen({ kind }, ({ type, object, before, origin }) => {
      const known = before ? factsOf(before) : [];
      const news = factsOf(object).filter((fact) => fact && !known.includes(fact));
      const what = { ADDED: "created", DELETED: "deleted", MODIFIED: news.join("; ") }[type];
      if (what) note(origin?.replica.name ?? "", `${kind} ${object.metadata.name}: ${what}`);
    });
  }
}
