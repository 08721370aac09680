// The runs. Each execution of a task writes to a file on the workspace, of which the operator knows nothing.
import { pipeline, pipelineRun, resource } from "../support/manifests.ts";

export const JOURNAL = "/workspace/journal";

const note = (event) => `echo "${event} $LEAT_DS $LEAT_TASK$LEAT_INDEX $LEAT_ATTEMPT $HOSTNAME" >> ${JOURNAL}`;
/** Exiting with 0 when told to stop is what could pass for a success. */
const script = (work) => ["trap 'exit 0' TERM", note("began"), work, note("finished")].join("\n");
const PAUSE = "sleep 1 & wait";
/** The first execution stays until a fault finds it. */
const LINGER = 'if [ $BAIT = true ] && mkdir "/workspace/$LEAT_RUN"; then sleep 60 & wait; fi';
const busybox = (work) => ({ container: { image: process.env.BUSYBOX_IMAGE, command: ["sh", "-c", script(work)] } });

/** Whatever runs twice here is the operator's doing: no task fails, and no fault uses up a budget. */
const common = {
  schedule: { cron: "@daily", start: "2999-01-01" },
  maxActiveRuns: 100,
  historyLimit: 1000,
  defaults: { pool: "chaos", retry: { rules: [{ classes: ["Infrastructure"], limit: 20 }] } },
};

export const definitions = (workspace) => [
  resource("Pool", "chaos", { slots: 12 }),
  pipeline(
    {
      ...common,
      workspace,
      params: [{ name: "bait", type: "boolean", default: false }],
      tasks: [
        { name: "extract", env: [{ name: "BAIT", value: "{{ params.bait }}" }], ...busybox(`${LINGER}\n${PAUSE}`) },
        { name: "load", dependsOn: ["extract"], ...busybox("true") },
      ],
    },
    "chain",
  ),
  pipeline({ ...common, workspace, tasks: [{ name: "part", forEach: [0, 1], shell: script(PAUSE) }] }, "fan"),
];

const UNITS = { chain: ["extract", "load"], fan: ["part0", "part1"] };

export const nameOf = (day) => `chain-${day}`;

export function chainRun(day, bait) {
  const [start, end] = [0, 1].map((days) => new Date(Date.parse(day) + days * 86_400_000).toISOString());
  return pipelineRun(nameOf(day), { pipeline: "chain", interval: { start, end }, params: { bait } });
}

/**
 * The manifests that ask for a run of each day, and the work that each must do. Of several, the last is left to a
 * Backfill, so that the operator has runs to create too. The first is the bait, if one is wanted.
 */
export function ordersFor(days, hasBait) {
  const orders = days.map((day, at) =>
    at > 0 && at === days.length - 1
      ? resource("Backfill", `fan-${day}`, { pipeline: "fan", start: day, end: day })
      : chainRun(day, hasBait && at === 0),
  );
  return { orders, expected: days.map((day, at) => ({ day, units: UNITS[orders[at].spec.pipeline] })) };
}
