import { Bars } from "../../operator/cli/terminal/bars.ts";
import { until } from "../support/command.ts";
import { pipeline } from "../support/manifests.ts";
import { test } from "../support/place.ts";
import { screenAfter } from "../support/screen.ts";

// The task lasts until the test has seen its progress.
const python = `
import os, time
def transform(rows):
    while not os.path.exists("proceed"): time.sleep(0.05)
    print("proceeding")
    yield from rows`;
const waiting = pipeline({
  tasks: [{ name: "slow", etl: { from: { rows: [{ id: 1 }, { id: 2 }] }, steps: [{ script: { python } }] } }],
});
const PROGRESS = /slow │ .*2 rows, \d+ rows\/s/;

async function watch(place, { output, ended }) {
  await until(
    () => output.stdout,
    (text) => PROGRESS.test(text),
    90,
  );
  place.write("proceed", "");
  return ended;
}

test("on a terminal, long work has a bar that leaves no trace on the screen or in the log", async ({
  place,
  expect,
}) => {
  place.given(waiting);
  const env = { ...process.env, TERM: "xterm" };
  const { code, stdout } = await watch(place, place.startOnTerminal(["run", "p.yaml"], { env }));
  const screen = screenAfter(stdout).join("\n");
  expect(screen).toMatch(/^▸ slow +Running\n +slow │ proceeding\n✓ slow +Succeeded/);
  expect(screen).not.toContain("rows/s");
  expect([code, await place.logOf("slow")]).toEqual([0, "proceeding\n"]);
});

test("elsewhere, it has plain lines, which the log keeps", async ({ place, expect }) => {
  place.given(waiting);
  const { code, stdout } = await watch(place, place.start(["run", "p.yaml"]));
  expect([code, stdout.includes("\x1b")]).toEqual([0, false]);
  expect(await place.logOf("slow")).toMatch(/^2 rows, \d+ rows\/s/);
});

test("bars stay below the lines, within the terminal's width, also after an echoed ^C", ({ expect }) => {
  let output = "";
  const bars = new Bars({ columns: 32, write: (text) => (output += text) });
  bars.set("a", { text: "10 rows, 5 rows/s", fraction: 0.25 });
  bars.set("b", { text: "7 rows" });
  output += "^C";
  bars.writeAbove("a line\n");
  expect(screenAfter(output)).toEqual(["a line", "a █████░░░░░░░░░░░░░░░ 10 rows,", "b 7 rows", ""]);
  bars.set("a", undefined);
  expect(screenAfter(output)).toEqual(["a line", "b 7 rows", ""]);
});
