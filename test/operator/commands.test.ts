// The commands of a cluster, as a user types them.
import { mkdtempDisposableSync, readFileSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { expect } from "vitest";
import { parse } from "yaml";
import { PIPELINES, RUNS } from "../../operator/kube/client/kinds.ts";
import { output, until } from "../support/command.ts";
import { pipeline } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const manual = (spec, name) => pipeline({ schedule: { manual: true }, ...spec }, name);
const whoAmI = () => output("kubectl", ["auth", "whoami", "-o", "jsonpath={.status.userInfo.username}"]);

test("at night: trigger --wait fails, status says why, logs shows each attempt, and clear mends it", async ({
  place,
}) => {
  const load = {
    name: "load",
    retry: { limit: 1, delay: "1ms" },
    shell: 'echo "try $LEAT_ATTEMPT"; test $LEAT_ATTEMPT = 3',
  };
  const params = [{ name: "size", type: "integer", default: 1 }];
  await place.submit(
    manual({ params, tasks: [load, { name: "tell", dependsOn: ["load"] }] }),
    manual({ tasks: [{ name: "a" }] }, "calm"),
  );
  expect(await place.leat("trigger", "demo", "-p", "size=big")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("whole number"),
  });

  const failed = await place.leat("trigger", "demo", "-p", "size=7", "--wait", "-o", "json");
  const { metadata, spec } = JSON.parse(failed.stdout);
  expect(failed).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/load attempt 1 Failed: exit code 1: try 1.*✗ load Failed/s),
  });
  expect(spec).toMatchObject({ params: { size: 7 }, trigger: { type: "Manual", by: await whoAmI() } });

  await place.pipelineWhen(({ status }) => status.phase === "Failed");
  expect((await place.leat("status")).stdout).toMatch(/^NAME.*\ndemo +Failed +✗ .*try 2\ncalm/);
  expect((await place.leat("status", "demo")).stdout).toContain(`leat clear ${metadata.name} -n ${place.name}`);
  expect((await place.leat("logs", "demo", "load")).stdout).toBe("try 2\n");
  expect((await place.leat("logs", `lpr/${metadata.name}`, "load", "--previous")).stdout).toBe("try 1\n");

  expect((await place.leat("clear", "demo", "lod")).stderr).toContain('did you mean "load"?');
  const mended = await place.leat("clear", "demo", "-m", "third time", "--wait", "-o", "yaml");
  expect(mended.code).toBe(0);
  expect(parse(mended.stdout).status.actions).toMatchObject([{ by: await whoAmI(), comment: "third time" }]);
  expect(await place.leat("clear", "demo")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("no task has failed"),
  });

  const again = JSON.parse((await place.leat("trigger", metadata.name, "-o", "json")).stdout);
  expect(again.spec.params).toEqual({ size: 7 });
});

test("logs follows a live Pod from before it starts, and cancel ends it and is on record", async ({ place }) => {
  const work = { name: "work", dependsOn: ["ask"], shell: "echo one; sleep 2; echo two; sleep 100" };
  await place.submit(pipeline({ tasks: [{ name: "ask", approval: {} }, work] }));
  await place.runWhen(({ status }) => status.reason === "WaitingForApproval");
  const [following, watching] = [place.startLeat("logs", "demo", "-f"), place.startLeat("status", "demo", "-w")];
  const gaveUp = await place.leat("approve", "demo", "--timeout=1ms");
  expect(gaveUp).toMatchObject({ code: 1, stderr: expect.stringContaining("has not ended within 1ms") });
  await until(() => following.output.stdout.includes("two"));
  expect((await place.leat("cancel", "demo", "--wait")).code).toBe(0);
  expect(await following.ended).toMatchObject({ code: 0, stdout: "work │ one\nwork │ two\n" });
  expect(await watching.ended).toMatchObject({ code: 1, stdout: expect.stringContaining("■ work Cancelled") });
  expect((await place.ended()).status.actions.at(-1)).toMatchObject({ name: "spec.cancel", by: await whoAmI() });
});

