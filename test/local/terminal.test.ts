import { pipeline, resource } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const ORDERS = "\x1b]0;title\x07\x9b2J\u202e";
const etl = { from: { path: "in.csv" }, to: [{ path: "out.csv" }] };
const tasks = [
  { name: "a", etl },
  { name: "b", dependsOn: ["a"], edgeLabels: { a: ORDERS } },
];
const cases = [{ name: ORDERS, task: "a", given: { rows: [{ [ORDERS]: ORDERS }] }, expect: { rows: [] } }];

test.for([
  ["validate", [pipeline({ tasks, [ORDERS]: 1 })]],
  ["graph", [pipeline({ tasks })]],
  ["test", [pipeline({ tasks }), resource("PipelineTest", "cases", { pipeline: "demo", cases })]],
])("leat %s spells out the control characters in a file", async ([command, documents], { place, expect }) => {
  place.given(...documents);
  const { stdout, stderr } = await place.leat([command, "p.yaml"]);
  expect(stdout + stderr).toContain("\\u009b2J\\u202e");
  expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]|\p{Bidi_Control}/u);
});

test("leat outputs spells out the control characters in a value, and keeps it", async ({ place, expect }) => {
  const outputs = { said: ORDERS, metadata: { managedFields: [] } };
  place.write("outputs.json", JSON.stringify(outputs));
  place.given(pipeline({ tasks: [{ name: "a", shell: 'cp outputs.json "$LEAT_OUTPUT"' }] }));
  await place.leat(["run", "p.yaml"]);
  const { stdout } = await place.leat(["outputs", "demo", "a", "--local"]);
  expect(stdout).not.toMatch(/[^\P{Cc}\n]|\p{Bidi_Control}/u);
  expect(JSON.parse(stdout)).toEqual(outputs);
});
