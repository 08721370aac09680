import { pipeline } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const orders = "id,state\n1,new\n2,lost\n3\n4,paid\n";
const etl = (onFailure) => ({
  from: { path: "orders.csv", onMalformed: "Quarantine" },
  steps: [
    { check: { column: "id", unique: true } },
    { check: { column: "state", allowed: ["new", "paid"], onFailure } },
    { filter: "id > 1" },
  ],
  quarantine: { path: "rejected.ndjson", mode: "Append" },
});

function run(place, task) {
  place.write("orders.csv", orders);
  place.given(pipeline({ tasks: [{ name: "clean", ...task }] }));
  return place.leat(["run", "p.yaml"]);
}

test("shows the rows in and out of each step, and what each check found", async ({ place, expect }) => {
  const { code, stdout } = await run(place, { etl: etl("Quarantine") });
  expect(stdout).toContain(`read 4 rows, wrote 1 row, rejected 2 rows, quarantined 2 rows
    step      rows in  rows out
    source                       malformed: quarantined (1)
    1 check         3         3  id_unique: passed
    2 check         3         2  state_allowed: quarantined (1)
    3 filter        2         1
`);
  expect(code).toBe(0);
});

test("a failed check shows what was expected, sample rows and the same table", async ({ place, expect }) => {
  const { code, stdout } = await run(place, { etl: etl("Fail") });
  expect(stdout).toContain('1 of 3 rows has a value in state that is not one of ["new", "paid"], such as "lost"');
  expect(stdout).toContain('clean │   {"id":2,"state":"lost"}');
  expect(stdout).toContain("state_allowed: failed (1)");
  expect(code).toBe(1);
});

test("the items of a mapped task are added up", async ({ place, expect }) => {
  const steps = [{ check: { column: "n", range: { max: 1 }, onFailure: "Drop" } }];
  const { stdout } = await run(place, { forEach: [1, 2], etl: { from: { rows: [{ n: "{{ item }}" }] }, steps } });
  expect(stdout).toContain("1 check        2         1  n_range: dropped (1)");
});
