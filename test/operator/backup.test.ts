import { resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { JOBS, RUNS } from "../../operator/kube/client/kinds.ts";
import { Namespace } from "../support/cluster.ts";
import { output, start } from "../support/command.ts";
import { hasEnded, pipeline, resource, runsOf, task } from "../support/manifests.ts";

const leat = ({ name }, args, input) => start(resolve("dist/leat.js"), [...args, "-n", name], { input }).ended;
const namesOf = (runs) => runs.map(({ metadata }) => metadata.name).sort();
const endedOf = (runs) =>
  Object.fromEntries(runs.filter(hasEnded).map(({ metadata, status }) => [metadata.name, status.tasks]));

/** As docs/guarantees.md gives it. */
const READ_OUTPUTS = `kubectl -n "$1" get pipelinerun "$2" -o jsonpath='{.status.tasks[?(@.name=="make")].storedOutputs.parts[*]}' |
  xargs -n1 kubectl -n "$1" get configmap -o go-template='{{.binaryData.outputs | base64decode}}' | gunzip`;

const MAKE = `const text = require("crypto").randomBytes(780000).toString("base64");
require("fs").writeFileSync(process.env.LEAT_OUTPUT, JSON.stringify({ text }))`;

const DOCUMENTS = [
  resource("Asset", "feed", { update: "first" }),
  pipeline({ schedule: { assets: { any: ["feed", "orders"] } }, tasks: [{ name: "a" }] }, "consumer"),
  pipeline({ tasks: [{ name: "a" }], handlers: [{ name: "told", events: ["Success"], shell: "true" }] }, "applied"),
  pipeline(
    { schedule: { cron: "@daily", start: "2026-01-01", end: "2026-01-03", catchup: "All" }, tasks: [{ name: "a" }] },
    "daily",
  ),
  pipeline({
    tasks: [
      { name: "make", node: MAKE, updates: ["orders"] },
      { name: "gate", dependsOn: ["make"], approval: {} },
      { name: "read", dependsOn: ["gate"], when: "{{ size(tasks.make.outputs.text) == 1040000 }}" },
    ],
  }),
];

test("a restore into an empty namespace reruns nothing, and goes on with what was under way", async () => {
  const [old, fresh] = await Promise.all([Namespace.create(), Namespace.create()]);
  onTestFinished(() => Promise.all([old.close(), fresh.close()]));
  await old.submit(...DOCUMENTS);
  const consumed = (runs) => runs.some(({ spec }) => spec.trigger.assets?.some(({ name }) => name === "orders"));
  await old.pipelineWhen(
    ({ status }) => status.schedule && !status.nextRunAt && !status.schedule.queued && !status.starting,
    "daily",
  );
  const before = await old.runsWhen(
    (runs) =>
      consumed(runs) && runsOf(runs, "applied").length === 2 && runs.filter((run) => !hasEnded(run)).length === 1,
  );
  const [{ metadata: waiting }] = runsOf(before, "demo");
  const { stdout: backup } = await leat(old, ["backup"]);

  expect(await leat(old, ["restore", "-"], backup)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("already has"),
  });
  expect(await leat(fresh, ["restore", "-"], backup)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("4 Pipelines"),
  });
  await fresh.kubectl([
    "patch",
    "lpr",
    waiting.name,
    "--type=merge",
    "-p",
    '{"spec":{"actions":{"go":{"approve":{"task":"gate"}}}}}',
  ]);
  const resumed = await fresh.ended(waiting.name);
  expect([task(resumed, "read").phase, resumed.status.origin.uid]).toEqual(["Succeeded", waiting.uid]);
  for (const name of ["consumer", "applied", "daily", "demo"])
    await fresh.pipelineWhen(({ status }) => status.observedGeneration === 1 && !status.starting, name);
  const after = await fresh.list(RUNS);
  expect([namesOf(after), await fresh.list(JOBS)]).toEqual([namesOf(before), []]);
  expect(endedOf(after)).toMatchObject(endedOf(before));

  const [printed, whole] = await Promise.all([
    output("sh", ["-c", READ_OUTPUTS, "sh", fresh.name, waiting.name]),
    leat(old, ["outputs", "demo", "make"]),
  ]);
  expect(JSON.parse(printed).outputs.text === JSON.parse(whole.stdout).text).toBe(true);

  await fresh.submit(resource("Asset", "feed", { update: "second" }));
  const all = await fresh.runsWhen((runs) => runs.length > before.length);
  const added = all.filter(({ metadata }) => !namesOf(before).includes(metadata.name));
  expect(added.map(({ spec }) => spec.trigger.assets.map(({ name, last }) => `${name} ${last}`))).toEqual([["feed 2"]]);
});
