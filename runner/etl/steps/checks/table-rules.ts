import { exceeds } from "../../../../crds/schema/percentage.ts";
import { TaskError } from "../../../context.ts";
import { quoteName, quoteText } from "../../engine/sql.ts";
import { DATE } from "../../sources/types/text-types.ts";
import { examplesOf } from "./examples.ts";
import { figure, rowCount as rows, someHave } from "./finding.ts";
import type { TableRule } from "./rule.ts";
import { asMoment, between } from "./values.ts";

const DAY_MS = 86_400_000;

export const nullRate: TableRule<"nullRate"> = (limit, subject, { engine }) => {
  const [{ name }] = subject.columns;
  const { examples } = examplesOf(subject, subject.samples);
  const { sql, tally } = engine.meter.watch(`${quoteName(name)} IS NOT NULL`, { keep: true, examples });
  return {
    where: sql,
    count: () => tally.count,
    complaint(rowsIn) {
      if (!exceeds(tally.count, rowsIn, limit)) return undefined;
      const message = `${someHave(tally.count, rowsIn)} no value in ${name}, which is more than ${limit}`;
      return { message, examples: tally.examples };
    },
  };
};

export const rowCount: TableRule<"rowCount"> = ({ min, max }) => ({
  complaint(rowsIn) {
    if (rowsIn >= (min ?? 0) && rowsIn <= (max ?? rowsIn)) return undefined;
    const [least, most] = [min, max].map((limit) => (limit === undefined ? undefined : figure(limit)));
    return { message: `found ${rows(rowsIn)}, and expected ${between(least, most)}` };
  },
});

const stamp = (time: number): string => new Date(time).toISOString().replace(/\.\d+Z/, "Z");

export const freshness: TableRule<"freshness"> = async ({ within, of }, { columns: [column] }, { engine }) => {
  const from = of ?? new Date().toISOString();
  const interval = `CAST(${quoteText(within.replaceAll(/[a-z]+/g, "$& "))} AS INTERVAL)`;
  const [{ time = null } = {}] = await engine.all<{ time: string | null }>(
    `SELECT epoch_ms(TRY_CAST(${quoteText(from)} AS TIMESTAMPTZ) - ${interval}) AS time`,
  );
  if (time === null || !new RegExp(`^${DATE}`).test(from)) {
    throw new TaskError("InvalidStep", `freshness.of is "${from}"; give a time such as 2026-01-31T06:00:00Z`);
  }
  const oldest = Number(time);
  const { sql, greatest } = engine.meter.peak(`epoch_ms(${asMoment(column)})`);
  const isDate = column.type === "DATE";
  return {
    where: sql,
    complaint(rowsIn) {
      const newest = greatest();
      // A date stands for its whole day.
      if (newest !== undefined && newest + (isDate ? DAY_MS - 1 : 0) >= oldest) return undefined;
      const found =
        newest === undefined
          ? `found no date or time in ${column.name}, among ${rows(rowsIn)}`
          : `the newest ${column.name} is ${stamp(newest).slice(0, isDate ? 10 : undefined)}`;
      return { message: `${found}, and expected one since ${stamp(oldest)} (within ${within})` };
    },
  };
};
