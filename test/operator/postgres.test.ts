import { Client } from "pg";
import { JOBS, PIPELINES, PODS } from "../../operator/kube/client/kinds.ts";
import { PASSWORD } from "../connectors/databases.ts";
import { start } from "../connectors/services/postgres.ts";
import { phases, pipeline, resource, secret, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

/** Where Pods reach a server of the tests. */
const { HOST_ADDRESS } = process.env;

/** The first try to write the id 500 fails. A sequence counts on, though the transaction is undone. */
const TABLES = `
  CREATE TABLE orders AS SELECT nullif(n, 0) AS id, md5(n::text) AS note FROM generate_series(0, 999) AS n;
  CREATE SEQUENCE tries;
  CREATE TABLE copy (id int, note text);
  CREATE FUNCTION stumble() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF nextval('tries') = 1 THEN RAISE deadlock_detected; END IF; RETURN NEW; END $$;
  CREATE TRIGGER stumble BEFORE INSERT ON copy FOR EACH ROW WHEN (NEW.id = 500) EXECUTE FUNCTION stumble()`;

test("Pods copy a table by key ranges over TLS, one is retried alone, and nothing shows the password", async ({
  place,
  expect,
  onTestFinished,
}) => {
  const { port, ca, stop } = await start({ host: HOST_ADDRESS });
  const client = new Client({ host: HOST_ADDRESS, port, user: "leat", password: PASSWORD, database: "shop" });
  onTestFinished(() => client.end().finally(stop));
  await client.connect();
  await client.query(TABLES);

  const connection = "shop";
  const secrets = { password: { name: "shop", key: "password" }, ca: { name: "shop", key: "ca" } };
  const between = ["{{ tasks.keys.outputs.low }}", "{{ tasks.keys.outputs.high }}"];
  await place.submit(
    secret("shop", { password: PASSWORD, ca }),
    resource("Connection", connection, {
      type: "postgres",
      url: `postgres://leat@${HOST_ADDRESS}:${port}/shop`,
      secrets,
    }),
    pipeline({
      tasks: [
        {
          name: "keys",
          sql: { connection, statements: ["SELECT min(id) AS low, max(id) AS high FROM orders"], result: "Row" },
        },
        {
          name: "part",
          dependsOn: ["keys"],
          forEach: [0, 1, 2],
          retry: { limit: 1, delay: "1s" },
          etl: {
            from: { connection, table: "orders", split: { by: "id", part: "{{ item }}", of: 3, between } },
            to: [{ connection, table: "copy", mode: "Append" }],
          },
        },
      ],
    }),
  );
  const run = await place.ended();
  expect(phases(run), JSON.stringify(run.status.tasks)).toEqual({ keys: "Succeeded", part: "Succeeded" });
  expect(task(run, "keys").outputs).toEqual({ low: 1, high: 999 });
  const difference = "(TABLE orders EXCEPT ALL TABLE copy) UNION ALL (TABLE copy EXCEPT ALL TABLE orders)";
  expect((await client.query(difference)).rows).toEqual([]);

  const jobs = await place.list(JOBS);
  expect(jobs.filter(({ metadata }) => metadata.labels["leat.dev/task"] === "part")).toHaveLength(4);
  const logs = await place.logOf("part");
  expect(logs).toContain("give the task a retry");
  const everything = [jobs, run, logs, await place.logOf("keys"), await place.list(PODS), await place.list(PIPELINES)];
  expect(JSON.stringify(everything)).not.toContain(PASSWORD);
});
