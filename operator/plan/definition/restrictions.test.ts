import { expect, test } from "vitest";
import { describeErrors } from "../problem.ts";
import { shell } from "../testing/driver.ts";
import { compile } from "./compile.ts";
import { Restrictions, refusalOf, restricted } from "./restrictions.ts";

const restrictions = Restrictions.parse({
  images: ["registry.test/data/*", "python:*", "busybox:1"],
  serviceAccounts: ["loader", "data/spark", "finance/payer", "audit/*"],
  volumeTypes: ["configMap", "projected", "image"],
});
const bounds = { restrictions, namespace: "data", runnerImage: "leat:1" };
const volume = (source) => ({ volumes: [{ name: "v", ...source }] });
const refusal = (pod, within = bounds) => refusalOf({ work: { kind: "shell" }, pod }, within);

test.each([
  {},
  ...["leat:1", "registry.test/data/team/tools:2", "python:3.13", "busybox:1"].map((image) => ({ image })),
  ...["loader", "spark"].map((serviceAccountName) => ({ serviceAccountName })),
  volume({ configMap: { name: "c" } }),
  volume({ projected: { sources: [{ configMap: { name: "c" } }] } }),
  { serviceAccountName: "loader", ...volume({ projected: { sources: [{ serviceAccountToken: {} }] } }) },
])("%j is allowed", (pod) => {
  expect(refusal(pod)).toBeUndefined();
});

test.each([
  ...["leat:2", "registry.test/database", "other.test/registry.test/data/a", "python:5000/a", "busybox:10"].map(
    (image) => [{ image }, `the image "${image}"`],
  ),
  [{ serviceAccountName: "payer" }, 'the service account "payer" is not allowed; use loader, spark, or ask'],
  [volume({ projected: { sources: [{ serviceAccountToken: {} }] } }), 'the service account "default"'],
  [volume({ configMap: { name: "c" }, hostPath: { path: "/" } }), 'the volume type "hostPath"'],
  [volume({ configMap: null }), 'the volume type "emptyDir"'],
  [volume({ image: { reference: "other:1" } }), 'the image "other:1"'],
])("%j is refused", (pod, message) => {
  expect(refusal(pod)).toContain(message);
});

test("a namespace can be allowed all its accounts, an absent list allows all, and an empty one none", () => {
  const pod = { serviceAccountName: "any" };
  expect(refusal(pod, { ...bounds, namespace: "audit" })).toBeUndefined();
  expect(refusal(pod, { ...bounds, restrictions: { images: [] } })).toBeUndefined();
  expect(refusal(pod, { ...bounds, restrictions: { serviceAccounts: [] } })).toContain("remove it");
});

test("a pattern that would match other registries is refused", () => {
  const accepted = ["*.test/a", "registry.test*"].filter((one) => Restrictions.safeParse({ images: [one] }).success);
  expect(accepted).toEqual([]);
});

test("a Pipeline is invalid for what its tasks and handlers name or inherit, and a template is left to its attempt", () => {
  const spec = {
    params: [{ name: "image" }],
    defaults: { serviceAccountName: "admin" },
    tasks: [{ name: "empty" }, shell("later", { image: "{{ params.image }}", serviceAccountName: "loader" })],
    finally: [shell("tidy")],
    handlers: [{ name: "tell", container: { image: "other:1" }, serviceAccountName: "loader" }],
  };
  const { workflow, reason, problems } = restricted(compile(spec), bounds);
  expect([workflow, reason]).toEqual([undefined, "NotAllowed"]);
  expect(describeErrors(spec, problems)).toMatch(
    /^finally\[tidy\]: the service account "admin" [^|]*\| handlers\[tell\]: the image "other:1" [^|]*$/,
  );
});
