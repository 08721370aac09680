import { expect, test } from "vitest";
import { describeProblem } from "../problem.ts";
import { shell } from "../testing/driver.ts";
import { compile } from "./compile.ts";
import { revisionOf } from "./workflow.ts";

const problems = (spec) => compile(spec).problems.map((problem) => describeProblem(spec, problem));
const reading = (value, more) => ({
  params: [{ name: "region", default: "eu" }],
  tasks: [
    shell("by-day"),
    shell("many", { forEach: [1] }),
    shell("aside"),
    shell("t", { dependsOn: ["by-day", "many"], env: [{ name: "V", value }], ...more }),
  ],
});

test.each([
  [
    {
      tasks: [
        shell("x"),
        shell("a", { dependsOn: ["c", "x"] }),
        shell("b", { dependsOn: ["a"] }),
        shell("c", { dependsOn: ["b"] }),
      ],
    },
    "tasks[a].dependsOn: these tasks wait for each other: a → c → b → a",
  ],
  [{ tasks: [shell("a", { dependsOn: ["a"] })] }, "a → a"],
  [
    { tasks: [shell("extract"), shell("b", { dependsOn: ["extarct"] })] },
    'tasks[b].dependsOn[0]: there is no task "extarct"; did you mean "extract"?',
  ],
  [{ tasks: [shell("a", { dependsOn: ["z"] })], finally: [shell("z")] }, '"z" is under finally'],
  [{ tasks: [shell("a")], finally: [shell("a")] }, "finally[a].name: spec.tasks has this name too"],
  [{ tasks: [shell("a"), shell("a")] }, 'the name "a" is used twice'],
  [{ tasks: [shell("a", { dependson: [] })] }, 'unknown field; did you mean "dependsOn"?'],
  [{ tasks: [{ name: "a", bash: "true" }] }, 'unknown field; did you mean "shell"?'],
  [{ tasks: [{ name: "a", etl: { from: { path: "a.csv", skip: 2 } } }] }, 'did you mean "skipLines"?'],
  [{ tasks: [{ name: "a", etl: { from: { path: "a.csv" } }, ordered: false }] }, 'did you mean it under "etl"?'],
  [{ tasks: [{ name: "a", etl: { from: { path: "a.csv", ordered: false } } }] }, 'did you mean it beside "from"?'],
  [{ tasks: [shell("a", { schedule: { cron: "@daily" } })] }, 'did you mean it beside "tasks"?'],
  [
    { tasks: [{ name: "a", etl: { from: { path: "a.csv" }, to: [{ path: "b.csv" }], header: false } }] },
    'did you mean it under "from" or under "to"?',
  ],
  [{ tasks: [{ name: "a", sensor: { path: "a.csv", timeout: "1h" } }] }, 'did you mean it beside "sensor"?'],
  [{ tasks: [shell("a", { retry: { limit: 1 }, memory: "1Gi" })] }, "unknown field; choose from name, "],
  [{ tasks: [shell("a", { params: { day: "x" } })] }, "unknown field; choose from name, "],
  [{ tasks: [{ name: "a", container: { image: "busybox", name: "main" } }] }, /^(?!.*beside).*unknown field/],
  [
    { tasks: [{ name: "a", etl: { from: { path: "a.csv" }, steps: [{ derive: ["round(a", "2) AS b"] }] } }] },
    "YAML cut at its comma",
  ],
  [{ tasks: [shell("a", { dependsOn: "b" }), shell("b")] }, "write [b]"],
  [{ tasks: [shell("a", { triggerRule: "all_done" })] }, 'did you mean "AllDone"?'],
  [{ tasks: [shell("a", { timeout: 30 })] }, "must be a duration such as 30s"],
  [{ tasks: [shell("a", { resources: { limits: { cpu: 0.5 } } })] }, "put it in quotes"],
  [{ tasks: [shell("a", { python: "1" })] }, "set at most one of"],
  [{ tasks: [shell("a", { branch: [] })] }, "branch cannot be set together with shell"],
  [
    { tasks: [{ name: "a", branch: ["c"] }, shell("b", { dependsOn: ["a"] }), shell("c")] },
    '"c" is not one of the tasks that depend directly on this one',
  ],
  [{ tasks: [shell("a", { when: "params.x == 1" })] }, "must be one template"],
  [{ tasks: [shell("a", { when: "{{ 1 + 1 }}" })] }, "gives a int, but when needs true or false"],
  [{ tasks: [shell("a", { forEach: "a,b" })] }, "must be a list"],
  [{ tasks: [{ name: "a", sensor: { until: "2026-01-01T06:00:00" } }] }, "with its zone"],
  [{ tasks: [shell("a", { volumeMounts: [{ name: "data", mountPath: "/d" }] })] }, 'there is no volume "data"'],
  [{ tasks: [shell("a", { env: [{ name: "LEAT_DS", value: "x" }] })] }, "Leat's own"],
  [{ tasks: [shell("a", { labels: { day: "{{ ds }}" } })] }, "does not take templates"],
  [{ tasks: [shell("a"), { name: "b", dependsOn: ["a"], etl: { from: { task: "a" } } }] }, '"a" is not an etl task'],
  [
    { params: [{ name: "n", type: "integer", default: "x" }], tasks: [shell("a")] },
    "params[n].default: must be a whole number",
  ],
  [
    {
      defaults: {
        env: [
          { name: "A", value: "1" },
          { name: "V", value: "{{ nope }}" },
        ],
      },
      tasks: [shell("a", { env: [{ name: "A", value: "2" }] }), shell("b")],
    },
    "defaults.env[V].value",
  ],
  [
    reading("{{ params.regoin }}"),
    'tasks[t].env[V].value: {{ params.regoin }}: params has no "regoin"; did you mean "region"?',
  ],
  [reading("{{ tasks.by-day.outputs.n }}"), 'write tasks["by-day"]'],
  [reading("{{ tasks.aside.outputs.n }}"), '"aside" is not upstream of this task'],
  [reading("{{ tasks.many.output }}"), 'did you mean "outputs"'],
  [reading("{{ tasks.many.outputs.n }}"), "its outputs are a list"],
  [reading("{{ tasks[params.region] }}"), "name the task"],
  [reading("{{ item }}"), "a task with forEach"],
  [reading("{{ run.phase }}"), "under finally"],
  [reading("{{ 1 + }}"), "is not valid CEL"],
  [reading("{{ ds + 1 }}"), "{{ ds + 1 }}"],
  [reading("{{ ds "), "never closed"],
  [reading("{{ param.region }}"), 'did you mean "params"?'],
  [reading("{{ execution_date.strftime('%Y') }}"), "write interval.start"],
  [reading("{{ next_execution_date }}"), "write interval.end"],
  [reading("{{ macros.ds_add(ds, 1) }}"), "leave out macros."],
  [reading("{{ ds - macros.timedelta(days=1) }}"), "duration('6h')"],
  [reading("{{ ti.xcom_pull(task_ids='by-day') }}"), "tasks.NAME.outputs"],
  [reading("{{ dag_run.conf['region'] }}"), "params.NAME"],
  [reading("{{ ds | ds_nodash }}"), "CEL has no filters; write ds, ds_nodash"],
  [reading("{{ 'a' if ds == '' else 'b' }}"), "condition ? a : b"],
  [reading("{{ ds == '' or ts == '' }}"), "write &&, || and !"],
  [{ schedule: { cron: "@daily", timeZone: "CEST" }, tasks: [shell("a")] }, "such as Europe/Berlin"],
  [{ schedule: { cron: "@daily", timeZone: "BST" }, tasks: [shell("a")] }, "such as Europe/London"],
  [{ schedule: { cron: "@daily", timeZone: "new york" }, tasks: [shell("a")] }, 'did you mean "America/New_York"?'],
])("refuses a spec and names the culprit (%#)", (spec, message) => {
  expect(compile(spec).workflow).toBeUndefined();
  expect(problems(spec)).toHaveLength(1);
  expect(problems(spec)[0]).toMatch(message);
});

