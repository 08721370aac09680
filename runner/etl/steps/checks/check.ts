import type { OnFailure, RowRules, RuleName, TableRules } from "../../../../crds/schema/etl/check.ts";
import type { Rendered } from "../../../../crds/schema/fields.ts";
import { exceeds } from "../../../../crds/schema/percentage.ts";
import { asInput, type Column, findColumn, type Rows } from "../../engine/rows.ts";
import { hasNoColumns } from "../../sinks/sink.ts";
import { mayShuffle, numbered } from "../row-wise.ts";
import type { StepContext, StepPlan, StepPlanner } from "../step.ts";
import { examplesOf } from "./examples.ts";
import { type Outcome, someHave, type Verdict } from "./finding.ts";
import { references } from "./references.ts";
import { condition, pattern, required, type } from "./row-rules.ts";
import type { CheckSpec, RowRule, RowTest, Subject, TableRule } from "./rule.ts";
import { freshness, nullRate, rowCount } from "./table-rules.ts";
import { unique } from "./unique.ts";
import { allowed, range } from "./values.ts";
import { volume } from "./volume.ts";

/** Every rule is listed here: those that judge each row, and those that judge all together. */
const ROW_RULES: { [Name in keyof RowRules]: RowRule<Name> } = {
  allowed,
  condition,
  pattern,
  range,
  references,
  required,
  type,
  unique,
};
const TABLE_RULES: { [Name in keyof TableRules]: TableRule<Name> } = { freshness, nullRate, rowCount, volume };

const OUTCOMES: Record<OnFailure, Outcome> = {
  Fail: "Failed",
  Warn: "Warned",
  Drop: "Dropped",
  Quarantine: "Quarantined",
};

const isRowRule = (rule: RuleName): rule is keyof RowRules => rule in ROW_RULES;

export const check: StepPlanner<"check"> = async (spec, input, context) => {
  const rule = [...Object.keys(ROW_RULES), ...Object.keys(TABLE_RULES)].find(
    (key) => spec[key as RuleName] !== undefined,
  ) as RuleName;
  const names = spec.columns ?? (spec.column === undefined ? [] : [spec.column]);
  const columns = (await columnsOf(spec, names, input, context)) as Subject["columns"];
  // Only now, since a step whose column is unknown may be planned again.
  const name = context.uniqueKey(spec.name ?? [...names, rule].join("_"));
  if (hasNoColumns(input) && isRowRule(rule)) return withNothingToCheck(name, input);

  const subject = { name, input, columns };
  return isRowRule(rule) ? checkEachRow(rule, spec, subject, context) : checkAllRows(rule, spec, subject, context);
};

async function columnsOf(
  { condition }: CheckSpec,
  names: readonly string[],
  input: Rows,
  { engine }: StepContext,
): Promise<readonly Column[]> {
  // An empty file tells no columns, and lacks none.
  if (hasNoColumns(input)) return input.columns;
  if (!condition) return names.map((name) => findColumn(input, name));
  await engine.rows(`SELECT (${engine.embed(condition)}) FROM ${asInput(input)}`);
  // These are only shown, so a guess will do.
  const words =
    condition.parts
      .join(" ")
      .toLowerCase()
      .match(/"[^"]+"|[\p{L}\p{N}_]+/gu) ?? [];
  const used = new Set(words.map((word) => word.replaceAll('"', "")));
  return input.columns.filter(({ name }) => used.has(name.toLowerCase()));
}

const withNothingToCheck = (name: string, { sql }: Rows): StepPlan => ({
  sql,
  rowsOut: (rowsIn) => rowsIn,
  finding: { name, removed: () => 0, judge: () => ({ outcome: "Passed", count: 0, message: "" }) },
});

async function checkEachRow<Name extends keyof RowRules>(
  rule: Name,
  spec: CheckSpec,
  subject: Subject,
  context: StepContext,
): Promise<StepPlan> {
  const { name, input } = subject;
  const { onFailure = "Fail", tolerance } = spec;
  const test = await ROW_RULES[rule]((spec as Rendered<RowRules>)[rule], subject, context);
  // Rows that are sure to fail the task go no further, so that no later step trips over them before all are counted.
  const keep = onFailure === "Warn" || (onFailure === "Fail" && tolerance !== undefined);
  const rejects =
    onFailure === "Quarantine" ? context.quarantine.forCheck(name, `has ${test.fault}`, input) : undefined;
  const { passes, select } = tested(input, test);
  const options = { keep, capture: rejects?.capture, ...examplesOf(subject, spec.samples) };
  const { sql: where, tally } = context.engine.meter.watch(passes, options);

  function judge(rowsIn: number): Verdict {
    const { count, samples, examples } = tally;
    const outcome = outcomeOf(count, rowsIn, spec);
    const limit = `, which is ${tolerance && exceeds(count, rowsIn, tolerance) ? "beyond" : "within"} the tolerance of ${tolerance}`;
    const message = `${someHave(count, rowsIn)} ${test.fault}${tolerance ? limit : ""}`;
    return { outcome, count, message, samples: [...samples], examples };
  }
  const removed = (): number => (keep ? 0 : tally.count);
  return {
    sql: `${select} WHERE ${where}`,
    rowsOut: (rowsIn) => rowsIn - removed(),
    finding: { name, removed, judge, rejects },
  };
}

/** A query for the rows in their order, to which a WHERE can be added, and the test as that WHERE can use it. */
function tested(input: Rows, test: RowTest): { select: string; passes: string } {
  if ("passes" in test && !mayShuffle(test.passes))
    return { select: `SELECT * FROM ${asInput(input)}`, passes: test.passes };
  const judged =
    "judged" in test
      ? test.judged
      : `SELECT * EXCLUDE (leat_position), (${test.passes}) AS leat_passes FROM ${numbered(input)} ORDER BY leat_position`;
  return { select: `SELECT * EXCLUDE (leat_passes) FROM (${judged})`, passes: "leat_passes" };
}

function outcomeOf(count: number, rowsIn: number, { onFailure = "Fail", tolerance }: CheckSpec): Outcome {
  if (count === 0) return "Passed";
  if (tolerance === undefined) return OUTCOMES[onFailure];
  if (exceeds(count, rowsIn, tolerance)) return onFailure === "Warn" ? "Warned" : "Failed";
  return onFailure === "Fail" || onFailure === "Warn" ? "Tolerated" : OUTCOMES[onFailure];
}

async function checkAllRows<Name extends keyof TableRules>(
  rule: Name,
  spec: CheckSpec,
  subject: Subject,
  context: StepContext,
): Promise<StepPlan> {
  const { onFailure = "Fail", samples } = spec;
  const test = await TABLE_RULES[rule]((spec as Rendered<TableRules>)[rule], { ...subject, samples }, context);
  function judge(rowsIn: number): Verdict {
    const complaint = test.complaint(rowsIn);
    const count = test.count?.() ?? (complaint ? 1 : 0);
    return complaint
      ? { ...complaint, outcome: OUTCOMES[onFailure], count }
      : { outcome: "Passed", count, message: "" };
  }
  return {
    sql: `SELECT * FROM ${asInput(subject.input)} WHERE ${test.where ?? "true"}`,
    rowsOut: (rowsIn) => rowsIn,
    finding: { name: subject.name, removed: () => 0, judge, remember: test.remember },
  };
}
