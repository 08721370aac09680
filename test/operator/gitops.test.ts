import { ASSETS, CLAIMS, JOBS, PODS, RUNS } from "../../operator/kube/client/kinds.ts";
import { pipeline, stream } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const TRACKING = {
  labels: { "app.kubernetes.io/instance": "tracked", "kustomize.toolkit.fluxcd.io/name": "tracked" },
  annotations: {
    "argocd.argoproj.io/tracking-id": "tracked:leat.dev/Pipeline:data/demo",
    "meta.helm.sh/release-name": "tracked",
  },
};

test("a sync owns the whole spec, its marks reach no child, and the next sync changes nothing", async ({
  place,
  expect,
}) => {
  const manifest = pipeline({ workspace: {}, tasks: [{ name: "a", shell: "true", updates: ["orders"] }] });
  Object.assign(manifest.metadata, TRACKING);
  const apply = ["apply", "--server-side", "--field-manager=git", "--show-managed-fields", "--output=json", "-f", "-"];
  const sync = async () => JSON.parse(await place.kubectl(apply, stream([manifest])));
  await sync();
  const settled = await place.pipelineWhen(({ status }) => status.phase === "Succeeded");

  const { metadata, spec } = await sync();
  expect(metadata).toMatchObject({ ...TRACKING, generation: 1, resourceVersion: settled.metadata.resourceVersion });
  expect(spec).toEqual(manifest.spec);
  const others = metadata.managedFields.filter(({ manager }) => manager !== "git");
  expect(others.map(({ subresource, fieldsV1 }) => [subresource, Object.keys(fieldsV1)])).toEqual([
    ["status", ["f:status"]],
  ]);

  for (const kind of [RUNS, JOBS, PODS, CLAIMS, ASSETS]) {
    const children = await place.list(kind);
    expect(children, kind.kind).toHaveLength(1);
    expect(JSON.stringify(children)).not.toContain("tracked");
  }
});
