import { existsSync, readFileSync } from "node:fs";
import { until } from "../support/command.ts";
import { phases, pipeline, secret, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

/** Only a runner that was started ahead has a flag. */
const TELL = 'tr "\\0" " " < /proc/$PPID/cmdline | grep -c -e --standby';
const isGone = (pid: string): boolean =>
  !existsSync(`/proc/${pid}`) || /\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));

/** The first task lists the command's other children, which wait for the second. */
function chain(first: string, second: object): object {
  const children = "cat /proc/$(grep PPid /proc/$PPID/status | cut -f2)/task/*/children | xargs -n1 | grep -vx $PPID";
  return pipeline({
    tasks: [
      { name: "first", shell: `until ${children} > waiting; do sleep 0.05; done; ${first}` },
      { name: "second", dependsOn: ["first"], ...second },
    ],
  });
}

test("a runner that was started ahead gets its task's variables, and hides its secrets", async ({ place, expect }) => {
  const env = [
    { name: "TEXT", value: "é\n😀" },
    { name: "TOKEN", valueFrom: { secretKeyRef: { name: "api", key: "token" } } },
  ];
  const shell = `${TELL} > seen; echo "$TEXT $LEAT_TASK" >> seen; env | grep -c 'LEAT_ASSIGNMENT\\|LEAT_SECRET' >> seen || echo "$TOKEN"`;
  place.given(chain("", { env, shell }), secret("api", { token: "a-long-token" }));
  const { code, shown } = await place.run();
  expect([code, ...place.lines("seen")]).toEqual([0, "1", "é", "😀 second", "0"]);
  expect(shown).not.toContain("a-long-token");
});

test("a task whose waiting runner was killed gets another", async ({ place, expect }) => {
  const killing = "kill -9 $(cat waiting); while [ -e /proc/$(cat waiting) ]; do sleep 0.05; done";
  place.given(chain(killing, { shell: "true" }));
  const { result } = await place.run();
  expect(task(result, "second").attempts).toMatchObject([{ phase: "Succeeded" }]);
});

test("a runner that no task needs ends with the run", async ({ place, expect }) => {
  place.given(chain("exit 1", { shell: "true" }));
  expect(phases((await place.run()).result)).toEqual({ first: "Failed", second: "UpstreamFailed" });
  expect(place.lines("waiting").map(isGone)).toEqual([true]);
});

test.for([
  { state: "waits", first: "echo $$ > started; sleep 60", second: "true" },
  { state: "has got its task", first: "", second: "echo $$ > started; sleep 60" },
])("a runner that $state ends when the command is killed", async ({ first, second }, { place }) => {
  place.given(chain(first, { shell: second }));
  const { child } = place.start(["run", "p.yaml"]);
  await until(() => place.lines("started").length, Boolean);
  child.kill("SIGKILL");
  await until(() => [...place.lines("waiting"), ...place.lines("started")].every(isGone), Boolean);
});
