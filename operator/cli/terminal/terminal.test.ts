import * as fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { Bars } from "./bars.ts";
import { formatted } from "./output.ts";
import { printable } from "./terminal.ts";

const unit = fc.constantFrom(..."\x1b\x9b\x9d\x07\x08\r\n\t\x7f\u202e\u2066[]0;m \"'a", "\x1b[31m", "\x1b[2J", "[1m");
const texts = fc.string({ unit, maxLength: 20 });
const CONTROL = /[^\P{Cc}\n\t]|\p{Bidi_Control}/u;
const holds = (check) => fc.assert(fc.property(texts, check), { seed: 1, numRuns: 300 });

test("no text gives a terminal an order, other than a colour that is taken back", async () => {
  await holds((text) => {
    expect(printable({ isTTY: false }, text)).not.toMatch(CONTROL);
    const [first, ...coloured] = printable({ isTTY: true, hasColors: () => true }, text).split("\x1b");
    expect([first, ...coloured].join()).not.toMatch(CONTROL);
    expect(coloured.filter((piece) => !/^\[[\d;]*m/.test(piece))).toEqual([]);
    expect(coloured.at(-1) ?? "[0m").toBe("[0m");
  });
});

test("a progress bar is one line with no order in it, whatever the task says", async () => {
  await holds((text) => {
    let shown = "";
    new Bars({ write: (line) => (shown = line) }).set("task", { text, fraction: 0.5 });
    expect(shown).toMatch(/^task [^\p{Cc}\p{Bidi_Control}]*\n$/u);
  });
});

test.each(["json", "yaml"])("-o %s gives no order, and keeps every value", async (format) => {
  await holds((inner) => {
    const value = { [`(${inner})`]: [`(${inner})`] };
    const shown = formatted(format, value);
    expect(shown).not.toMatch(CONTROL);
    expect((format === "json" ? JSON.parse : parse)(shown)).toEqual(value);
  });
});

test("-o leaves out who wrote a resource's fields, and keeps a user's value of that name", () => {
  const spec = { params: { managedFields: 1, manifest: { metadata: { managedFields: [] } } } };
  const [given, shown] = [{ name: "a", managedFields: [] }, { name: "a" }].map((metadata) => ({ metadata, spec }));
  expect(JSON.parse(formatted("json", given))).toEqual(shown);
  expect(JSON.parse(formatted("json", { kind: "List", items: [given] }))).toEqual({ kind: "List", items: [shown] });
});
