// Most tasks here are empty or wait for time, so that only the operator is under test.
import { ASSETS, BACKFILLS, PIPELINES, RUNS } from "../../operator/kube/client/kinds.ts";
import { until } from "../support/command.ts";
import { hasEnded, phases, pipeline, pipelineRun, resource, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const runsWhen = (place, holds, selector) => until(() => place.list(RUNS, selector), holds);
const patch = (place, what, spec) =>
  place.kubectl(["patch", what, "--type=merge", "--patch", JSON.stringify({ spec })]);
const startsOf = (runs) => runs.map(({ spec }) => spec.interval.start).sort();
const backfillEnded = async (place, name) =>
  (await until(async () => (await place.list(BACKFILLS)).find(({ metadata }) => metadata.name === name), hasEnded))
    .status;
const tasks = [{ name: "a" }];

test("a schedule gives each interval one run, and none while it is paused", async ({ place, expect }) => {
  await place.submit(pipeline({ schedule: { every: "2s" }, historyLimit: 100, tasks }));
  await place.kubectl(["wait", "lp/demo", "--for=condition=Ready"]);
  await runsWhen(place, (runs) => runs.filter(hasEnded).length >= 3);
  await patch(place, "lp/demo", { paused: true });
  const paused = await place.pipelineWhen(
    ({ status }) => status.conditions.some(({ reason }) => reason === "Paused") && !status.starting,
  );
  const before = await place.list(RUNS);
  const starts = startsOf(before).map(Date.parse);
  expect(starts).toEqual(starts.map((_, at) => starts[0] + at * 2000));
  expect(paused.status.nextRunAt).toBeUndefined();

  await until(Date.now, (now) => now > starts.at(-1) + 9000);
  await patch(place, "lp/demo", { paused: false });
  const after = await runsWhen(place, (runs) => runs.length > before.length);
  expect(Date.parse(startsOf(after)[before.length])).toBeGreaterThanOrEqual(starts.at(-1) + 8000);
});

test("a catch-up runs each interval once although its history is pruned, and a failure leaves it Ready", async ({
  place,
  expect,
}) => {
  const schedule = {
    cron: "@daily",
    timeZone: "Europe/Berlin",
    start: "2025-03-28",
    end: "2025-04-02",
    catchup: "All",
  };
  const failing = [{ name: "a", sensor: { until: "{{ ds == '2025-04-02' ? 'never' : string(interval.end) }}" } }];
  await place.submit(pipeline({ schedule, historyLimit: 1, tasks: failing }));
  const { status } = await place.pipelineWhen(({ status }) => status?.phase === "Failed");
  expect(status.history).toEqual([{ start: "2025-03-27T23:00:00Z", end: "2025-04-01T22:00:00Z", phase: "Succeeded" }]);
  await place.kubectl(["wait", "lp/demo", "--for=condition=Ready"]);
  expect(startsOf(await runsWhen(place, (runs) => runs.length === 1))).toEqual(["2025-04-01T22:00:00Z"]);
});

test("overlap: Replace cancels the run that is still active", async ({ place, expect }) => {
  await place.submit(
    pipeline({ schedule: { every: "3s" }, overlap: "Replace", tasks: [{ name: "a", sensor: { delay: "1h" } }] }),
  );
  const runs = await runsWhen(place, (all) => all.filter(hasEnded).length >= 2);
  expect(new Set(runs.filter(hasEnded).map(({ status }) => status.phase))).toEqual(new Set(["Cancelled"]));
  expect(runs.filter((run) => !hasEnded(run)).length).toBeLessThanOrEqual(1);
});

test("a Backfill of January is 31 runs, after a dry run, and another leaves them alone", async ({ place, expect }) => {
  const january = { pipeline: "demo", start: "2025-01-01", end: "2025-01-31", maxActiveRuns: 4 };
  await place.submit(
    pipeline({ schedule: { cron: "@daily" }, tasks }),
    resource("Backfill", "first", { ...january, dryRun: true }),
  );
  expect((await backfillEnded(place, "first")).preview).toHaveLength(31);
  expect(await place.list(RUNS)).toEqual([]);

  await patch(place, "backfills.leat.dev/first", { dryRun: null });
  await until(
    () => place.list(BACKFILLS),
    ([{ status }]) => status.succeeded === 31 && status.finishedAt,
  );
  expect(await place.kubectl(["get", "backfills.leat.dev"])).toMatch(/first +demo +Succeeded +31\/31/);
  expect(new Set(startsOf(await place.list(RUNS, "leat.dev/backfill=first"))).size).toBe(31);

  await place.submit(resource("Backfill", "second", january));
  expect(await backfillEnded(place, "second")).toMatchObject({ phase: "Succeeded", skipped: 31, succeeded: 0 });
  const { stderr } = await place.try([
    "patch",
    "backfills.leat.dev/first",
    "--type=merge",
    "--patch",
    '{"spec":{"end":"2025-02-01"}}',
  ]);
  expect(stderr).toContain("end cannot change");
});

test("updates that come while a consumer is busy all go to its next run", async ({ place, expect }) => {
  await place.submit(
    pipeline({ schedule: { assets: { all: ["orders"] } }, tasks: [{ name: "hold", approval: {} }] }),
    pipeline({ schedule: { manual: true }, tasks: [{ name: "a", updates: ["orders"] }] }, "producer"),
  );
  await place.kubectl(["wait", "lp/demo", "--for=condition=Ready"]);
  await place.submit(resource("Asset", "orders", { update: "by hand" }));
  const [first] = await runsWhen(
    place,
    ([run]) => task(run ?? {}, "hold").phase === "Waiting",
    "leat.dev/trigger=Assets",
  );

  await place.submit(...["x", "y", "z"].map((name) => pipelineRun(name, { pipeline: "producer" })));
  await until(
    () => place.list(ASSETS),
    ([{ status }]) => status.lastEvent === 4,
  );
  await patch(place, `lpr/${first.metadata.name}`, { actions: { ok: { approve: { task: "hold" } } } });
  const runs = await runsWhen(place, (all) => all.length === 2, "leat.dev/trigger=Assets");
  expect(runs.map(({ spec }) => spec.trigger.assets[0]).sort((a, b) => a.first - b.first)).toEqual([
    { name: "orders", first: 1, last: 1 },
    { name: "orders", first: 2, last: 4 },
  ]);
});

test("an instance waits for its base, and runs again when that is edited", async ({ place, expect }) => {
  const base = (...names) => pipeline({ schedule: { manual: true }, tasks: names.map((name) => ({ name })) }, "base");
  await place.submit(pipeline({ instanceOf: "base" }));
  await place.pipelineWhen(({ status }) => status?.phase === "Invalid");
  await place.submit(base("a"));
  await place.pipelineWhen(({ status }) => status.phase === "Succeeded");
  await place.submit(base("a", "b"));
  const { status } = await place.pipelineWhen((seen) => seen.status.progress === "2/2");
  expect(phases(await place.ended(status.latestRun))).toEqual({ a: "Succeeded", b: "Succeeded" });
});

test("Pipelines that start each other are both refused", async ({ place, expect }) => {
  const calling = (name, other) =>
    pipeline({ schedule: { manual: true }, tasks: [{ name: "a", pipeline: { name: other } }] }, name);
  await place.submit(calling("ping", "pong"), calling("pong", "ping"));
  const both = await until(
    () => place.list(PIPELINES),
    (all) => all.every(({ status }) => status?.phase === "Invalid"),
  );
  expect(both[0].status.message).toContain("ping → pong → ping");
});

test("a deadline fires for a task that never started, once, and a later success is a recovery", async ({
  place,
  expect,
}) => {
  await place.submit(
    pipeline({
      schedule: { manual: true },
      tasks: [
        { name: "hold", approval: {} },
        { name: "late", dependsOn: ["hold"], deadline: "2s" },
      ],
      handlers: [{ name: "tell" }],
    }),
    pipelineRun("run"),
  );
  const told = (count) => runsWhen(place, (runs) => runs.filter(hasEnded).length >= count, "leat.dev/trigger=Handler");
  await told(1);
  await patch(place, "lpr/run", { actions: { ok: { approve: { task: "hold" } } } });
  const events = (await told(2)).map(({ spec: { trigger } }) => `${trigger.event.type} ${trigger.event.task}`);
  expect(events.sort()).toEqual(["MissedDeadline late", "Recovery late"]);
  expect(await place.kubectl(["events", "--for=pipelines.leat.dev/demo"])).toContain(
    "the task late of run had not ended",
  );
});
