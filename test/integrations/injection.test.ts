// Values stay data all the way: each is rendered by the planner, and then given to the runner's own code.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import * as fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { Driver } from "../../operator/plan/testing/driver.ts";
import { attempted } from "../../runner/connections/testing/attempt.ts";
import { httpServer } from "../../runner/connections/testing/servers.ts";
import { Workspace } from "../../runner/etl/testing/workspace.ts";

const PIECES = [
  ..."'\"`\\;$&|<>?#%/=*[] \né😀",
  "--",
  "/*",
  "*/",
  "$$",
  "$(touch made)",
  "{{ ds }}",
  "../",
  "%2e%2e",
  "\r\n",
];

async function values(count, without = []) {
  const unit = fc.constantFrom(...PIECES.filter((piece) => !without.some((mark) => piece.includes(mark))));
  return Array.from(
    await fc.sample(fc.string({ unit, minLength: 1, maxLength: 10 }), { seed: 33, numRuns: count }),
    (inner) => `v${inner}v`,
  );
}

/** What the planner makes of the task, for each value as its `item`. */
function launchesOf(task, items) {
  const spec = { params: [{ name: "items", type: "list" }], maxActiveTasks: items.length };
  const tasks = [{ name: "a", forEach: "{{ params.items }}", mapping: { maxActive: items.length }, ...task }];
  const { launches } = new Driver({ ...spec, tasks }, { params: { items } });
  expect(launches).toHaveLength(items.length);
  return launches.map((launch, at) => ({ ...launch, value: items[at] }));
}

test("in a script", async () => {
  const workspace = new Workspace();
  onTestFinished(() => vi.unstubAllEnvs());
  const task = { env: [{ name: "V", value: "{{ item }}" }], shell: 'printf "%s|%s" "$V" "$LEAT_ITEM" > seen' };
  for (const { work, env, value } of launchesOf(task, await values(20))) {
    for (const variable of env) vi.stubEnv(variable.name, variable.value);
    await attempted(work);
    expect([workspace.list(), workspace.read("seen")]).toEqual([["seen"], `${value}|${value}`]);
  }
});

test("in a URL's path and query, a header and a body", async () => {
  const { url, requests } = await httpServer();
  const http = { url: `${url}/in/{{ item }}?a={{ item }}`, params: { b: "{{ item }}" }, body: { c: "{{ item }}" } };
  for (const { work, value } of launchesOf({ http }, await values(40))) {
    await attempted(work);
    const { url: target, json } = requests.pop();
    const { pathname, searchParams } = new URL(target, url);
    expect(pathname.split("/").map(decodeURIComponent)).toEqual(["", "in", value]);
    expect([[...searchParams], json]).toEqual([
      [
        ["a", value],
        ["b", value],
      ],
      { c: value },
    ]);
  }
  for (const { work, value } of launchesOf({ http: { url, headers: { note: "{{ item }}" } } }, await values(40))) {
    const { reason } = await attempted(work);
    expect([reason, requests.pop()?.headers.note]).toEqual(
      /^[ -~]*$/.test(value) ? [undefined, value] : ["InvalidRequest", undefined],
    );
  }
});

const NOT_IN_NAMES = ["\\", "`", "\n", "*", "$"];

test.each(["shop.sqlite", "shop.duckdb"])("in SQL and in a quoted name, on %s", async (path) => {
  new Workspace();
  const asked = [
    [await values(10), "SELECT {{ item }} AS a, '<{{ item }}>' AS b -- {{ item }}", (v) => ({ a: v, b: `<${v}>` })],
    [await values(10, NOT_IN_NAMES), 'SELECT 1 AS "{{ item }}"', (v) => ({ [v]: 1 })],
  ];
  for (const [items, statement, row] of asked) {
    for (const { work, value } of launchesOf({ sql: { path, statements: [statement], result: "Rows" } }, items))
      expect(await attempted(work)).toMatchObject({ outputs: { rows: [row(value)] } });
  }
});

test("in a file's name, a column's name and a row, through steps and a table", async () => {
  const workspace = new Workspace();
  const steps = [{ filter: "note = {{ item }}" }, { derive: ["{{ item }} AS copy"] }];
  const etl = { from: { path: "in/*.json" }, steps, to: [{ path: "out.sqlite", table: "t", mode: "Replace" }] };
  mkdirSync("in");
  const items = await values(4, ["/"]);
  for (const value of items) writeFileSync(`in/${value}.json`, JSON.stringify([{ note: value, [value]: value }]));
  for (const { work, value } of launchesOf({ etl }, items)) {
    await workspace.run(work.spec);
    await workspace.run({ from: { path: "out.sqlite", table: "t" }, to: [{ path: "back.json" }] });
    expect(JSON.parse(workspace.read("back.json"))).toMatchObject([{ note: value, copy: value, [value]: value }]);
  }
});

const PACK = `
import json, sys, zipfile
for at, name in enumerate(json.load(sys.stdin)):
    with zipfile.ZipFile(f"{at}.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), "id\\n1\\n")`;

test("a zip entry is read or refused, and its name never says where to write", async () => {
  const workspace = new Workspace();
  const unit = fc.constantFrom("../", "..\\", "./", "a/", "'", "%2e%2e/", `${process.cwd()}/`);
  const names = Array.from(
    await fc.sample(fc.string({ unit, maxLength: 2 }), { seed: 33, numRuns: 10 }),
    (start) => `${start}entry.csv`,
  );
  execFileSync("python3", ["-c", PACK], { input: JSON.stringify(names) });
  const endings = new Set();
  for (const at of names.keys())
    endings.add(await workspace.csv({ from: { path: `${at}.zip` } }).catch(({ reason }) => reason));
  expect(endings).toEqual(new Set(["id\n1\n", "UnreadableSource"]));
  expect(workspace.list("..").filter((path) => path.includes("entry"))).toEqual([]);
});
