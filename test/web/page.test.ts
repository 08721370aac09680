// The page over local runs, in Chromium.
import { resolve } from "node:path";
import * as fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { accessibilityFaults, addressOf, ask, go, launchBrowser, openPage, shows } from "../support/browser.ts";
import { start } from "../support/command.ts";
import { pipeline, resource } from "../support/manifests.ts";
import { newLaptop } from "../support/place.ts";

let browser: Awaited<ReturnType<typeof launchBrowser>>;
beforeAll(async () => {
  browser = await launchBrowser();
}, 600_000);
afterAll(() => browser.close());

/** Runs the first Pipeline once, and opens the page on the files. */
async function opened(documents, ...flags) {
  const laptop = newLaptop();
  laptop.given(...documents);
  const { result } = await laptop.run(...flags);
  const page = await openPage(browser, await addressOf(laptop.start(["ui", "p.yaml", "--port=0"])));
  return { laptop, page, run: `#/runs/default/${result.metadata.name}` };
}

const rows = [{ id: 1, amount: 5 }, { id: 2 }];
const orders = pipeline(
  {
    schedule: { cron: "@daily" },
    groups: [{ name: "shops", forEach: ["berlin", "oslo"], dependsOn: ["begin"], edgeLabels: { begin: "if open" } }],
    tasks: [
      { name: "begin" },
      { name: "fetch", group: "shops", shell: 'echo "fetched $LEAT_ITEM"' },
      {
        name: "clean",
        dependsOn: ["shops"],
        updates: ["orders"],
        etl: { from: { rows }, steps: [{ check: { column: "amount", required: true, onFailure: "Drop" } }] },
      },
      {
        name: "load",
        dependsOn: ["clean"],
        retry: { limit: 1, delay: "1ms" },
        shell: 'echo "try $LEAT_ATTEMPT"; test -f mended || { echo "no such table"; exit 3; }',
      },
    ],
  },
  "orders",
);
const report = pipeline({ schedule: { assets: { all: ["orders"] } }, tasks: [{ name: "sum" }] }, "a-report");

test("a failure is two keys from the list, with its log, and one more form runs it again", async () => {
  const { laptop, page } = await opened([orders, report]);
  await shows(page.locator("tbody tr"), "a-report");
  expect(await page.locator("tbody th a").allTextContents()).toEqual(["orders", "a-report"]);

  await page.keyboard.press("/");
  await page.keyboard.type("ord");
  await page.getByRole("link", { name: "a-report", exact: true }).waitFor({ state: "detached" });
  await page.getByRole("link", { name: /task load failed/ }).press("Enter");
  await shows(page.getByRole("log"), "try 2\nno such table");
  await page.getByLabel("Attempt", { exact: true }).selectOption("1");
  await shows(page.getByRole("log"), "try 1");

  laptop.write("mended", "");
  await ask(page, "Rerun failed", (form) => form.getByLabel("Comment").fill("table made"));
  await shows(page.locator("h1"), "Succeeded");
  await page.getByRole("link", { name: "Params and record" }).click();
  await shows(page.locator("tr"), /cleared load.*table made/);
  await page.keyboard.press("Escape");
  await page.locator(".panel").waitFor({ state: "detached" });
});