test("reports independent faults together", () => {
  expect(problems({ tasks: [shell("a", { dependsOn: ["x"] }), shell("b", { when: "{{ nope }}" })] })).toHaveLength(2);
});

test.each([
  [{ shell: "echo {{ ds }}" }, "scripts are not rendered"],
  [{ shell: "echo {{ execution_date }}" }, "scripts are not rendered"],
  [{ etl: { from: { path: "{% if x %}a{% endif %}.csv" } } }, "{% %} is Jinja"],
  [{ etl: { from: { path: "a.csv" }, steps: [{ filter: 'status == "paid"' }] } }, "write = 'paid' for text"],
  [{ env: [{ name: "A", value: "1" }] }, "has no effect, since this task runs no Pod"],
])("%j runs, with a warning", (task, message) => {
  const { workflow, problems } = compile({ tasks: [{ name: "a", ...task }] });
  expect(workflow).toBeDefined();
  expect(problems).toMatchObject([{ warning: true, message: expect.stringContaining(message) }]);
});

test.each([
  reading("{{ [1].map(item, item + 1) }}"),
  reading("x", { shell: "awk '{{print $1}}'", annotations: { vault: '{{ with secret "db" }}' } }),
  reading("{{ ds_nodash }} {{ 'execution_date or not' }} {%}"),
  { schedule: { cron: "@daily", timeZone: "CET" }, tasks: [shell("a")] },
  {
    tasks: [
      {
        name: "a",
        etl: { from: { path: "a.csv" }, steps: [{ filter: `a = "b c" OR d = '== "e"' OR {{ ds == "f" }}` }] },
      },
    ],
  },
  { tasks: [shell("a", { dependsOn: null, env: null })], params: null },
])("accepts what only looks wrong (%#)", (spec) => {
  expect(problems(spec)).toEqual([]);
});

test("a task's settings are laid over the defaults", () => {
  const defaults = {
    env: [
      { name: "A", value: "1" },
      { name: "B", value: "1" },
    ],
    resources: { limits: { memory: "1Gi" } },
    tolerations: [{ key: "a" }],
  };
  const own = {
    env: [{ name: "B", value: "2" }],
    resources: { limits: { "nvidia.com/gpu": 1 } },
    tolerations: [{ key: "b" }],
  };
  expect(compile({ defaults, tasks: [shell("a", own)] }).workflow.nodes.get("a").task).toMatchObject({
    env: [
      { name: "A", value: "1" },
      { name: "B", value: "2" },
    ],
    resources: { limits: { memory: "1Gi", "nvidia.com/gpu": 1 } },
    tolerations: [{ key: "b" }],
  });
});

test("the revision follows tasks and params, not key order, descriptions or the history limit", () => {
  const revision = revisionOf({ tasks: [{ name: "a", shell: "true" }] });
  expect(revisionOf({ historyLimit: 3, tasks: [{ shell: "true", name: "a", description: "d" }] })).toBe(revision);
  expect(revisionOf({ tasks: [{ name: "a", shell: "false" }] })).not.toBe(revision);
  expect(revisionOf({ tasks: [{ name: "a", shell: "true" }], params: [{ name: "p" }] })).not.toBe(revision);
});
