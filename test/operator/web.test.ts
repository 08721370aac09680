// The page as the chart serves it, and the record of who asked.
import { afterAll, beforeAll, expect, test } from "vitest";
import { PIPELINES, PODS, RUNS } from "../../operator/kube/client/kinds.ts";
import { addressOf, ask, go, launchBrowser, openPage, shows } from "../support/browser.ts";
import { api, installChart, kubectl, Namespace } from "../support/cluster.ts";
import { start, until } from "../support/command.ts";
import { pipeline, pipelineRun, resource } from "../support/manifests.ts";

let browser: Awaited<ReturnType<typeof launchBrowser>>;
let place: Namespace;
let forward: ReturnType<typeof start>;
let address: string;

const userOf = (name) => `system:serviceaccount:${place.name}:${name}`;

async function tokenFor(name, role) {
  await place.kubectl(["create", "serviceaccount", name]);
  await place.kubectl([
    "create",
    "rolebinding",
    name,
    `--clusterrole=${role}`,
    `--serviceaccount=${place.name}:${name}`,
  ]);
  return (await place.kubectl(["create", "token", name])).trim();
}

async function signedIn(token) {
  const page = await openPage(browser, address);
  await page.getByLabel("Your Kubernetes token").fill(token);
  await page.keyboard.press("Enter");
  return page;
}

beforeAll(async () => {
  [browser, place] = await Promise.all([launchBrowser(), Namespace.create()]);
  await installChart({ web: { enabled: true }, verifyIdentity: { enabled: true } });
  forward = start("kubectl", ["port-forward", "--namespace=leat", "service/leat-web", ":80", "--address=127.0.0.1"]);
  address = `http://${await until(() => /127\.0\.0\.1:\d+/.exec(forward.output.stdout)?.[0])}/`;
  const tasks = [{ name: "a", pool: "one", shell: "echo begun; sleep 100" }];
  await place.submit(pipeline({ schedule: { cron: "@daily" }, tasks }), resource("Pool", "one", { slots: 1 }));
}, 600_000);

afterAll(async () => {
  forward?.child.kill();
  await Promise.all([browser?.close(), installChart()]);
  // The API server takes a moment to forget the policy.
  const nameless = () => place.try(["create", "--dry-run=server", "-f", "-"], JSON.stringify(pipelineRun("nameless")));
  await until(nameless, ({ code }) => code === 0);
  await place.close();
});

test("the server has no credentials, and a stranger gets nothing", async () => {
  const [pod] = (await api().list(PODS, { namespace: "leat", labelSelector: "app.kubernetes.io/name=leat-web" })).items;
  expect(pod.spec.volumes.map(({ name }) => name)).toEqual(["authority"]);
  expect((await fetch(`${address}api/views/home`, { headers: { "x-requested-with": "leat" } })).status).toBe(401);
  await shows((await signedIn("guess")).getByRole("alert"), "does not accept these credentials");
});

test("each viewer sees and does what their own role allows, under their own name", async () => {
  const [editor, viewer] = await Promise.all([
    tokenFor("editor", "edit").then(signedIn),
    tokenFor("viewer", "view").then(signedIn),
  ]);
  const own = `#/pipelines/${place.name}/demo`;
  for (const page of [editor, viewer]) {
    await shows(page.locator(".who"), "serviceaccount");
    await go(page, own);
  }
  await ask(viewer, "Trigger");
  await shows(viewer.getByRole("alert"), /viewer" cannot create/);
  await viewer.keyboard.press("Escape");

  await ask(editor, "Trigger");
  // The viewer's page was open all along.
  await shows(viewer.locator("tbody tr"), "Running");
  await go(viewer, `#/limits/${place.name}/one`);
  await viewer.getByRole("link", { name: /^a in demo-/ }).click();
  await shows(viewer.getByRole("log"), "begun");
  await go(viewer, "#/pipelines?namespace=leat");
  await shows(viewer.getByRole("alert"), "cannot list");

  await ask(editor, "Cancel run");
  await shows(editor.locator("h1"), "Cancelled");
  const [{ spec, status }] = await place.list(RUNS);
  expect([spec.trigger.by, status.actions[0].by]).toEqual([userOf("editor"), userOf("editor")]);
  await go(editor, own);
  await ask(editor, "Pause");
  await shows(editor.locator("h1"), "Paused");
  expect((await place.list(PIPELINES))[0].spec.paused).toBe(true);
});

test("someone who may not read Pods is told so in place of the log", async () => {
  const page = await signedIn(await tokenFor("on-call", "leat-trigger"));
  await shows(page.locator(".who"), "on-call");
  await go(page, `#/runs/${place.name}/${(await place.list(RUNS))[0].metadata.name}?task=a`);
  await shows(page.locator(".panel"), /cannot list resource "pods".*begun/s);
});

test("leat ui shows the cluster with the user's kubeconfig", async () => {
  const ui = place.startLeat("ui", "--port=0");
  try {
    await shows((await openPage(browser, await addressOf(ui))).locator("tbody tr"), /demo.*@daily/);
  } finally {
    ui.child.kill();
  }
});

test("with verifyIdentity nobody can write under another name, or under none", async () => {
  const me = await kubectl(["auth", "whoami", "-o", "jsonpath={.status.userInfo.username}"]);
  const create = (document) => place.try(["create", "-f", "-"], JSON.stringify(document));
  const patch = (spec) => place.try(["patch", "lpr", "mine", "--type=merge", "-p", JSON.stringify({ spec })]);
  const run = (trigger) => pipelineRun("mine", { pipeline: "absent", trigger });
  const backfill = resource("Backfill", "b", { pipeline: "demo", start: "2026-01-01", end: "2026-01-01", by: "boss" });
  const refusals = [await create(run()), await create(run({ type: "Schedule", by: me })), await create(backfill)];
  expect((await create(run({ type: "Manual", by: me }))).stderr).toBe("");
  expect((await patch({ actions: { own: { approve: { task: "a" }, by: me } } })).stderr).toBe("");
  refusals.push(
    await patch({ actions: { other: { approve: { task: "a" }, by: "boss" } } }),
    await patch({ actions: { own: { by: "boss" } } }),
    await patch({ cancel: true }),
  );
  for (const { stderr } of refusals) expect(stderr).toMatch(new RegExp(`denied request: set .*${me}`));
});
