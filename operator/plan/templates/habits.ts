// What to write in place of Airflow's Jinja.

const HABITS: [habit: RegExp, hint: string][] = [
  [/\bxcom_pull\b/, "read an upstream task's outputs as tasks.NAME.outputs.KEY"],
  [/\b(ti|task_instance)\./, "a script finds its task and attempt in $LEAT_TASK and $LEAT_ATTEMPT"],
  [/\b(next_execution_date|data_interval_end)\b/, "write interval.end, or next_ds for its day"],
  [/\b(prev_execution_date|prev_data_interval_start\w*)\b/, "write prev_ds for the day of the interval before"],
  [/\b(execution_date|logical_date|data_interval_start)\b/, "write interval.start, or ds for its day"],
  [/\byesterday_ds/, "write ds_add(ds, -1)"],
  [/\btomorrow_ds/, "write ds_add(ds, 1)"],
  [/\bmacros\.ds_(add|format)\b/, "leave out macros., as in ds_add(ds, -7)"],
  [/\bmacros\.|\btimedelta\b/, "compute with dates as in interval.start + duration('6h') or interval.end.addDays(1)"],
  [/\bdag_run\.conf\b|\bvar\.(value|json)\b/, "declare a param, and read it as params.NAME"],
  [/\bconn\./, "list the Connection under connections, and read its variables in the script"],
  [/\b(dag_run|run_id)\b/, "write run.name"],
  [/\bdag\./, "write run.pipeline"],
  [/\|\s*(ds|ts)(_nodash)?\b/, "CEL has no filters; write ds, ds_nodash or interval.start.strftime('%Y%m%d')"],
  [/\|\s*(default|d)\b/, "CEL has no filters; write a.?b.orValue(0) for a value that may be missing"],
  [/(?<!\|)\|(?!\|)/, "CEL has no filters; call a function, as in size(x) or x.lowerAscii()"],
  [/\sif\s.*\selse\s/s, "write condition ? a : b"],
  [/\s(and|or)\s|(^|[\s(])not\s/, "write &&, || and ! for and, or and not"],
  [/\b(True|False|None)\b/, "write true, false and null"],
];

const STRINGS = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/gs;

/** For an expression that CEL has refused. */
export function hintFor(expression: string): string | undefined {
  const bare = expression.replaceAll(STRINGS, "''");
  return HABITS.find(([habit]) => habit.test(bare))?.[1];
}

/** Whether a script holds a template that only Airflow would fill in. */
export const holdsAirflowTemplate = (script: string): boolean =>
  /\{\{\s*(?:(?:macros|ti|task_instance|dag_run)\.|var\.(?:value|json)\b|(?:execution|logical)_date\b|data_interval_)/.test(
    script,
  );

export const holdsJinjaBlock = (text: string): boolean => /\{%[-+]?\s*(if|for|set|raw|include|macro)\b/.test(text);
