// Debian's Chromium, and `leat ui` for it to look at.
import axe from "axe-core";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { until } from "./command.ts";
import { installChromium } from "./tools.ts";

export async function launchBrowser() {
  const executablePath = await installChromium();
  // No name resolves, so neither the page nor the browser's own services reach beyond this machine.
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"];
  return chromium.launch({ executablePath, args });
}

/** The address that a started `leat ui` prints. */
export const addressOf = ({ output }) => until(() => /http:\S+/.exec(output.stdout)?.[0], Boolean, 60);

/** A page that fails its test if it throws, breaks its content policy or asks another origin for anything. */
export async function openPage(browser, address, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, ...options });
  const page = await context.newPage();
  const { origin } = new URL(address);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (line) => /Content Security|Trusted/.test(line.text()) && faults.push(line.text()));
  page.on("request", (request) => new URL(request.url()).origin === origin || faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(address);
  await page.locator("main").waitFor();
  return page;
}

export const go = (page, hash) => page.goto(page.url().replace(/#.*|$/, hash));

/** Presses a button, fills in the form that it opens, and sends that. */
export async function ask(page, label, fill = () => {}) {
  await page.getByRole("button", { name: label, exact: true }).click();
  const dialog = page.getByRole("dialog");
  await fill(dialog);
  await dialog.getByRole("button", { name: label, exact: true }).click();
}

export const shows = (locator, text) => locator.filter({ hasText: text }).first().waitFor();

export async function accessibilityFaults(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run({runOnly: ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa']})");
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
}
