import { pipeline, task } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const handing = (value) => `echo "{\\"n\\": ${value}}" > "$LEAT_OUTPUT"`;

test("each item flows through a mapped group by itself, and a share of them may fail", async ({ place, expect }) => {
  await place.submit(
    pipeline({
      groups: [{ name: "each", forEach: [1, 2, 3], mapping: { tolerance: "40%" } }],
      tasks: [
        { name: "fetch", group: "each", shell: `[ "$LEAT_ITEM" != 2 ]; ${handing("$((LEAT_ITEM * 10))")}` },
        {
          name: "load",
          group: "each",
          dependsOn: ["fetch"],
          env: [{ name: "N", value: "{{ tasks.fetch.outputs.n + item }}" }],
          shell: handing("$N"),
        },
        { name: "after", dependsOn: ["each"] },
      ],
    }),
  );
  const run = await place.ended();
  expect(task(run, "load")).toMatchObject({
    phase: "Succeeded",
    reason: "FailuresTolerated",
    items: { succeededIndexes: "0,2", upstreamFailedIndexes: "1" },
    outputs: [{ n: 11 }, null, { n: 33 }],
  });
  expect([run.status.phase, task(run, "after").phase]).toEqual(["Succeeded", "Succeeded"]);
});

test("items of a product share Pods, and one that fails is retried alone", async ({ place, expect }) => {
  await place.submit(
    pipeline({
      tasks: [
        {
          name: "each",
          forEach: { a: [10, 20], b: [1, 2, 3] },
          mapping: { perPod: 3 },
          retry: { limit: 1, delay: "0s" },
          env: [{ name: "N", value: "{{ item.a + item.b }}" }],
          shell: `[ "$N.$LEAT_ATTEMPT" != 12.1 ]; ${handing("$N")}`,
        },
      ],
    }),
  );
  const { outputs, items } = task(await place.ended(), "each");
  expect(outputs.map(({ n }) => n)).toEqual([11, 12, 13, 21, 22, 23]);
  expect(items.details.map(({ attempts }) => attempts.length)).toEqual([1, 2, 1, 1, 1, 1]);
  expect(new Set(items.details.flatMap(({ attempts }) => attempts.map(({ job }) => job))).size).toBe(3);
});

test("items that shared a Pod each have their own log, also when the status has dropped their attempts", async ({
  expect,
  place,
}) => {
  const forEach = Array.from({ length: 60 }, (_, index) => index);
  await place.submit(
    pipeline({ tasks: [{ name: "a", forEach, mapping: { perPod: 30 }, shell: "echo begin; echo at $LEAT_ITEM" }] }),
  );
  await place.ended();
  expect(await place.logsCommand("demo", "a:3")).toBe("begin\nat 3\n");
  expect(await place.logsCommand("demo", "a:0,55,59", "--tail=1")).toBe("a:0 │ at 0\na:55 │ at 55\na:59 │ at 59\n");
  expect(await place.logsCommand("demo", "a:55", "--previous")).toBe("");
});
