import { expect, test } from "vitest";
import { compile } from "./compile.ts";
import { handlerWorkflow } from "./workflow.ts";

const bucket = { connection: "lake" };
const remote = { connection: "lake", path: "a.csv" };
const etl = (from: object, more = {}) => ({ etl: { from, ...more } });

test.each([
  { workspace: undefined, task: etl(remote), needs: true },
  { workspace: undefined, task: { sensor: remote }, needs: false },
  { workspace: undefined, task: { sensor: { path: "s3://lake/a" } }, needs: false },
  { workspace: {}, task: { shell: "true" }, needs: true },
  { workspace: bucket, task: { shell: "true" }, needs: false },
  { workspace: bucket, task: etl(remote, { to: [{ path: "s3://lake/b.csv" }, { path: "/mnt/b.csv" }] }), needs: false },
  { workspace: bucket, task: etl(remote, { to: [{ path: "b.csv" }] }), needs: true },
  { workspace: bucket, task: etl(remote, { with: [{ name: "b", path: "b.csv" }] }), needs: true },
  { workspace: bucket, task: etl({ path: "{{ ds }}.csv" }), needs: true },
  { workspace: { ...bucket, size: "1Gi" }, task: { shell: "true" }, needs: true },
])("with the workspace $workspace, $task needs a volume: $needs", ({ workspace, task, needs }) => {
  const { workflow } = compile({ ...(workspace && { workspace }), tasks: [{ name: "a", ...task }] });
  expect(workflow?.needsWorkspace).toBe(needs);
});

test("only a handler that moves rows depends on the bucket", () => {
  const handlers = [
    { name: "tell", shell: "true" },
    { name: "note", ...etl(remote) },
  ];
  const { workflow } = compile({ workspace: bucket, tasks: [{ name: "a" }], handlers });
  const buckets = handlers.map(({ name }) => handlerWorkflow(workflow, name)?.spec.workspace?.connection);
  expect(buckets).toEqual([undefined, "lake"]);
});
