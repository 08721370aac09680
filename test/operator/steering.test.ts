// Actions on a run, and the limits that runs share.
import { CONNECTIONS, JOBS, POOLS, RUNS } from "../../operator/kube/client/kinds.ts";
import { until } from "../support/command.ts";
import { hasEnded, isRunning, phases, pipeline, pipelineRun, resource, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const schedule = { manual: true };

async function act(place, name, action) {
  const patch = JSON.stringify({ spec: { actions: { [name]: action } } });
  await place.kubectl(["patch", "lpr/run", "--type=merge", "--patch", patch]);
  return place.runWhen((run) => hasEnded(run) && run.status.actions?.some((done) => done.name === name), "run");
}

test("one failed item is cleared alone, and the run goes on with its history", async ({ place, expect }) => {
  const tasks = [
    { name: "each", forEach: ["ok", "flaky"], shell: 'test "$LEAT_ITEM $LEAT_ATTEMPT" != "flaky 1"' },
    { name: "after", dependsOn: ["each"] },
  ];
  await place.submit(pipeline({ schedule, tasks }), pipelineRun("run"));
  expect(phases(await place.ended("run"))).toEqual({ each: "Failed", after: "UpstreamFailed" });

  const refused = await act(place, "typo", { clear: { tasks: ["eahc"] } });
  expect(refused.status.actions).toMatchObject([{ outcome: "Refused", message: expect.stringContaining('"each"') }]);
  const run = await act(place, "again", { clear: { failed: true } });
  expect(phases(run)).toEqual({ each: "Succeeded", after: "Succeeded" });
  expect(task(run, "each").items.details.map(({ attempts }) => attempts.map(({ phase }) => phase))).toEqual([
    ["Succeeded"],
    ["Failed", "Succeeded"],
  ]);
});

test("marking a running task stops its Pod, and hands on the given outputs", async ({ place, expect }) => {
  const tasks = [
    { name: "stuck", shell: "sleep 600" },
    { name: "after", dependsOn: ["stuck"], when: "{{ tasks.stuck.outputs.rows == 3 }}" },
  ];
  await place.submit(pipeline({ schedule, tasks }), pipelineRun("run"));
  await place.runWhen(isRunning("stuck"), "run");
  const run = await act(place, "skip", { markSucceeded: { task: "stuck", outputs: { rows: 3 } } });
  expect(phases(run)).toEqual({ stuck: "Succeeded", after: "Succeeded" });
  expect(await place.list(JOBS)).toEqual([]);
});

test("a clear can take the mended definition", async ({ place, expect }) => {
  const waiting = (until) => pipeline({ schedule, tasks: [{ name: "a", sensor: { until } }] });
  await place.submit(waiting("{{ ds }}"), pipelineRun("run"));
  expect((await place.ended("run")).status.phase).toBe("Failed");
  await place.submit(waiting("{{ interval.end }}"));
  await place.pipelineWhen(({ status }) => status.observedGeneration === 2);
  expect((await act(place, "same", { clear: { failed: true } })).status.phase).toBe("Failed");
  expect((await act(place, "mended", { clear: { failed: true, latestDefinition: true } })).status.phase).toBe(
    "Succeeded",
  );
});

test("a Pool holds tasks of several Pipelines back, says so, and lets them through by priority", async ({
  place,
  expect,
}) => {
  const using = (name, priority) => pipeline({ tasks: [{ name: "a", pool: "db", priority, shell: "true" }] }, name);
  await place.submit(resource("Pool", "db", { slots: 0 }), using("low", 1), using("high", 9), using("middle", 5));
  await until(
    () => place.list(POOLS),
    ([{ status }]) => status?.waiting === 3,
  );
  expect(await place.kubectl(["get", "lpr"])).toContain('waiting for 1 slot of the Pool "db"');

  await place.submit(resource("Pool", "db", { slots: 1 }));
  const runs = await until(
    () => place.list(RUNS),
    (all) => all.every(hasEnded),
  );
  const turns = runs
    .map((run) => ({
      name: run.spec.pipeline,
      from: Date.parse(task(run, "a").attempts[0].createdAt),
      to: Date.parse(task(run, "a").finishedAt),
    }))
    .sort((a, b) => a.from - b.from);
  expect(turns.map(({ name }) => name)).toEqual(["high", "middle", "low"]);
  expect(turns.filter(({ from }, at) => from < turns[at - 1]?.to)).toEqual([]);
  await until(
    () => place.list(POOLS),
    ([{ status }]) => status.used === 0 && status.waiting === 0,
  );
});

test("a breaker opens, holds the retry back, and closes after a trial succeeds", async ({ place, expect }) => {
  const connection = { type: "http", url: "http://127.0.0.1:1", breaker: { failures: 2, coolDown: "8s" } };
  const flaky = { name: "a", connections: ["api"], retry: { limit: 2, delay: "0s" }, shell: "test $LEAT_ATTEMPT = 3" };
  await place.submit(resource("Connection", "api", connection), pipeline({ tasks: [flaky] }));
  const [{ status }] = await until(
    () => place.list(CONNECTIONS),
    ([seen]) => seen.status?.state === "Open",
  );
  await place.runWhen((run) => task(run, "a").reason === "BreakerOpen");
  const { attempts } = task(await place.ended(), "a");
  expect(attempts.map(({ phase }) => phase)).toEqual(["Failed", "Failed", "Succeeded"]);
  expect(Date.parse(attempts[2].createdAt)).toBeGreaterThanOrEqual(Date.parse(status.openUntil));
  await until(
    () => place.list(CONNECTIONS),
    ([seen]) => seen.status.state === "Closed",
  );
});

test("runs beyond maxActiveRuns wait for their turn", async ({ place, expect }) => {
  await place.submit(
    pipeline({ schedule, maxActiveRuns: 1, tasks: [{ name: "a", approval: {} }] }),
    pipelineRun("run"),
  );
  await place.runWhen((run) => task(run, "a").phase === "Waiting", "run");
  await place.submit(pipelineRun("second"));
  await place.runWhen((run) => run.status?.reason === "MaxActiveRunsReached", "second");
  const rejected = await act(place, "no", { reject: { task: "a" }, by: "dana", comment: "wrong day" });
  expect(task(rejected, "a")).toMatchObject({ reason: "Rejected", outputs: { by: "dana", comment: "wrong day" } });
  await place.runWhen((run) => task(run, "a").phase === "Waiting", "second");
});

test("a retry after an out-of-memory kill gets more memory", async ({ place, expect }) => {
  const hungry = {
    name: "a",
    python: "data = b'x' * (200 * 2**20)",
    resources: { limits: { memory: "128Mi" } },
    retry: { limit: 1, delay: "0s", memory: { factor: 4, max: "400Mi" } },
  };
  await place.submit(pipeline({ tasks: [hungry] }));
  const { attempts } = task(await place.ended(), "a");
  expect(attempts).toMatchObject([{ reason: "OutOfMemory" }, { phase: "Succeeded" }]);
  const retry = (await place.list(JOBS)).find(({ metadata }) => metadata.name === attempts[1].job);
  expect(retry.spec.template.spec.containers[0].resources.limits.memory).toBe("400Mi");
});