test("every view has an address, shows its facts, and passes axe in light and dark", async () => {
  const breaker = { type: "postgres", url: "postgres://db.invalid/shop", breaker: { failures: 3 } };
  const limits = [resource("Pool", "warehouse", { slots: 4 }), resource("Connection", "shop", breaker)];
  const { page, run } = await opened([orders, report, ...limits]);
  const views = [
    ["#/", "tr", /orders.*Failed/],
    ["#/pipelines/default/orders", ".grid", /begin.*shops.*fetch.*load/],
    ["#/pipelines/default/orders?tab=trends&task=clean", ".chart", /Rows rejected.*most 1/],
    ["#/pipelines/default/orders?tab=definition", "pre", 'cron: "@daily"'],
    [`${run}?task=clean&panel=rows`, ".panel", /1 check21amount_required: dropped \(1\)/],
    [`${run}?tab=timeline&task=load&panel=attempts`, ".attempts", /Attempt 2.*Attempt 1.*exit code 3/s],
    [`${run}?tab=tasks&task=fetch&item=1`, ".panel", /"oslo".*fetched oslo/s],
    [`${run}?task=clean&panel=outputs`, ".panel pre", '"rowsRead": 2'],
    ["#/assets/default/orders", ".graph", /orders.*a-report/],
    ["#/limits", "main", /warehouse.*0 of 4.*shop.*Closed/],
    ["#/runs/default/gone", "[role=alert]", 'there is no PipelineRun "gone"'],
  ];
  for (const [position, [hash, part, text]] of views.entries()) {
    await page.emulateMedia({ colorScheme: position % 2 ? "dark" : "light" });
    await go(page, hash);
    await shows(page.locator(part), text);
    expect(await accessibilityFaults(page), hash).toEqual([]);
  }

  await go(page, `${run}?task=`);
  await shows(page.locator(".edges text"), "if open");
  await page.getByRole("button", { name: /shops/ }).press("Enter");
  await page.getByRole("link", { name: /fetch/ }).waitFor({ state: "detached" });
  await page.reload();
  await page.getByRole("button", { name: /shops/, expanded: false }).waitFor();

  const ground = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
  const before = await ground();
  await page.getByRole("button", { name: /light and dark/ }).click();
  expect(await ground()).not.toBe(before);
});

test("a run is triggered from a form of its params, followed live, approved and cancelled", async () => {
  const params = [
    { name: "wait", type: "boolean", default: false },
    { name: "size", type: "integer", default: 1 },
    { name: "note", default: "two\nlines" },
    { name: "shops", type: "list", default: [] },
    { name: "tier", enum: ["gold", "tin"], default: "tin" },
  ];
  const when = "{{ params.wait }}";
  const tasks = [
    { name: "ask", when, approval: { message: "Go on?" } },
    { name: "work", dependsOn: ["ask"], shell: "echo begun; until test -f go; do sleep .1; done; echo on; sleep 100" },
  ];
  const { laptop, page } = await opened([pipeline({ params, tasks })]);
  await go(page, "#/pipelines/default/demo");
  await ask(page, "Trigger", async (form) => {
    await form.getByLabel("wait").selectOption("true");
    await form.getByLabel("size").fill("7");
    await form.getByLabel("tier").selectOption({ label: "gold" });
    await form.getByLabel("shops").fill("{}");
  });
  await shows(page.getByRole("dialog").getByRole("alert"), 'param "shops": must be a list');
  await page.getByLabel("shops").fill('["a"]');
  await page.getByLabel("size").press("Enter");

  await shows(page.locator(".panel"), "Go on?");
  await ask(page, "Approve");
  await page.getByRole("link", { name: /work Running/ }).click();
  await shows(page.getByRole("log"), "begun");
  laptop.write("go", "");
  await shows(page.getByRole("log"), "begun\non");
  await ask(page, "Cancel run");
  await shows(page.locator("h1"), "Cancelled");
  const { spec, status } = laptop.runs().at(-1);
  expect(spec.params).toEqual({ wait: true, size: 7, shops: ["a"], tier: "gold" });
  expect(status.actions.map(({ message }) => message)).toEqual(["approved ask", "cancelled the run"]);
});

test("a backfill is previewed, and then runs", async () => {
  const { page } = await opened(
    [pipeline({ schedule: { cron: "@daily" }, tasks: [{ name: "a" }] })],
    "--date=2026-01-02",
  );
  await go(page, "#/pipelines/default/demo?tab=backfills");
  await ask(page, "Backfill", async (form) => {
    await form.getByLabel("First day").fill("2026-01-01");
    await form.getByLabel("Last day").fill("2026-01-03");
    await form.getByRole("button", { name: "Preview" }).click();
    await shows(form.locator("pre"), /^2026-01-01 00:00 to.*\n2026-01-03 00:00 to[^\n]*$/);
  });
  await shows(page.locator("tbody tr"), /Succeeded.*3\/3/);
});

