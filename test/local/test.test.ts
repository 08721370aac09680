import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe } from "vitest";
import { pipeline, stream } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const tests = (cases, name = "demo") => ({
  apiVersion: "leat.dev/v1alpha1",
  kind: "PipelineTest",
  metadata: { name: "cases" },
  spec: { pipeline: name, cases: cases.map((one, at) => ({ name: `case ${at + 1}`, task: "clean", ...one })) },
});

const cleaning = (steps, { etl, ...task } = {}) => ({
  name: "clean",
  ...task,
  etl: { from: { path: "absent.csv" }, steps, to: [{ path: "out/clean.csv" }], ...etl },
});

function leatTest(place, spec, cases, ...flags) {
  place.write("pipeline.yaml", stream([pipeline(spec)]));
  place.write("tests.yaml", stream([tests(cases)]));
  return place.leat(["test", ...flags]);
}

/** Each case's differences, which are none if it passed. */
async function differences(place, spec, cases) {
  const { stdout, stderr } = await leatTest(place, spec, cases, "-o", "json");
  if (!stdout) throw new Error(stderr);
  const { passed, cases: verdicts } = JSON.parse(stdout);
  if (passed !== verdicts.every((verdict) => verdict.passed)) throw new Error(`the total is wrong: ${stdout}`);
  return verdicts.map((verdict) => verdict.differences);
}

const ids = (...values) => values.map((id) => ({ id }));

test("the sales example's cases pass, and leave its folder as it was", async ({ place, expect }) => {
  await place.copyExample("sales");
  const before = readdirSync(place.folder);
  expect(await place.leat(["test"])).toMatchObject({ code: 0, stdout: expect.stringContaining("3 of 3 cases passed") });
  expect(readdirSync(place.folder)).toEqual(before);
});

test("a failing case prints a row diff and exits with 1, and later cases still run", async ({ place, expect }) => {
  const given = { rows: ids(1, 2, 2) };
  const doubled = (...twice) => ({ rows: given.rows.map((row, at) => ({ ...row, twice: twice[at] })) });
  const result = await leatTest(place, { tasks: [cleaning([{ derive: ["id * 2 AS twice"] }])] }, [
    { given, expect: { ...doubled(2, 4, "4"), outputs: { rowsRead: 2 } } },
    { given, expect: doubled(2, 4, 4) },
  ]);
  expect(result).toEqual({
    code: 1,
    stderr: "",
    stdout: `✗ clean: case 1
    rows differ (- expected, + actual):
       id  twice
    -  2   "4"
    +  2   4
    outputs.rowsRead is 3, not 2
✓ clean: case 2

1 of 2 cases passed
`,
  });
});

test("order counts if the steps leave the rows sorted, or the case says so", async ({ place, expect }) => {
  const sort = { sort: ["id"] };
  const tasks = [
    cleaning([sort]),
    cleaning([sort, { aggregate: { by: ["id"], values: ["max(NULL) AS blank"] } }], { name: "grouped" }),
  ];
  const given = { rows: ids(2, 1) };
  const found = await differences(place, { tasks }, [
    { given, expect: { rows: ids(2, 1) } },
    { given, expect: { rows: ids(2, 1), ordered: false } },
    { task: "grouped", given, expect: { rows: ids(2, 1) } },
    { task: "grouped", given, expect: { rows: ids(1, 2) } },
  ]);
  expect(found.map(([first]) => first)).toEqual([expect.stringContaining("order differs from row 1"), ...Array(3)]);
});

test("a failure is expected by its reason", async ({ place, expect }) => {
  const tasks = [cleaning([{ check: { column: "id", range: { max: 1 } } }])];
  const found = await differences(place, { tasks }, [
    { given: { rows: ids(2) }, expect: { failure: "CheckFailed", outputs: { checks: { id_range: 1 } } } },
    { given: { rows: ids(1) }, expect: { failure: "CheckFailed" } },
    { given: { rows: [{ di: 1 }] }, expect: { failure: "CheckFailed" } },
    { given: { rows: ids(2) }, expect: { rows: [] } },
  ]);
  expect(found).toEqual([
    [],
    ["the task succeeded, and was expected to fail with CheckFailed"],
    [expect.stringContaining("failed with UnknownColumn, not CheckFailed: step 1")],
    [expect.stringContaining("failed with CheckFailed: step 1"), '  {"id":2}'],
  ]);
});

test("templates read the given params, date, item and outputs, and given rows are not rendered", async ({
  place,
  expect,
}) => {
  const derive = [
    "{{ params.rate }} AS rate",
    "{{ ds }} AS day",
    "{{ item }} AS shop",
    "{{ tasks.up.outputs.top }} AS top",
  ];
  const spec = {
    params: [{ name: "rate", type: "integer", default: 1 }],
    tasks: [{ name: "up", shell: "exit 1" }, cleaning([{ derive }], { dependsOn: ["up"], forEach: ["a"] })],
  };
  const inputs = { params: { rate: 3 }, date: "2026-01-31", item: "b", outputs: { up: { top: 9 } } };
  const rows = [{ id: "{{ ds }}", rate: 3, day: "2026-01-31", shop: "b", top: 9 }];
  const cases = [{ given: { rows: ids("{{ ds }}"), ...inputs }, expect: { rows } }];
  expect(await differences(place, spec, cases)).toEqual([[]]);
});

