// What earlier versions stored must open, and what later ones store must be left alone.
import { cpSync, globSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { describe } from "vitest";
import { AssetStatus } from "../../crds/schema/asset.ts";
import { BackfillStatus } from "../../crds/schema/backfill.ts";
import { PipelineStatus } from "../../crds/schema/pipeline-status.ts";
import { RunStatus } from "../../crds/schema/run-status.ts";
import { planBackfill } from "../../operator/plan/backfill.ts";
import { compile } from "../../operator/plan/definition/compile.ts";
import { planPipeline } from "../../operator/plan/pipeline/plan.ts";
import { pieceIn } from "../../operator/plan/run/outputs/pieces.ts";
import { planRun } from "../../operator/plan/run/plan.ts";
import { worldOf } from "../../operator/plan/testing/world.ts";
import { task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const FIXTURES = "test/fixtures/compatibility";
const STATUSES = { Pipeline: PipelineStatus, PipelineRun: RunStatus, Backfill: BackfillStatus, Asset: AssetStatus };

function unpack(place, format) {
  cpSync(join(FIXTURES, format, "folder"), place.folder, { recursive: true });
  renameSync(join(place.folder, "dot-leat"), join(place.folder, ".leat"));
  renameSync(join(place.folder, "pipeline.yaml"), join(place.folder, "p.yaml"));
  place.write("ready", "");
  place.write("orders.csv", "id,total\n1,10\n2,20\n3,30\n");
}

function query(place, sql) {
  const database = new DatabaseSync(join(place.folder, "warehouse.sqlite"));
  try {
    return database.prepare(sql).all().flatMap(Object.values);
  } finally {
    database.close();
  }
}

function worldIn(items) {
  const one = (kind, name) => items.find((item) => item.kind === kind && item.metadata.name === name);
  const dataOf = (name) => Buffer.from(one("ConfigMap", name).binaryData.outputs, "base64");
  return worldOf({
    one,
    many: (kind, name) => items.filter((item) => item.kind === kind && item.spec.pipeline === name),
    pieces: (_, groups) => groups.map((names) => pieceIn(names.map(dataOf)).piece),
  });
}

describe.each(readdirSync(FIXTURES).filter((name) => /^v\d+$/.test(name)))("format %s", (format) => {
  test("a failed run resumes, and the next loads only what is new", async ({ place, expect }) => {
    unpack(place, format);
    expect((await place.run("--resume")).code).toBe(0);
    expect([place.lines("done.txt"), place.runs().length]).toEqual([["early 10000", "late 10000"], 1]);

    const { result } = await place.run();
    expect(task(result, "list")).toMatchObject({ reason: "Cached", outputs: { names: Array(10_000).fill("order") } });
    expect(task(result, "load")).toMatchObject({ outputs: { rowsWritten: 1 }, updates: [{ event: 2 }] });
    expect(place.lines("loaded.csv")).toEqual(place.lines("orders.csv"));
    expect(query(place, "SELECT id FROM orders")).toEqual([1, 2, 3]);
    expect(JSON.parse((await place.leat(["outputs", "orders", "list", "--local"])).stdout).names).toHaveLength(10_000);
  });

  test("manifests are valid, and stored resources go on and start nothing again", async ({ place, expect }) => {
    expect(await place.leat(["validate", resolve(FIXTURES, format, "resources.yaml")])).toMatchObject({ code: 0 });
    const { items } = JSON.parse(readFileSync(join(FIXTURES, format, "backup.json"), "utf8"));
    for (const { kind, status } of items) expect(STATUSES[kind]?.safeParse(status).error).toBeUndefined();
    const [world, now] = [worldIn(items), Date.parse("2040-01-01")];
    for (const pipeline of ["gated", "daily"].map(world.pipeline))
      expect(planPipeline(pipeline, compile(pipeline.spec), world, now)).toMatchObject({ requests: [] });
    expect(planBackfill(world.backfillsOf("daily")[0], world, now)).toMatchObject({
      status: { succeeded: 1 },
      requests: [],
    });

    const [waiting] = world.runsOf("gated");
    const run = { ...waiting, spec: { ...waiting.spec, actions: { go: { approve: { task: "gate" } } } } };
    const around = { world, observations: new Map(), limits: { mayStart: () => true, take: () => undefined } };
    const { launches } = planRun(run, compile(run.status.definition).workflow, around, now);
    expect(launches.map(({ env }) => env[0])).toEqual([{ name: "NAMES", value: "10000" }]);
  });
});

function contentsOf(place, pattern) {
  const files = globSync(pattern, { cwd: place.folder }).filter((file) => statSync(join(place.folder, file)).isFile());
  return Object.fromEntries(files.map((file) => [file, readFileSync(join(place.folder, file), "latin1")]));
}

const raising = (pattern) => (place) => {
  const [[file, text]] = Object.entries(contentsOf(place, pattern));
  writeFileSync(join(place.folder, file), text.replace(/("(formatV|v)ersion": ?)1/, "$12"));
};
const LATER = "has format 2, and this Leat reads format 1; upgrade Leat";

test.for([".leat/runs/*/*/run.json", ".leat/pipelines/*.json", ".leat/assets/*.json"])(
  "%s of a later format stops leat run, which changes nothing",
  async (pattern, { place, expect }) => {
    unpack(place, "v1");
    raising(pattern)(place);
    const before = contentsOf(place, ["*", ".leat/**/*.json"]);
    expect(await place.run()).toMatchObject({ code: 2, shown: expect.stringContaining(LATER) });
    expect(contentsOf(place, ["*", ".leat/**/*.json"])).toEqual(before);
  },
);

test.for([
  ["a watermark", raising(".leat/state/*/*/state.json"), ["loaded.csv", ".leat/state/*/*/state.json"]],
  ["a file's list of loads", raising(".loaded.csv.leat-loads"), ["loaded.csv", ".loaded.csv.leat-loads"]],
  [
    "a table of loads",
    (place) =>
      query(place, "INSERT INTO _leat_loads (table_name, load_id, fingerprint) VALUES ('orders', 'format', '2')"),
    ["warehouse.sqlite"],
  ],
])("%s of a later format fails the task, and stays as it is", async ([, raise, kept], { place, expect }) => {
  unpack(place, "v1");
  raise(place);
  const before = contentsOf(place, kept);
  expect(task((await place.run()).result, "load").message).toContain(LATER);
  expect([contentsOf(place, kept), query(place, "SELECT id FROM orders")]).toEqual([before, [1, 2]]);
});