test("with 1,000 Pipelines and 1,000 items it draws a page of each, and the arrow keys reach an item", async () => {
  const forEach = Array.from({ length: 1000 }, (_, index) => `item-${index}`);
  const others = forEach.map((name) => pipeline({ schedule: { manual: true }, tasks: [{ name: "a" }] }, name));
  const { page, run } = await opened([pipeline({ tasks: [{ name: "each", forEach }] }), ...others]);
  await shows(page.locator(".pager"), "1–50 of 1,001");
  expect(await page.locator("tbody tr").count()).toBe(50);

  await go(page, `${run}?task=each`);
  await page.getByRole("link", { name: "Item 0: Succeeded" }).focus();
  expect(await page.locator(".items a").count()).toBe(1000);
  expect(await page.locator(".items [tabindex='0']").count()).toBe(1);
  for (const key of ["ArrowDown", "ArrowRight", "ArrowRight", "ArrowUp", "Enter"]) await page.keyboard.press(key);
  await shows(page.locator(".panel"), /item 2.*"item-2"/);
});

test("whatever users and their data say stays text", async () => {
  const pieces = [
    "<img src=x onerror=alert(1)>",
    "</pre><script>alert(1)</script>",
    "<b id=made>",
    "&lt;",
    '"',
    "'",
    "`",
  ];
  const markup = fc.array(fc.constantFrom(...pieces), { minLength: 2, maxLength: 3 }).map((parts) => parts.join(""));
  const texts = await fc.sample(markup, { seed: 7, numRuns: 12 });
  const all = texts.join(" ");
  const script =
    "echo \"$SAID\"; node -e 'fs.writeFileSync(process.env.LEAT_OUTPUT, JSON.stringify([process.env.SAID]))'";
  const spec = {
    description: all,
    params: [{ name: "said", default: all, description: all }],
    tasks: [
      ...texts.map((_, index) => ({ name: `from-${index}` })),
      {
        name: "say",
        description: all,
        dependsOn: texts.map((_, index) => `from-${index}`),
        edgeLabels: Object.fromEntries(texts.map((text, index) => [`from-${index}`, text.slice(0, 100)])),
        env: [{ name: "SAID", value: "{{ params.said }}" }],
        shell: `${script}; exit 1`,
      },
    ],
  };
  const { page, run } = await opened([pipeline(spec)]);
  const places = [
    ["#/", ".message", texts[0]],
    ["#/pipelines/default/demo", "main > p", all],
    [run, ".log", all],
    [`${run}?tab=record&task=say&panel=attempts`, ".attempts pre", texts[0]],
    [`${run}?task=`, ".edges text", texts[1].slice(0, 100)],
    [`#/?search=${encodeURIComponent(texts[2])}`, "tbody", "demo"],
  ];
  for (const [hash, part, text] of places) {
    await go(page, hash);
    await shows(page.locator(part), text);
    expect(await page.locator("main :is(img, script, b)").count(), hash).toBe(0);
  }
});

test("a form closes rather than pass to another task when someone else decides its own", async () => {
  const { laptop, page, run } = await opened([
    pipeline({ tasks: ["first", "second"].map((name) => ({ name, approval: {} })) }),
  ]);
  await go(page, run);
  await page.getByRole("button", { name: "Approve" }).click();
  await shows(page.getByRole("dialog"), "Approve first");
  await start(resolve("dist/leat.js"), ["run", "p.yaml", "--resume", "--approve=first"], { cwd: laptop.folder }).ended;
  await shows(page.locator(".panel h2"), "second");
  expect(await page.getByRole("dialog").count()).toBe(0);
});

test("outputs that are too large for the status are shown all the same", async () => {
  const node = `import fs from "node:fs"; fs.writeFileSync(process.env.LEAT_OUTPUT, JSON.stringify({ list: ["a", "last"], pad: "x".repeat(1e5) }))`;
  const each = { name: "each", dependsOn: ["big"], forEach: "{{ tasks.big.outputs.list }}" };
  const { laptop, page, run } = await opened([pipeline({ tasks: [{ name: "big", node }, each] })]);
  expect(laptop.runs()[0].status.tasks[0].storedOutputs).toBeDefined();
  await go(page, `${run}?task=big&panel=outputs`);
  await shows(page.locator(".panel pre"), '"last"');
  await go(page, `${run}?task=each&item=1`);
  await shows(page.locator(".panel .facts"), '"last"');
});
