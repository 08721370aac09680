// Airflow's trigger rules, decided so that the order in which tasks finish never changes a verdict.
import type { TaskPhase } from "../../../../crds/schema/run-status.ts";
import type { TriggerRule } from "../../../../crds/schema/task.ts";
import { hasEnded } from "../../phases.ts";

export type Verdict = "Run" | "Skipped" | "UpstreamFailed";

/** Which endings occur among the upstream tasks. No rule depends on how often. */
const [SUCCEEDED, FAILED, SKIPPED, BLOCKED] = [1, 2, 4, 8];
const ENDINGS: Partial<Record<TaskPhase, number>> = {
  Succeeded: SUCCEEDED,
  Failed: FAILED,
  Cancelled: FAILED,
  Skipped: SKIPPED,
  UpstreamFailed: BLOCKED,
};
const BAD = FAILED | BLOCKED;

/** The first verdict whose endings occur, else the last word. */
type Rule = [...(readonly [endings: number, Verdict])[], Verdict];

const RULES: Record<TriggerRule, Rule> = {
  AllSuccess: [[BAD, "UpstreamFailed"], [SKIPPED, "Skipped"], "Run"],
  AllFailed: [[SUCCEEDED | SKIPPED, "Skipped"], "Run"],
  AllDone: ["Run"],
  AllDoneMinOneSuccess: [[SKIPPED, "Skipped"], [SUCCEEDED, "Run"], "UpstreamFailed"],
  OneSuccess: [[SUCCEEDED, "Run"], [BAD, "UpstreamFailed"], "Skipped"],
  OneFailed: [[BAD, "Run"], "Skipped"],
  OneDone: [[SUCCEEDED | FAILED, "Run"], "Skipped"],
  NoneFailed: [[BAD, "UpstreamFailed"], "Run"],
  NoneSkipped: [[SKIPPED, "Skipped"], "Run"],
  NoneFailedMinOneSuccess: [[BAD, "UpstreamFailed"], [SUCCEEDED, "Run"], "Skipped"],
  AllSkipped: [[SUCCEEDED | BAD, "Skipped"], "Run"],
  Always: ["Run"],
};

function judge(rule: Rule, endings: number): Verdict {
  const clause = rule.find((entry) => typeof entry === "string" || entry[0] & endings) as Rule[number];
  return typeof clause === "string" ? clause : clause[1];
}

/** The rule's verdict, or nothing while an upstream task that has not ended could still change it. */
export function verdictOf(name: TriggerRule, upstream: readonly TaskPhase[]): Verdict | undefined {
  if (upstream.length === 0) return "Run";
  const seen = upstream.reduce((endings, phase) => endings | (ENDINGS[phase] ?? 0), 0);
  if (upstream.every(hasEnded)) return judge(RULES[name], seen);
  // Its verdict is known from the start, but waiting is its whole point.
  if (name === "AllDone") return undefined;
  // The first clause that matches wins, so several more endings give the verdict that one of them gives alone.
  const verdicts = new Set([SUCCEEDED, FAILED, SKIPPED, BLOCKED].map((ending) => judge(RULES[name], seen | ending)));
  return verdicts.size === 1 ? [...verdicts][0] : undefined;
}
