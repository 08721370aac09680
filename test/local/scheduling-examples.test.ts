// Each example, run as its README says.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { start, until } from "../support/command.ts";
import { phases, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

test("daily-orders publishes, falls back on the mirror, alerts and recovers", async ({
  place,
  expect,
  onTestFinished,
}) => {
  const posted = [];
  const slack = createServer(async (request, response) => {
    posted.push(await text(request));
    response.end("ok");
  });
  await new Promise((resolve) => slack.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => slack.close());
  const env = { ...process.env, LEAT_CONNECTION_TEAM_CHAT_URL: `http://127.0.0.1:${slack.address().port}/hook` };
  const run = async (day) =>
    JSON.parse((await place.leat(["run", "pipeline.yaml", "--date", day, "-o", "json"], { env })).stdout);
  await place.copyExample("daily-orders");

  expect(phases(await run("2026-01-07"))).toMatchObject({ mirror: "Skipped", publish: "Skipped", refuse: "Failed" });
  expect(posted).toEqual([expect.stringContaining("2 orders have a negative amount")]);
  expect(phases(await run("2026-01-05"))).toMatchObject({ publish: "Succeeded", refuse: "Skipped" });
  expect(place.lines("out/orders-2026-01-05.csv").map((line) => line.split(",")[0])).toEqual(["id", "1", "2", "4"]);
  expect(phases(await run("2026-01-06"))).toMatchObject({
    export: "Skipped",
    mirror: "Succeeded",
    publish: "Succeeded",
  });
  expect(place.lines("out/orders-2026-01-06.csv")).toHaveLength(3);
  expect(posted.slice(1)).toEqual([expect.stringContaining("[Recovered]")]);
});

test("assets starts the consumer", async ({ place, expect }) => {
  await place.copyExample("assets");
  expect((await place.leat(["run", "pipelines.yaml", "--param", "region=us"])).code).toBe(0);
  expect(await place.logOf("reprice")).toBe("repricing after rates-us\n");
});

test("mapped-group adds up the shops that answered", async ({ place, expect }) => {
  await place.copyExample("mapped-group");
  expect((await place.leat(["run", "pipeline.yaml"])).code).toBe(0);
  expect(await place.logOf("total")).toBe("1800 euros from 2 shops\n");
});

test("tables copies each table with one definition", async ({ place, expect }) => {
  await place.copyExample("tables");
  for (const [table, rows] of Object.entries({ customers: 3, products: 2 })) {
    const { stdout } = await place.leat(["run", "pipelines.yaml", "--pipeline", `copy-${table}`, "-o", "json"]);
    expect(task(JSON.parse(stdout), "load").outputs.rowsWritten).toBe(rows);
    expect(await place.download(`out/${table}.parquet`)).toMatch(/^PAR1/);
  }
});

test("outside-job tears down after a success and after a failure", async ({ place, expect, onTestFinished }) => {
  const service = start(process.execPath, ["examples/outside-job/service.mjs", "0"]);
  onTestFinished(() => service.child.kill());
  const port = await until(() => /on port (\d+)/.exec(service.output.stdout)?.[1]);
  await place.copyExample("outside-job");
  place.write("pipeline.yaml", (await place.download("pipeline.yaml")).replace("8765", port));
  expect((await place.leat(["run", "pipeline.yaml"])).code).toBe(0);
  expect((await place.leat(["run", "pipeline.yaml", "--param", "ending=ERROR"])).code).toBe(1);
  const once = ["PUT", "GET", "GET", "GET", "DELETE"];
  expect(service.output.stdout.match(/^[A-Z]+/gm)).toEqual([...once, ...once]);
});
