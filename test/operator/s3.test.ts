import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand } from "@aws-sdk/client-s3";
import { CLAIMS, JOBS } from "../../operator/kube/client/kinds.ts";
import { start } from "../connectors/services/s3.ts";
import { phases, pipeline, resource, secret, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

/** Where Pods reach a server of the tests. */
const { HOST_ADDRESS } = process.env;

test("Pods split a glob in S3, pass rows through the bucket and save their logs, with no volume", async ({
  place,
  expect,
  onTestFinished,
}) => {
  const server = await start(HOST_ADDRESS);
  onTestFinished(() => server.stop());
  const { secrets, ...lake } = await server.bucket("lake");
  const [Bucket, ids] = ["lake", [...Array(8).keys()]];
  for (const id of ids)
    await server.client.send(new PutObjectCommand({ Bucket, Key: `in/${id}.csv`, Body: `id\n${id}\n` }));
  const read = async (Key) =>
    (await server.client.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToString();

  const references = Object.fromEntries(Object.keys(secrets).map((key) => [key, { name: "lake", key }]));
  await place.submit(
    secret("lake", secrets),
    resource("Connection", "lake", { ...lake, secrets: references }),
    pipeline({
      workspace: { connection: "lake" },
      tasks: [
        { name: "wait", sensor: { connection: "lake", path: "in/*.csv" } },
        { name: "careless", shell: 'echo "key: $LEAT_CONNECTION_LAKE_SECRET_ACCESS_KEY"' },
        {
          name: "part",
          forEach: [0, 1],
          etl: { from: { connection: "lake", path: "in/*.csv", split: { part: "{{ item }}", of: 2 } } },
        },
        {
          name: "gather",
          dependsOn: ["wait", "part"],
          etl: { from: { task: "part" }, steps: [{ sort: ["id"] }], to: [{ connection: "lake", path: "all.csv" }] },
        },
      ],
    }),
  );
  const run = await place.ended();
  expect(Object.values(phases(run)), JSON.stringify(run.status.tasks)).toEqual(Array(4).fill("Succeeded"));
  expect(task(run, "wait").outputs.count).toBe(8);
  expect(await read("all.csv")).toBe(`id\n${ids.join("\n")}\n`);

  const { Contents } = await server.client.send(
    new ListObjectsV2Command({ Bucket, Prefix: `${place.name}/runs/demo/` }),
  );
  const kept = Contents.map(({ Key }) => Key).filter((key) => /\/(logs|rows)\//.test(key));
  expect(kept.map((key) => key.split("/").slice(4).join("/"))).toEqual([
    ...["careless.1", "gather.1", "part.0.1", "part.1.1", "wait.1"].map((name) => `logs/${name}.log`),
    ...["rows/part/0.parquet", "rows/part/1.parquet"],
  ]);
  expect(await read(kept[0])).toBe("key: [secret]\n");

  const jobs = await place.list(JOBS);
  expect(await place.list(CLAIMS)).toEqual([]);
  expect(jobs.map(({ spec }) => spec.template.spec.affinity)).toEqual(jobs.map(() => undefined));
  for (const value of Object.values(secrets)) expect(JSON.stringify([jobs, run])).not.toContain(value);

  await place.kubectl(["delete", "jobs", "--selector=leat.dev/task=careless", "--cascade=foreground"]);
  expect(await place.leat("logs", "demo", "careless")).toMatchObject({
    stdout: "key: [secret]\n",
    stderr: expect.stringContaining("reading the saved log"),
  });
});