test("logs reads a saved log once the Pod is gone", async ({ place }) => {
  const tasks = [{ name: "a", retry: { limit: 1, delay: "1ms" }, shell: 'seq 30; echo "try $LEAT_ATTEMPT"; exit 1' }];
  await place.submit(
    pipeline({ workspace: {}, tasks }),
    pipeline({ tasks: [{ ...tasks[0], retry: undefined }] }, "bare"),
  );
  await place.runsWhen((runs) => runs.filter(({ status }) => status.phase === "Failed").length === 2);
  await place.kubectl(["delete", "jobs", "--all", "--cascade=foreground"]);

  const [first, bare] = await Promise.all([
    place.leat("logs", "demo", "a", "--attempt=1"),
    place.leat("logs", "bare", "a"),
  ]);
  expect(first.stdout.trim().split("\n")).toEqual([...Array.from({ length: 30 }, (_, at) => `${at + 1}`), "try 1"]);
  expect(bare).toMatchObject({
    stdout: expect.stringMatching(/^22\n.*try 1\n$/s),
    stderr: expect.stringContaining("without a workspace"),
  });
  await until(() => place.isIdle());
});

test("as kubectl leat: backfill, pause, resume, -A and completion", async ({ place }) => {
  using folder = mkdtempDisposableSync(join(tmpdir(), "leat-bin-"));
  const bin = folder.path;
  for (const [name, file] of Object.entries(JSON.parse(readFileSync("package.json", "utf8")).bin))
    symlinkSync(resolve(file), join(bin, name));
  const options = { env: { ...process.env, PATH: bin + delimiter + process.env.PATH } };
  const leat = (...words) => output("kubectl", ["leat", ...words, "-n", place.name], options);
  await place.submit(pipeline({ schedule: { cron: "@daily" }, tasks: [{ name: "a" }] }));

  const range = ["backfill", "demo", "--start=2026-01-01", "--end=2026-01-03"];
  expect((await leat(...range, "--dry-run")).match(/would run 2026/g)).toHaveLength(3);
  expect(await place.list(RUNS)).toEqual([]);
  expect(await leat(...range, "--max-active-runs=3", "--wait")).toContain("Succeeded 3/3");
  expect((await place.list(RUNS)).map(({ spec }) => spec.trigger.by)).toEqual(Array(3).fill(await whoAmI()));

  await place.submit(
    pipeline({
      schedule: { cron: "@daily" },
      tasks: [{ name: "a", when: "{{ ds != '2026-02-02' || int(ds) > 0 }}" }],
    }),
  );
  const failed = await place.leat("backfill", "demo", "--start=2026-02-01", "--end=2026-02-02", "--wait");
  expect(failed).toMatchObject({ code: 1, stdout: expect.stringMatching(/demo-20260202t0000: task a failed/) });
  await place.submit(pipeline({ schedule: { cron: "@daily" }, tasks: [{ name: "a" }] }));
  expect(await leat("clear", /leat clear (\S+)/.exec(failed.stdout)[1], "--wait")).toContain(
    "1 succeeded, 0 failed, 1 left alone",
  );

  expect(await leat("pause", "demo")).toBe("pipeline/demo paused\n");
  const paused = { kind: "Pipeline", spec: { paused: true } };
  expect(JSON.parse(await leat("pause", "demo", "demo", "-o", "json"))).toMatchObject({
    kind: "List",
    items: [paused, paused],
  });
  expect(await leat("status", "-A")).toMatch(new RegExp(`${place.name} +demo .*paused`));
  await leat("resume", "demo");
  expect((await place.list(PIPELINES))[0].spec).not.toHaveProperty("paused");

  expect(await leat("clear", "--help")).toContain("kubectl leat clear orders --wait");
  expect(await output("kubectl", ["__complete", "leat", "pause", "-n", place.name, "d"], options)).toMatch(/^demo\n/);
});
