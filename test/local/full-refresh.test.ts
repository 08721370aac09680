import { pipeline, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const etl = { from: { path: "in.csv" }, incremental: { cursor: "id" }, to: [{ path: "out.csv", mode: "Append" }] };

test("--full-refresh loads everything once, and the next run goes on from there", async ({ place, expect }) => {
  place.given(pipeline({ tasks: [{ name: "load", etl }] }));
  async function load(rows, ...flags) {
    place.write("in.csv", `id,state\n${rows}`);
    const run = JSON.parse((await place.leat(["run", "p.yaml", "-o", "json", ...flags])).stdout);
    return [run.spec.fullRefresh, task(run, "load").outputs.watermark, await place.download("out.csv")];
  }
  expect(await load("1,new\n5,new\n")).toEqual([undefined, "5", "id,state\n1,new\n5,new\n"]);
  expect(await load("1,paid\n2,new\n")).toEqual([undefined, "5", "id,state\n1,new\n5,new\n"]);
  expect(await load("1,paid\n2,new\n", "--full-refresh")).toEqual([true, "2", "id,state\n1,paid\n2,new\n"]);
  expect(await load("1,lost\n2,new\n3,new\n")).toEqual([undefined, "3", "id,state\n1,paid\n2,new\n3,new\n"]);
});
