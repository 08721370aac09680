import { expect, test } from "vitest";
import { Probes } from "../crds/schema/probes.ts";
import { RunnerKinds } from "../crds/schema/runner-kinds.ts";
import { isTrueish, judge } from "./match.ts";

const document = {
  metadata: { generation: 2, labels: { "a.b/c": "x" } },
  items: [{ id: 7 }],
  status: {
    state: "DONE",
    conditions: [
      { type: "Ready", status: "True" },
      { type: "Failed", status: "False", reason: "Fine" },
      { type: "Old", status: "True", observedGeneration: 1 },
    ],
  },
};

test.each([
  [{ field: "status.state", in: ["DONE", "OK"] }, true, 'status.state is "DONE"'],
  [{ field: ".status.state", in: [["OK", "DONE"]] }, true, '.status.state is "DONE"'],
  [{ field: "status.state", pattern: "^RUN" }, false, 'status.state is "DONE"'],
  [{ field: "items[0].id", in: ["7"] }, true, "items[0].id is 7"],
  [{ field: 'metadata.labels["a.b/c"]' }, true, 'metadata.labels["a.b/c"] is "x"'],
  [{ field: "status.absent", pattern: "." }, false, "status.absent is not set"],
  [{ field: "status.constructor" }, false, "status.constructor is not set"],
  [{ condition: "Ready" }, true, 'the condition Ready is "True"'],
  [{ condition: "Failed" }, false, 'the condition Failed is "False" (Fine)'],
  [{ condition: "Failed", in: [false] }, true, 'the condition Failed is "False" (Fine)'],
  [{ condition: "Old" }, false, "the condition Old is about an earlier generation"],
  [{ condition: "Other" }, false, "there is no condition Other"],
])("%j is %s", (match, holds, seen) => {
  expect(judge(match, document)).toMatchObject({ holds, seen });
});

test("what is true-ish", () => {
  expect([null, false, 0, "", "0", "0.00", "False", [], {}].filter(isTrueish)).toEqual([]);
  expect([true, -1, 0.5, "no rows", "007", [0], { a: 0 }].every(isTrueish)).toBe(true);
});

const http = (more) => Probes.safeParse({ http: { url: "u", ...more } });
const resource = (more) =>
  RunnerKinds.shape.resource.safeParse({ manifest: { apiVersion: "v1", kind: "Pod" }, ...more });

test.each([
  [http({ connection: "api" }), "exactly one of url, connection"],
  [http({ path: "p" }), "path goes with connection"],
  [http({ match: [{}] }), "set field, condition"],
  [http({ match: [{ field: "$.items[*]" }] }), "must be a path"],
  [http({ match: [{ pattern: "(" }] }), "regular expression"],
  [http({ match: [{ field: "a", condition: "B" }] }), "at most one"],
  [resource({ success: [{ in: [1] }] }), "a field or a condition"],
  [resource({ failure: [{ condition: "Failed" }] }), "without success"],
  [resource({ manifest: { kind: "Pod" } }), "apiVersion and kind"],
  [RunnerKinds.shape.notify.safeParse({ to: [{ connection: "a" }], severity: "high" }), "one of Info"],
])("validation refuses case %#", ({ error }, fault) => {
  expect(error.issues.map(({ message }) => message)).toEqual([expect.stringContaining(fault)]);
});
