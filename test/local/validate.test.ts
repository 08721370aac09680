import { describe } from "vitest";
import { pipeline, pipelineRun, resource, stream } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const manifest = (spec) => `apiVersion: leat.dev/v1alpha1\nkind: Pipeline\nmetadata: {name: demo}\nspec:\n${spec}`;

test("reports each problem with its line and column", async ({ place, expect }) => {
  place.write(
    "p.yaml",
    manifest("  tasks:\n    - name: a\n      dependson: [b]\n    - name: b\n      triggerRule: all_done\n"),
  );
  expect(await place.leat(["validate", "p.yaml"])).toEqual({
    code: 2,
    stdout: "",
    stderr: [
      'p.yaml:7:7: spec.tasks[a].dependson: unknown field; did you mean "dependsOn"?\n',
      'p.yaml:9:7: spec.tasks[b].triggerRule: "all_done" is not allowed; did you mean "AllDone"?\n',
    ].join(""),
  });
});

test("reports faults of shape, graph, templates and Connections in one call", async ({ place, expect }) => {
  const tasks = `  defaults: &usual {timeout: 30}
  tasks:
    - name: copy
      <<: *usual
      dependson: [lod]
      etl:
        from: {connection: lake, table: orders}
        to: [{connection: shops, table: "t{{ execution_date }}"}]
    - name: load
`;
  place.write("p.yaml", manifest(tasks));
  const connections = Object.entries({ lake: "s3", shop: "postgres" });
  place.write("c.yaml", stream(connections.map(([name, type]) => resource("Connection", name, { type }))));
  const { code, stderr } = await place.leat(["validate", "p.yaml", "c.yaml"]);
  expect([code, ...stderr.trim().split("\n")]).toEqual([
    2,
    expect.stringMatching(/^p.yaml:5:21: spec.defaults.timeout: must be a duration/),
    expect.stringMatching(/^p.yaml:5:21: spec.tasks\[copy\].timeout: must be a duration/),
    expect.stringMatching(/^p.yaml:9:7: .*did you mean "dependsOn"/),
    expect.stringMatching(/^p.yaml:9:19: .*no task "lod"; did you mean "load"/),
    expect.stringMatching(/^p.yaml:11:34: .*type s3, which takes no table/),
    expect.stringMatching(/^p.yaml:12:15: warning: .*did you mean "shop"/),
    expect.stringMatching(/^p.yaml:12:34: .*write interval.start/),
  ]);
});

test("a Connection of another namespace is not held against a task", async ({ place, expect }) => {
  const inside = (namespace, document) => ({ ...document, metadata: { ...document.metadata, namespace } });
  const reader = pipeline({ tasks: [{ name: "a", etl: { from: { connection: "source", table: "t" } } }] });
  place.given(inside("a", reader), inside("b", resource("Connection", "source", { type: "s3" })));
  expect(await place.leat(["validate", "p.yaml"])).toMatchObject({ code: 0, stderr: "" });
});

describe.concurrent.each([
  ["an alias inside its anchor", manifest("  params: [{name: a, default: &x [*x]}]\n"), /^p.yaml:5:35: .*own anchor/],
  ["a glob that reads as an alias", manifest("  description: *.csv\n"), /^p.yaml:5:16: .*put it in quotes/],
  [
    "an unquoted template",
    manifest("  tasks:\n    - name: a\n      when: {{ true }}\n"),
    /p.yaml:7:\d+: .*must be quoted/,
  ],
  ["tabs", manifest("\ttasks: []\n"), /p.yaml:5:\d+: .*spaces, not tabs/],
  ["a repeated key", manifest("  tasks: [{name: a}]\n  tasks: [{name: b}]\n"), /p.yaml:6:3: .*unique/],
  ["a name that kubectl reads as false", manifest("  tasks: [{name: no}]\n"), /put it in quotes/],
  ["a code page", Buffer.from(manifest("  description: café\n"), "latin1"), /p.yaml:5:1: .*save the file as UTF-8/],
  ["a wrong version", manifest("  tasks: [{name: a}]\n").replace("v1alpha1", "v1"), /leat.dev\/v1alpha1/],
  [
    "a Markdown fence",
    `\`\`\`yaml\n${manifest("  tasks: [{name: a}]\n")}\`\`\`\n`,
    /^p.yaml:1:1: .*Markdown fence.*\n$/,
  ],
  ["only its closing fence", `${manifest("  tasks: [{name: a}]\n")}\`\`\`\n`, /^p.yaml:6:1: .*Markdown fence/],
  ["non-breaking indentation", manifest("\u00a0\u00a0tasks: [{name: a}]\n"), /^p.yaml:5:1: .*non-breaking space.*\n$/],
  ["a non-breaking space after a key", manifest("  tasks:\n    - name:\u00a0a\n"), /^p.yaml:6:12: .*non-breaking/],
  ["a Pool with no slots", stream([resource("Pool", "p", {})]), /spec.slots: is required/],
  ["a misspelt Asset field", stream([resource("Asset", "a", { updates: "x" })]), /did you mean "update"/],
  [
    "a password in a Connection's URL",
    stream([resource("Connection", "c", { type: "http", url: "https://a:b@example.com" })]),
    /spec.url: .*put that in secrets/,
  ],
  [
    "a Backfill from a day that does not exist",
    stream([resource("Backfill", "b", { pipeline: "demo", start: "2026-02-30", end: "2026-03-01" })]),
    /spec.start: the calendar has no 2026-02-30/,
  ],
  [
    "a Backfill of a Pipeline with no intervals",
    stream([
      pipeline({ tasks: [{ name: "a" }] }),
      resource("Backfill", "b", { pipeline: "demo", start: "2026-01-01", end: "2026-01-02" }),
    ]),
    /p.yaml:4:\d+: spec: the Pipeline has no intervals/,
  ],
  [
    "a run with a param that its Pipeline lacks",
    stream([pipeline({ tasks: [{ name: "a" }] }), pipelineRun("r", { params: { x: 1 } })]),
    /there is no param "x"/,
  ],
  [
    "a fault in a List",
    stream([{ apiVersion: "v1", kind: "List", items: [resource("Pool", "p", { slots: -1 })] }]),
    /p.yaml:2:\d{3}: spec.slots: must be at least 0/,
  ],
  ["no Pipeline", "# nothing\n", /found no Pipeline/],
])("a file with %s", (_, content, message) => {
  test("is refused with the cause", async ({ place, expect }) => {
    place.write("p.yaml", content);
    expect(await place.leat(["validate", "p.yaml"])).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  });
});

