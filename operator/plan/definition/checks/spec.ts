// Rules about a Pipeline as a whole that its schema cannot state.
import type { Schedule } from "../../../../crds/schema/schedule.ts";
import { suggest } from "../../../../crds/schema/suggest.ts";
import type { Path, Problem } from "../../problem.ts";
import { cronFault, ONCE } from "../../schedule/cron.ts";
import { Zone } from "../../schedule/zone.ts";
import { parseDuration } from "../../time.ts";
import { DEFAULT_HISTORY_LIMIT, type Definition, eventsOf } from "../workflow.ts";
import { zoneFault } from "./zone.ts";

const hasIntervals = ({ cron, every }: Schedule = {}): boolean => (cron ?? every) !== undefined && cron !== ONCE;

export function* checkRange(range: { start?: string; end?: string }, zone: Zone): Iterable<Problem> {
  for (const field of ["start", "end"] as const) {
    const text = range[field];
    if (text && Number.isNaN(zone.startOf(text))) yield { path: [field], message: `the calendar has no ${text}` };
  }
  if (range.start && range.end && zone.endOf(range.end) < zone.startOf(range.start))
    yield { path: ["end"], message: "comes before start; swap them" };
}

function* scheduleFaults(schedule: Schedule): Iterable<Problem> {
  const { cron, every, timeZone } = schedule;
  const fault = cron === undefined ? undefined : cronFault(cron);
  if (fault) yield { path: ["cron"], message: fault };
  if (every && parseDuration(every) < 1000) yield { path: ["every"], message: "must be at least 1s" };
  const badZone = timeZone === undefined ? undefined : zoneFault(timeZone);
  if (badZone) yield { path: ["timeZone"], message: badZone };
  else yield* checkRange(schedule, new Zone(timeZone));
  if (hasIntervals(schedule)) return;
  for (const field of cron === ONCE ? (["end", "catchup"] as const) : (["start", "end", "catchup"] as const)) {
    if (field in schedule) yield { path: [field], message: "needs intervals from cron or every; remove it" };
  }
}

export const checkSchedule = (schedule: Schedule): Problem[] => [...scheduleFaults(schedule)];

function* checkHandlers({ handlers = [], tasks, finally: last = [] }: Definition): Iterable<Problem> {
  const names = [...tasks, ...last].map(({ name }) => name);
  for (const [index, handler] of handlers.entries()) {
    const path = ["handlers", index];
    for (const [at, name] of (handler.tasks ?? []).entries()) {
      const message = `there is no task "${name}"; ${suggest(name, names)}`;
      if (!names.includes(name)) yield { path: [...path, "tasks", at], message };
    }
    if (handler.tasks && handler.events?.includes("Alert"))
      yield { path: [...path, "events"], message: "alerts belong to the Pipeline; remove Alert or tasks" };
    if (
      eventsOf(handler).every((type) => type === "Recovery" || type === "Success") &&
      handler.events?.includes("Recovery")
    )
      yield { path: [...path, "events"], message: "Recovery follows only a trouble that it was told of; add Failure" };
  }
}

function* checkAlerts({ alerts = [], historyLimit = DEFAULT_HISTORY_LIMIT }: Definition): Iterable<Problem> {
  for (const [index, { failureRate }] of alerts.entries()) {
    const message = `only ${historyLimit} runs are kept; raise spec.historyLimit`;
    if (failureRate && failureRate.runs > historyLimit)
      yield { path: ["alerts", index, "failureRate", "runs"], message };
  }
}

/** JSON would round these, and so would the operator. */
function* checkNumbers(value: unknown, path: Path): Iterable<Problem> {
  if (typeof value === "number" && Number.isInteger(value) && !Number.isSafeInteger(value) && Math.abs(value) < 1e21)
    yield { path, message: "is too large to stay exact as a number; put it in quotes" };
  if (typeof value !== "object" || value === null) return;
  for (const [key, inner] of Object.entries(value))
    yield* checkNumbers(inner, [...path, Array.isArray(value) ? Number(key) : key]);
}

export function checkSpec(spec: Definition): Problem[] {
  const problems = [...checkHandlers(spec), ...checkAlerts(spec), ...checkNumbers(spec, [])];
  for (const problem of spec.schedule ? checkSchedule(spec.schedule) : [])
    problems.push({ ...problem, path: ["schedule", ...problem.path] });
  if (spec.overlap && !hasIntervals(spec.schedule))
    problems.push({ path: ["overlap"], message: "needs intervals from schedule.cron or schedule.every; remove it" });
  if (spec.timeout && parseDuration(spec.timeout) === 0)
    problems.push({ path: ["timeout"], message: "must be longer than 0; remove it for no limit" });
  return problems;
}
