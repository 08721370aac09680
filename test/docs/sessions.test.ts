// The README's first screen and the tutorial's first steps, typed as they are written.
import { cpSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { start } from "../support/command.ts";
import { newLaptop } from "../support/place.ts";
import { blocksOf } from "./pages.ts";

const timeless = (text) => text.replaceAll(/ in [\d.]+m?s/g, "").replaceAll(/ +/g, " ");

/** Each command must print the lines that are shown below it. */
async function type(session, cwd) {
  for (const entry of session.split(/^\$ /m).slice(1)) {
    const [command, ...shown] = entry.trimEnd().split("\n");
    const script = `leat() { "${resolve("dist/leat.js")}" "$@"; }; { ${command}; } 2>&1`;
    const { code, stdout } = await start("bash", ["-c", script], { cwd: cwd() }).ended;
    // Only a mistake that is shown, or a run whose failure the next command explains, may fail.
    const mayFail = shown.length === 0 || command.includes("validate");
    expect(mayFail ? 0 : code, command).toBe(0);
    expect(timeless(stdout).split("\n"), command).toEqual(expect.arrayContaining(shown.map(timeless)));
  }
}

test("the README's pipeline prints what the README shows", async () => {
  const laptop = newLaptop();
  const [manifest, session] = blocksOf("README.md");
  laptop.write("delays.yaml", manifest.text);
  cpSync("examples/flights/flights.csv.zip", join(laptop.folder, "flights.csv.zip"));
  await type(session.text.split("$ kubectl")[0], () => laptop.folder);
});

test("the tutorial goes as it says", async () => {
  const laptop = newLaptop();
  const file = "shop/pipeline.yaml";
  const edit = (change) => laptop.write(file, change(`${laptop.lines(file).join("\n")}\n`));
  const cwd = () => join(laptop.folder, laptop.lines(file).length > 0 ? "shop" : "");
  for (const block of blocksOf("docs/tutorial.md")) {
    if (block.language === "text") edit((text) => text + block.text);
    if (block.language === "yaml") edit((text) => `${text}  ${block.text}`);
    if (block.language !== "console") continue;
    await type(block.text, cwd);
    edit((text) => text.replace("dependson", "dependsOn"));
  }
  expect(laptop.lines("shop/published/2026-01-30.csv")).toHaveLength(3);
});
