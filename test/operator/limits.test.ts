// What one Pipeline or task does wrong stays with it.
import { PIPELINES } from "../../operator/kube/client/kinds.ts";
import { pipeline, pipelineRun } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const range = (length) => Array.from({ length }, (_, index) => index);

test("huge, deep and slow resources are refused, and hold up no other", async ({ place, expect }) => {
  const slow = "{{ params.n.all(a, params.n.all(b, params.n.all(c, a + b + c >= 0))) }}";
  const withDeepList = (resource) =>
    JSON.stringify(resource).replace('"DEEP"', `${"[".repeat(9000)}${"]".repeat(9000)}`);
  const documents = [
    pipeline({ tasks: range(8).map((at) => ({ name: `t${at}`, shell: "x".repeat(99_000) })) }, "huge"),
    pipeline({ tasks: [{ name: "a", forEach: "DEEP" }] }, "deep"),
    pipeline(
      { params: [{ name: "n", type: "list", default: range(2000) }], tasks: [{ name: "a", when: slow }] },
      "slow",
    ),
    pipelineRun("deep-params", { pipeline: "slow", params: { n: "DEEP" } }),
    pipeline({ tasks: [{ name: "a" }] }, "sound"),
  ];
  await place.kubectl(["create", "-f", "-"], documents.map(withDeepList).join("\n"));
  const ended = (name) => place.pipelineWhen(({ status }) => /Invalid|Failed|Succeeded/.test(status.phase), name);
  const [huge, deep, sound] = await Promise.all(["huge", "deep", "sound"].map(ended));
  expect([huge.status.message, deep.status.message, sound.status.phase]).toEqual([
    expect.stringContaining("the limit is 512 KiB"),
    expect.stringContaining("nested more than 100 levels"),
    "Succeeded",
  ]);
  expect((await place.ended("deep-params")).status.reason).toBe("InvalidParams");
  const { status } = await place.pipelineWhen(({ status }) => status.applied?.phase === "Failed", "slow");
  expect(status.applied.message).toContain("5 million steps");
  expect((await place.list(PIPELINES)).map(({ status }) => status.formatVersion)).toEqual([1, 1, 1, 1]);
});

test("a forged or truncated result fails only its own task", async ({ place, expect }) => {
  // The task's own code runs in place of the runner, and reports what it likes.
  const reporting = (name, message, logged = '""') => {
    const code = `import fs from "fs"; fs.writeFileSync("/dev/termination-log", ${JSON.stringify(message)});
      fs.writeSync(1, ${logged} + "\\n"); process.exit(0)`;
    const value = `--import=data:text/javascript;base64,${Buffer.from(code).toString("base64")}`;
    return { name, shell: "true", env: [{ name: "NODE_OPTIONS", value }] };
  };
  const deep = `'leat-result: {"outcome":"Succeeded","outputs":{"a":' + "[".repeat(7000) + "]".repeat(7000) + "}}"`;
  await place.submit(
    pipeline({
      tasks: [
        reporting("cut", '{"outcome":"Succ'),
        reporting("endless", '{"outcome":"NotYet"}'),
        reporting("deep", "leat-result-in-log: 1", deep),
        { name: "sound", shell: "true" },
      ],
    }),
  );
  const { status } = await place.ended();
  expect(status.tasks.map(({ name, phase, reason }) => `${name} ${reason ?? phase}`).sort()).toEqual([
    "cut DamagedResult",
    "deep InvalidOutputs",
    "endless DamagedResult",
    "sound Succeeded",
  ]);
});
