// Bugs that the simulation must catch, at least one for each invariant. They are put into the source as it is loaded.
import { readFileSync } from "node:fs";
import { registerHooks } from "node:module";

interface Bug {
  file: string;
  sound: string;
  faulty: string;
  invariant: string;
  /** Where the search begins. A change to the operator reorders events, and the bug may then show a few seeds on. */
  lastFoundAt: number;
}

export const PLANTED_BUGS: Record<string, Bug> = {
  "lost-attempt-is-started-again": {
    file: "operator/plan/run/attempts/unit.ts",
    sound: "(last?.number ?? 0) + 1",
    faulty: '(last?.number ?? 0) + Number(last?.reason !== "Lost")',
    invariant: "starts-once",
    lastFoundAt: 2,
  },
  "retry-does-not-wait-for-stop": {
    file: "operator/plan/run/attempts/attempt.ts",
    sound: 'if (!seen || seen.state === "starting" || seen.state === "running")',
    faulty: "if (!seen)",
    invariant: "no-overlap",
    lastFoundAt: 22,
  },
  "rule-hopes-for-the-best": {
    file: "operator/plan/run/tasks/rules.ts",
    sound: "verdicts.size === 1 ? [...verdicts][0] : undefined",
    faulty: '[...verdicts].find((verdict) => verdicts.size === 1 || (seen > 0 && verdict === "Run"))',
    invariant: "rule",
    lastFoundAt: 2,
  },
  "cancel-rewrites-ended-tasks": {
    file: "operator/plan/run/tasks/task.ts",
    sound: "hasEnded(before.phase) ? before :",
    faulty: 'hasEnded(before.phase) ? (unit.stop ? { ...before, phase: "Cancelled" } : before) :',
    invariant: "final",
    lastFoundAt: 22,
  },
  "run-is-asked-for-once": {
    file: "operator/plan/pipeline/plan.ts",
    sound: "(before.starting ?? [])",
    faulty: "[]",
    invariant: "one-run",
    lastFoundAt: 41,
  },
  "run-ends-before-its-events": {
    file: "operator/plan/run/plan.ts",
    sound: " && tasks.every(isPublished)",
    faulty: "",
    invariant: "asset-events",
    lastFoundAt: 6,
  },
  "slots-count-only-once-saved": {
    file: "operator/kube/reconcilers/run.ts",
    sound: "resources.board.update(stored, status);",
    faulty: "",
    invariant: "pool",
    lastFoundAt: 2,
  },
  "freed-slot-wakes-nobody": {
    file: "operator/kube/caches/resources.ts",
    sound: 'else this.board.delete(run);\n    this.#wake("limits", "all");',
    faulty: "else this.board.delete(run);",
    invariant: "ends",
    lastFoundAt: 23,
  },
  "eviction-spends-a-retry": {
    file: "operator/plan/run/attempts/retry.ts",
    sound: 'return "Infrastructure";',
    faulty: 'return "Transient";',
    invariant: "same-ending",
    lastFoundAt: 3,
  },
  "run-made-by-hand-has-no-owner": {
    file: "operator/kube/reconcilers/start-run.ts",
    sound: "await adopt(context, given, pipeline)",
    faulty: "given",
    invariant: "nothing-left",
    lastFoundAt: 8,
  },
};

/** Call it before the operator is imported. */
export function plant(name: string): void {
  const { file, sound, faulty } = PLANTED_BUGS[name];
  const target = new URL(`../../${file}`, import.meta.url);
  const parts = readFileSync(target, "utf8").split(sound);
  if (parts.length !== 2) throw new Error(`${file} must hold "${sound}" once; bring the bug ${name} up to date`);
  registerHooks({
    load: (url, context, next) => ({
      ...next(url, context),
      ...(url === target.href && { source: parts.join(faulty) }),
    }),
  });
}