test("given rows get the types that their source declares, and long numbers stay exact", async ({ place, expect }) => {
  const from = { path: "absent.csv", columns: [{ name: "id", type: "BIGINT" }] };
  const tasks = [cleaning([{ select: ["id + 1 AS id"] }], { etl: { from } })];
  const found = await differences(place, { tasks }, [
    { given: { rows: ids("9007199254740992") }, expect: { rows: ids("9007199254740993") } },
    { given: { rows: ids("9007199254740992") }, expect: { rows: ids("9007199254740992") } },
    { given: { rows: ids("0.5"), columns: [{ name: "id", type: "DECIMAL(4,2)" }] }, expect: { rows: ids(1.5) } },
    { given: { rows: [] }, expect: { rows: [] } },
  ]);
  expect(found.map((lines) => lines.length > 0)).toEqual([false, true, false, false]);
});

test("a null column or field may be left out", async ({ place, expect }) => {
  const rows = [
    { id: 1, note: "x", place: { city: "Leeds" } },
    { id: 2, place: { zip: "08123" } },
  ];
  const cases = [{ given: { rows }, expect: { rows } }];
  expect(await differences(place, { tasks: [cleaning([])] }, cases)).toEqual([[]]);
});

test("no Secret is needed unless a step reads it, and no state or dead letter is kept", async ({ place, expect }) => {
  const env = [{ name: "SALT", valueFrom: { secretKeyRef: { name: "masking", key: "salt" } } }];
  const steps = [
    { check: { column: "id", required: true, onFailure: "Quarantine" } },
    { mask: [{ column: "id", hash: { saltEnv: "SALT" } }] },
  ];
  const etl = { incremental: { cursor: "id" }, quarantine: { path: "rejected.ndjson" } };
  const tasks = [cleaning(steps, { env, envFrom: [{ secretRef: { name: "warehouse" } }], etl })];
  const rows = ids("The quick brown fox jumps over the lazy dog", null);
  const hashed = ids("f7bc83f430538424b13298e6aa6fb143ef4d59a14946175997479dbc2d1a3cd8");
  const found = await differences(place, { tasks }, [
    { given: { rows, env: { SALT: "key" } }, expect: { rows: hashed, outputs: { rowsQuarantined: 1 } } },
    { given: { rows }, expect: { failure: "MissingSalt" } },
  ]);
  expect(found).toEqual([[], []]);
  expect(readdirSync(place.folder)).toEqual(["pipeline.yaml", "tests.yaml"]);
});

test("other tools' YAML in the folder is passed over, and a file named twice runs once", async ({ place, expect }) => {
  place.write("compose.yaml", "services: {db: {image: postgres}}\n");
  place.write("template.yml", "name: {{ .Values.name }}\n");
  mkdirSync(join(place.folder, "folder.yaml"));
  const cases = [{ given: { rows: ids(1) }, expect: { rows: ids(1) } }];
  const { stdout } = await leatTest(place, { tasks: [cleaning([])] }, cases, ".", "./tests.yaml");
  expect(stdout).toContain("1 of 1 cases passed");
});

const lookup = { name: "shops", path: "shops.csv" };
const fitting = { given: { rows: [], with: { shops: [] } }, expect: { rows: [] } };
const giving = (more) => ({ ...fitting, given: { ...fitting.given, ...more } });

describe.concurrent.each([
  [{ ...fitting, task: "claen" }, 'did you mean "clean"'],
  [{ ...fitting, task: "tell" }, "is not an etl task"],
  [{ ...fitting, expect: {} }, "set at least one of rows, outputs, failure"],
  [giving({ with: {} }), "given.with.shops is missing"],
  [giving({ with: { shop: [] } }), 'did you mean "shops"'],
  [giving({ item: 1 }), "exactly when the task has forEach"],
  [giving({ params: { rate: 1 } }), '"rate"'],
  [giving({ outputs: { tell: {} } }), 'do not read "tell"'],
  [giving({ rows: ids("x".repeat(70_000)) }), "split the case"],
])("a case that cannot run (%$)", (misfit, message) => {
  test("is reported with its place, and none is run", async ({ place, expect }) => {
    const tasks = [cleaning([], { etl: { with: [lookup] } }), { name: "tell", shell: "true" }];
    const { code, stdout, stderr } = await leatTest(place, { tasks }, [fitting, misfit]);
    expect([code, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(/^tests.yaml:2:\d+: spec.cases\[case 2\]/);
    expect(stderr).toContain(message);
  });
});

test("cases with no Pipeline, or no cases, are a usage error", async ({ place, expect }) => {
  expect(await place.leat(["test"])).toMatchObject({ code: 2, stderr: expect.stringContaining("no PipelineTest") });
  place.write("tests.yaml", stream([tests([fitting])]));
  expect(await place.leat(["test"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('spec.pipeline: the files hold no Pipeline named "demo"; name the file that does'),
  });
});
