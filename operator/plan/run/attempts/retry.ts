import type { ErrorClass } from "../../../../crds/schema/assignment.ts";
import type { PodSettings } from "../../../../crds/schema/pod.ts";
import type { Backoff, Retry } from "../../../../crds/schema/retry.ts";
import type { Attempt, Progress } from "../../../../crds/schema/run-status.ts";
import { digest } from "../../canonical.ts";
import { inMebibytes, parseQuantity } from "../../quantity.ts";
import { DAY, parseDuration } from "../../time.ts";

/** Evictions and lost Pods have a budget of their own. */
const AFTER_INTERRUPTION: Backoff = { limit: 5, delay: "0s" };
const SAME_NEXT_TIME: readonly unknown[] = ["InvalidJob", "NotAllowed", "InvalidOutputs", "OutputsTooLarge"];

/** The class of a failure, unless the task has said it. */
export function classOf({ phase, reason, errorClass }: Attempt): ErrorClass | undefined {
  if (phase === "Interrupted") return "Infrastructure";
  if (phase !== "Failed") return undefined;
  return errorClass ?? (SAME_NEXT_TIME.includes(reason) ? "Permanent" : "Transient");
}

/** The values that apply to a failure, and the name of the budget that it spends. */
function policyFor(
  { rules = [], ...own }: Retry,
  { errorClass, exitCode, phase }: Attempt,
): Backoff & { budget: string } {
  const base = errorClass === "Infrastructure" ? AFTER_INTERRUPTION : own;
  const at = rules.findIndex(
    ({ classes, exitCodes }) =>
      (classes?.some((one) => one === errorClass) ?? true) &&
      (!exitCodes || (phase === "Failed" && exitCodes.some((code) => code === exitCode))),
  );
  if (at >= 0) return { ...base, ...rules[at], budget: `rule ${at}` };
  if (errorClass === "Permanent" || errorClass === "BadData") return { budget: "none" };
  return { ...base, budget: errorClass === "Infrastructure" ? "interruptions" : "retries" };
}

/** The wait after the `failures`th failure. Jitter is drawn from `seed`, so planning twice gives one answer. */
function retryDelay(
  { delay = "10s", factor = 1, maxDelay, jitter = "0%" }: Backoff,
  failures: number,
  seed: string,
): number {
  const first = parseDuration(delay);
  const cap = maxDelay === undefined ? Math.max(first, DAY) : parseDuration(maxDelay);
  const draw = Number.parseInt(digest(seed, 8), 16) / 2 ** 32;
  return Math.round(Math.min(first * factor ** (failures - 1), cap) * (1 - (Number.parseFloat(jitter) / 100) * draw));
}

const OUT_OF_MEMORY = "OutOfMemory";

type History = Pick<Progress, "attempts" | "spent">;

/** `before` and the failures among `attempts`, by the budget that each spends. Kills for memory are counted besides. */
export function spentOn(retry: Retry, attempts: readonly Attempt[], before: History["spent"]): Record<string, number> {
  const spent = { ...before };
  for (const attempt of attempts.filter(({ errorClass, cleared }) => errorClass && !cleared)) {
    for (const name of [policyFor(retry, attempt).budget, ...(attempt.reason === OUT_OF_MEMORY ? [OUT_OF_MEMORY] : [])])
      spent[name] = (spent[name] ?? 0) + 1;
  }
  return spent;
}

/** How the last of `attempts`, which failed, stands against its budget. Without a `delay` it is spent. */
export function nextRetry(
  retry: Retry,
  { attempts = [], spent }: History,
): { count: number; limit: number; delay?: number } {
  const last = attempts.at(-1) as Attempt;
  const { budget, limit = 0, ...backoff } = policyFor(retry, last);
  const count = spentOn(retry, attempts, spent)[budget] ?? 0;
  return { count, limit, delay: count <= limit ? retryDelay(backoff, count, last.job) : undefined };
}

type Resources = PodSettings["resources"];

export function resourcesAfter({ attempts = [], spent }: History, resources: Resources, retry: Retry = {}): Resources {
  const { memory } = retry;
  const kills = spentOn(retry, attempts, spent)[OUT_OF_MEMORY] ?? 0;
  if (!memory || kills === 0) return resources;
  const raised = (amounts: NonNullable<Resources>["limits"]): typeof amounts => {
    if (amounts?.memory === undefined) return amounts;
    const bytes = parseQuantity(amounts.memory) * (memory.factor ?? 2) ** kills;
    return { ...amounts, memory: bytes < parseQuantity(memory.max) ? inMebibytes(bytes) : memory.max };
  };
  return { requests: raised(resources?.requests), limits: raised(resources?.limits) };
}