test("fences and non-breaking spaces inside a script or a text are left alone", async ({ place, expect }) => {
  const script = "      shell: |\n        \u00a0echo\n        ```\n        a:\u00a0b\n";
  place.write("p.yaml", manifest(`  description: Coûte\u00a03\u00a0€\n  tasks:\n    - name: a\n${script}`));
  expect(await place.leat(["validate", "p.yaml"])).toMatchObject({ code: 0, stderr: "" });
});

test("warns of each env value that YAML would change, and of no other", async ({ place, expect }) => {
  const values = ["3.10", "NO", "01234", "1e3", "3.1", "true", "12", '"3.10"', "2026-01-31", "[1]"];
  const env = values.map((value, at) => `        - {name: V${at}, value: ${value}}\n`).join("");
  place.write("p.yaml", manifest(`  tasks:\n    - name: a\n      shell: "true"\n      env:\n${env}`));
  const { code, stderr } = await place.leat(["validate", "p.yaml"]);
  expect([code, ...stderr.trim().split("\n")]).toEqual([
    0,
    'p.yaml:9:22: warning: spec.tasks[a].env[V0].value: YAML reads 3.10 as 3.1; write "3.10" to keep it as it is',
    expect.stringContaining("reads NO as false"),
    expect.stringContaining("reads 01234 as 668"),
    expect.stringContaining("reads 1e3 as 1000"),
  ]);
});

test("instances and loops are checked across the files", async ({ place, expect }) => {
  const calling = (name, other) => pipeline({ tasks: [{ name: "call", pipeline: { name: other } }] }, name);
  place.write("a.yaml", stream([calling("a", "b")]));
  place.write("b.yaml", stream([calling("b", "a")]));
  place.write("i.yaml", stream([pipeline({ instanceOf: "a", params: [{ name: "x", default: "y" }] })]));
  const leat = async (...args) => Object.values(await place.leat(args)).join(" ");
  expect(await leat("validate", "a.yaml")).toMatch(/^0 /);
  expect(await leat("validate", "a.yaml", "b.yaml")).toMatch(/^2 .*a → b → a/);
  expect(await leat("validate", "i.yaml", "a.yaml")).toMatch(/^2 .*i.yaml:2:\d+: .*has no param "x"/);
  // The base may be on the cluster already, but a local run needs it.
  expect(await leat("validate", "i.yaml")).toMatch(/^0 .*warning: .*no Pipeline "a" in these files/s);
  expect(await leat("run", "i.yaml")).toMatch(/^2 .*no Pipeline "a" in these files/);
});

const text = manifest(
  "  params:\n    - {name: day, type: date, default: 2026-01-31}\n    - {name: at, default: 12:30}\n    - {name: go, type: boolean, default: yes}\n  tasks:\n    - name: a\n      shell: |\n        echo é\n        true\n",
);

describe.concurrent.each([
  ["UTF-8", text],
  ["a byte-order mark and CRLF", `\uFEFF${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
])("a file in %s", (_, content) => {
  test("is read as kubectl reads it", async ({ place, expect }) => {
    place.write("p.yaml", content);
    const { status } = JSON.parse((await place.leat(["run", "p.yaml", "-o", "json"])).stdout);
    expect([status.phase, status.params, await place.logOf("a")]).toEqual([
      "Succeeded",
      { day: "2026-01-31", at: "12:30", go: true },
      "é\n",
    ]);
  });
});

test("-o json gives each problem its place and its severity", async ({ place, expect }) => {
  const tasks = [
    { name: "a", dependsOn: ["b"] },
    { name: "c", triggerRule: "AllDone" },
  ];
  place.given(resource("Pipeline", "demo", { tasks }));
  const where = { file: "p.yaml", line: expect.any(Number), column: expect.any(Number), message: expect.any(String) };
  expect(JSON.parse((await place.leat(["validate", "p.yaml", "-o", "json"])).stdout)).toEqual({
    valid: false,
    problems: [
      { ...where, severity: "Error" },
      { ...where, severity: "Warning" },
    ],
  });
});
