// How much longer the page takes to show a view of 1,000 than one of 10, side by side in one Chromium.
import { addressOf, launchBrowser } from "../support/browser.ts";
import { Laptop } from "../support/laptop.ts";
import { pipeline } from "../support/manifests.ts";
import { median, table, whole } from "./report/figures.ts";
import { publish } from "./report/page.ts";

const ROUNDS = 5;

async function served(size) {
  const laptop = new Laptop();
  const names = Array.from({ length: size }, (_, index) => `n${index}`);
  const tree = names.map((name, index) => ({ name, dependsOn: index > 0 ? [names[Math.floor((index - 1) / 4)]] : [] }));
  const others = names.slice(2).map((name) => pipeline({ tasks: [{ name: "a" }] }, name));
  laptop.given(
    pipeline({ tasks: [{ name: "each", forEach: names }] }, "items"),
    pipeline({ tasks: tree }, "tree"),
    ...others,
  );
  const runOf = async (name) => `#/runs/default/${(await laptop.run("--pipeline", name)).result.metadata.name}`;
  const views = {
    Pipelines: ["#/", "tbody tr"],
    "Items of a task": [`${await runOf("items")}?task=each`, ".items a"],
    "Tasks in a graph": [await runOf("tree"), ".node"],
  };
  return { laptop, views, address: await addressOf(laptop.start(["ui", "p.yaml", "--port=0"])) };
}

const browser = await launchBrowser();
const sites = [await served(10), await served(1000)];
const page = await browser.newPage();
for (const { address } of sites) await page.goto(address).then(() => page.locator("main").waitFor());

const rows = [];
for (const view of Object.keys(sites[0].views)) {
  const times = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [position, { address, views }] of sites.entries()) {
      const [hash, part] = views[view];
      await page.goto("about:blank");
      await page.goto(address.replace(/#.*/, hash));
      const painted = (selector) =>
        document.querySelector(selector) &&
        new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))));
      times[position].push(await (await page.waitForFunction(painted, part)).jsonValue());
    }
  }
  const [small, large] = times.map(median);
  rows.push([view, `${whole(small)} ms`, `${whole(large)} ms`, (large / small).toFixed(1)]);
}
publish("page", table(["View", "10", "1,000", "Ratio"], rows));
await Promise.all([browser.close(), ...sites.map(({ laptop }) => laptop.close())]);
