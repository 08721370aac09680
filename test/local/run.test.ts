import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe } from "vitest";
import { until } from "../support/command.ts";
import { isRunning, phases, pipeline, pipelineRun, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const params = [
  { name: "region", enum: ["eu", "us"], default: "eu" },
  { name: "ids", type: "list", default: [] },
];
const showing = pipeline({
  params,
  tasks: [
    { name: "show", env: [{ name: "P", value: "{{ params }}" }], shell: 'echo "$P $LEAT_DS $LEAT_INTERVAL_END"' },
  ],
});

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

test("takes typed params and a date, and shows the task's output under its name", async ({ place, expect }) => {
  place.given(showing);
  const { code, stdout } = await place.leat([
    "run",
    "p.yaml",
    "--param",
    "region=us",
    "--param",
    "ids=[1,2]",
    "--date",
    "2026-02-28",
  ]);
  expect(stdout).toContain('show │ {"ids":[1,2],"region":"us"} 2026-02-28 2026-03-01T00:00:00Z');
  expect([code, stdout.includes("\x1b")]).toEqual([0, false]);
});

describe.concurrent.each([
  [["p.yaml", "--param", "region=asia"], "choose from eu, us"],
  [["p.yaml", "--param", "regoin=us"], 'did you mean "region"'],
  [["p.yaml", "--param", "region"], "NAME=VALUE"],
  [["p.yaml", "--date", "02/03/2026"], "such as 2026-01-31"],
  [["p.yaml", "--pipeline", "dem"], 'did you mean "demo"'],
  [["p.yaml", "-o", "xml"], "json"],
  [["p.yaml", "--date", "2026-02-30"], "such as 2026-01-31"],
  [["p.yaml", "--parallel", "0"], "above 0"],
  [["p.yaml", "--resume"], "holds no run of demo"],
  [["p.yaml", "--resume", "--param", "region=us"], "stay as they were"],
  [["p.yaml", "--resume", "--task", "show"], "choose one"],
  [["p.yaml", "--no-downstream"], "needs --resume or --clear"],
  [["p.yaml", "--task", "shw"], 'did you mean "show"'],
  [["p.yaml", "--task", "show", "--item", "1"], "has no forEach"],
  [["p.yaml", "--task", "show", "--outputs", "a={}"], 'do not read "a"'],
  [["p.yaml", "--task", "show", "--outputs", "a={rows: 1}"], "TASK=JSON"],
  [["p.yaml", "--item", "1"], "needs --task"],
  [["p.yaml", "--approve", "show"], 'no approval "show"'],
  [["absent.yaml"], "absent.yaml: there is no such file"],
  [[], "missing required argument"],
])("leat run %j", (args, message) => {
  test("exits with 2, says why and writes nothing", async ({ place, expect }) => {
    place.given(showing);
    expect(await place.leat(["run", ...args])).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
    expect(readdirSync(place.folder)).toEqual(["p.yaml"]);
  });
});

const berlin = { timeZone: "Europe/Berlin" };

describe.concurrent.each([
  [{ cron: "0 6 * * *", ...berlin }, "2026-03-28", "2026-03-28T05:00:00Z", "2026-03-29T04:00:00Z"],
  [{ cron: "0 6 * * *", ...berlin }, "2026-03-28T05:59", "2026-03-27T05:00:00Z", "2026-03-28T05:00:00Z"],
  [{ cron: "@hourly", ...berlin }, "2026-01-10T06:30:00Z", "2026-01-10T06:00:00Z", "2026-01-10T07:00:00Z"],
  [{ cron: "@monthly" }, "2026-02-14", "2026-02-01T00:00:00Z", "2026-03-01T00:00:00Z"],
  [{ manual: true, ...berlin }, "2026-10-25", "2026-10-24T22:00:00Z", "2026-10-25T23:00:00Z"],
])("under the schedule %j, --date %s", (schedule, date, start, end) => {
  test("gives the schedule's interval", async ({ place, expect }) => {
    place.given(pipeline({ schedule, tasks: [{ name: "a" }] }));
    expect((await place.run("--date", date)).result.status.interval).toEqual({ start, end });
  });
});

test("a schedule that is owed runs starts none", async ({ place, expect }) => {
  const behind = { cron: "@daily", start: "2020-01-01", catchup: "All", assets: { any: ["x"] } };
  place.given(
    pipeline({ schedule: behind, tasks: [{ name: "a" }] }),
    pipeline({ schedule: { cron: "@once", assets: { any: ["x"] } }, tasks: [{ name: "a" }] }, "once"),
    pipeline({ tasks: [{ name: "a" }] }, "applied"),
  );
  expect([(await place.run()).code, place.runs().length]).toEqual([0, 1]);
});

test("a PipelineRun gives the spec and the name, and flags are laid over it", async ({ place, expect }) => {
  const interval = { start: "2026-01-05T00:00:00Z", end: "2026-01-06T00:00:00Z" };
  place.given(
    pipeline({ tasks: [{ name: "a" }] }, "first"),
    showing,
    pipelineRun("mine", { params: { region: "us", ids: [1] }, interval }),
    pipelineRun("other", {}),
  );
  const { result, shown } = await place.run("--param", "ids=[2]");
  expect(result).toMatchObject({
    metadata: { name: "mine" },
    status: { params: { region: "us", ids: [2] }, interval },
  });
  expect(shown).toContain("not run: PipelineRun other");
  expect((await place.run()).result.metadata.name).toMatch(/^mine-\w+$/);
});

const chain = pipeline({
  handlers: [{ name: "tell", shell: "echo told >> trace" }],
  tasks: [
    { name: "find", shell: "echo find >> trace" },
    {
      name: "load",
      dependsOn: ["find"],
      triggerRule: "OneFailed",
      forEach: "{{ tasks.find.outputs.files }}",
      updates: ["loaded"],
      retry: { limit: 1, delay: "0s" },
      shell: 'echo "$LEAT_ITEM" >> trace; [ "$LEAT_ITEM" != bad ]; echo \'{"rows": 3}\' > "$LEAT_OUTPUT"',
    },
    { name: "after", dependsOn: ["load"], triggerRule: "AllDone", shell: "echo after >> trace" },
  ],
});

test("--task runs one task with the given inputs, and leaves no run, event or update", async ({ place, expect }) => {
  place.given(chain);
  const all = await place.run("--task", "load", "--outputs", 'find={"files": ["a", "b"]}', "--parallel=1");
  expect([all.code, task(all.result, "load").outputs]).toEqual([0, [{ rows: 3 }, { rows: 3 }]]);
  expect(all.shown).toContain('outputs: [{"rows":3},{"rows":3}]');
  expect((await place.run("--task", "load", "--item", "{{ ds }}")).code).toBe(0);
  expect((await place.run("--task", "load", "--item", "bad")).code).toBe(1);
  expect(place.lines("trace")).toEqual(["a", "b", "{{ ds }}", "bad", "bad"]);
  expect([readdirSync(join(place.folder, ".leat")), readdirSync(join(place.folder, ".leat/runs/demo"))]).toEqual([
    [".gitignore", "lock", "runs"],
    [],
  ]);
});

test("a failed run exits with 1, and old runs are pruned", async ({ place, expect }) => {
  place.given(pipeline({ historyLimit: 2, tasks: [{ name: "a", shell: "false; echo unreached" }] }));
  for (let count = 0; count < 3; count++) expect((await place.leat(["run", "p.yaml"])).code).toBe(1);
  expect(readdirSync(join(place.folder, ".leat/runs/demo"))).toHaveLength(2);
});

test("a Secret with no document comes from the environment, or fails the task with the remedy", async ({
  place,
  expect,
}) => {
  const env = [{ name: "DB_PASSWORD", valueFrom: { secretKeyRef: { name: "db", key: "password" } } }];
  place.given(pipeline({ tasks: [{ name: "a", env, shell: '[ "$DB_PASSWORD" = x ]' }] }));
  expect((await place.leat(["run", "p.yaml"], { env: { ...process.env, DB_PASSWORD: "x" } })).code).toBe(0);
  expect((await place.leat(["run", "p.yaml"])).stdout).toMatch(/there is no Secret "db".*set DB_PASSWORD/);
});

test("--parallel holds tasks back", async ({ place, expect }) => {
  place.given(pipeline({ tasks: [{ name: "a", forEach: [1, 2, 3], shell: "mkdir lock; sleep 0.3; rmdir lock" }] }));
  expect((await place.leat(["run", "p.yaml", "--parallel=1"])).code).toBe(0);
});

describe.concurrent.each(["SIGINT", "SIGKILL"])("after %s", (signal) => {
  test("no child is left behind", async ({ place, expect }) => {
    // In the script's process group, in another, and in another session.
    const shell = `for wrapper in env "timeout 600" "setsid --wait"; do
      $wrapper sh -c 'sleep 600 & echo $! >> pids; wait' &
    done; wait`;
    await place.submit(pipeline({ tasks: [{ name: "a", shell }] }));
    const pids = await until(
      () => place.lines("pids").map(Number),
      ({ length }) => length === 3,
    );
    expect(pids.filter(isAlive)).toEqual(pids);
    place.process.child.kill(signal);
    await until(() => !pids.some(isAlive), Boolean, 20);
  });
});

test("a second Ctrl-C stops finally too", async ({ place, expect }) => {
  await place.submit(
    pipeline({ tasks: [{ name: "a", sensor: { delay: "1h" } }], finally: [{ name: "last", shell: "sleep 600" }] }),
  );
  await place.runWhen((run) => task(run, "a").phase === "Waiting");
  await place.cancel();
  await place.runWhen(isRunning("last"));
  await place.cancel();
  expect(phases(await place.ended())).toEqual({ a: "Cancelled", last: "Cancelled" });
});
