// An etl task's outputs as a table: the rows in and out of each step, and what each check found.
import * as z from "zod";
import type { Json } from "../../crds/schema/fields.ts";
import { figure } from "./rows.ts";

const Report = z.object({
  steps: z.array(
    z.object({
      step: z.string(),
      rowsIn: z.number(),
      rowsOut: z.number(),
      nulled: z.record(z.string(), z.number()).default({}),
    }),
  ),
  checks: z.record(z.string(), z.number()),
  quality: z.array(z.object({ check: z.string(), step: z.number().optional(), outcome: z.string() })).default([]),
});
type Report = z.infer<typeof Report>;

/** From the best to the worst. Of a mapped task's items, the worst is shown. */
const OUTCOMES = ["Passed", "Tolerated", "Warned", "Dropped", "Quarantined", "Failed"];

const total = (reports: readonly Report[], countOf: (report: Report) => number | undefined): number =>
  reports.reduce((sum, report) => sum + (countOf(report) ?? 0), 0);

function verdictOn(check: string, reports: readonly Report[]): string {
  const outcomes = reports.map(({ quality }) => quality.find((entry) => entry.check === check)?.outcome);
  const worst = OUTCOMES.findLast((outcome) => outcomes.includes(outcome)) ?? "";
  const count = total(reports, ({ checks }) => checks[check]);
  return `${check}: ${worst.toLowerCase()}${count > 0 ? ` (${figure(count)})` : ""}`;
}

function tableOf(first: Report, reports: readonly Report[]): string[][] {
  const verdictsAt = (step?: number): string[] =>
    first.quality.filter((entry) => entry.step === step).map(({ check }) => verdictOn(check, reports));
  const steps = first.steps.map(({ step, nulled }, position) => {
    const casts = Object.keys(nulled).flatMap((column) => {
      const count = total(reports, ({ steps }) => steps[position]?.nulled[column]);
      return count > 0 ? `${column}: made null (${figure(count)})` : [];
    });
    return [
      `${position + 1} ${step}`,
      figure(total(reports, ({ steps }) => steps[position]?.rowsIn)),
      figure(total(reports, ({ steps }) => steps[position]?.rowsOut)),
      [...verdictsAt(position + 1), ...casts].join(", "),
    ];
  });
  return [...verdictsAt(undefined).map((verdict) => ["source", "", "", verdict]), ...steps];
}

/** Step, rows in, rows out and findings. The items of a mapped task are added up. Empty if there is no step and no check. */
export function qualityTable(outputs: Json | undefined): string[][] {
  const reports = [outputs].flat().flatMap((one) => Report.safeParse(one).data ?? []);
  const [first] = reports;
  return first ? tableOf(first, reports) : [];
}
