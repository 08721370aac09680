// What `.leat/` is worth after a kill, and with several `leat run` at work in it.
import { describe } from "vitest";
import { hasEnded, pipeline, runsOf } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const consumer = pipeline({ schedule: { assets: { all: ["orders"] } }, tasks: [{ name: "a" }] }, "report");
const eventsIn = ({ first, last }) => Array.from({ length: last - first + 1 }, (_, at) => first + at);
const consumed = (place) =>
  runsOf(place.runs(), "report")
    .flatMap(({ spec }) => eventsIn(spec.trigger.assets[0]))
    .sort((a, b) => a - b);

/** An environment in which `leat run` runs `code` before each call of a function of `fs`. `count` counts the calls. */
function before(name, code) {
  const module = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
    delete process.env.NODE_OPTIONS;
    const call = fs.${name}; let count = 0;
    fs.${name} = (...given) => { count++; ${code}; return call(...given); };
    syncBuiltinESMExports();`;
  return { env: { ...process.env, NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(module)}` } };
}

/** So that processes which do not take turns are sure to cross. */
const pause = (ms) => `Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${ms})`;
const slowSaves = before("renameSync", pause(60));
const slowClaim = before("writeFileSync", `if (given[0].endsWith("owner")) ${pause(700)}`);

test("after a kill at any save, the run goes on, and its update is consumed once", async ({ place, expect }) => {
  const tasks = [{ name: "load", shell: 'echo "$LEAT_RUN $LEAT_ATTEMPT" >> trace', updates: ["orders"] }];
  const keeping = ({ spec, metadata }) => pipeline({ ...spec, historyLimit: 100 }, metadata.name);
  place.given(keeping(pipeline({ tasks })), keeping(consumer));
  let kills = 0;
  for (;;) {
    const killing = before("renameSync", `if (count > ${kills}) process.kill(process.pid, "SIGKILL")`);
    const { code } = await place.leat(["run", "p.yaml"], killing);
    if (code !== null) break;
    kills++;
    for (const run of place.runs().filter((one) => !hasEnded(one)))
      expect(await place.run("--resume", `--pipeline=${run.spec.pipeline}`), `save ${kills}`).toMatchObject({
        code: 0,
      });
  }
  const runs = runsOf(place.runs(), "demo");
  expect(kills).toBeGreaterThan(8);
  expect(new Set(place.runs().map(({ status }) => status.phase))).toEqual(new Set(["Succeeded"]));
  expect(consumed(place)).toEqual(eventsIn({ first: 1, last: runs.length }));
  const recorded = runs.flatMap(({ metadata, status }) =>
    status.tasks[0].attempts.map(({ number }) => `${metadata.name} ${number}`),
  );
  expect(place.lines("trace")).toEqual(recorded.filter((line) => place.lines("trace").includes(line)));
});

describe.concurrent("several leat run at once", () => {
  test("number their updates, and consume each once", async ({ place, expect }) => {
    const meeting = 'touch "here-$LEAT_RUN"; until [ "$(ls here-* | wc -l)" = 3 ]; do sleep 0.02; done';
    place.given(pipeline({ tasks: [{ name: "a", shell: meeting, updates: ["orders"] }] }), consumer);
    const ends = await Promise.all([1, 2, 3].map(() => place.leat(["run", "p.yaml"], slowSaves)));
    expect(ends.map(({ code }) => code)).toEqual([0, 0, 0]);
    const events = runsOf(place.runs(), "demo").map(({ status }) => status.tasks[0].updates[0].event);
    expect([events.sort(), consumed(place)]).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
  });

  test("never resume one run together", async ({ place, expect }) => {
    const shell =
      'echo "$LEAT_ATTEMPT" >> trace; [ "$LEAT_ATTEMPT" != 1 ]; until [ -e go ] || ((SECONDS > 60)); do sleep 0.1; done';
    place.given(pipeline({ tasks: [{ name: "a", shell }] }));
    await place.run();
    const ends = [1, 2].map(() => place.leat(["run", "p.yaml", "--resume"], slowClaim));
    const first = await Promise.race(ends);
    place.write("go", "");
    expect((await Promise.all(ends)).map(({ code }) => code).sort()).toEqual([0, 2]);
    expect([first.stderr, place.lines("trace")]).toEqual([expect.stringContaining("is still running"), ["1", "2"]]);
  });
});

test("a handler is told of a run once, although another leat run prunes the handler's run meanwhile", async ({
  place,
  expect,
}) => {
  const hold = {
    name: "hold",
    dependsOn: ["a"],
    when: "{{ params.long }}",
    shell: "until test -f go; do sleep .1; done",
  };
  const handlers = [{ name: "h", events: ["Success"], tasks: ["a"], shell: "echo told >> told" }];
  const params = [{ name: "long", type: "boolean", default: false }];
  place.given(pipeline({ historyLimit: 1, params, tasks: [{ name: "a" }, hold], handlers }));
  const long = place.run("-p", "long=true");
  await place.runsWhen((runs) => runs.some(hasEnded));
  await place.run();
  place.write("go", "");
  await long;
  expect(place.lines("told")).toHaveLength(2);
});
