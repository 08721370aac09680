import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { resultOfExit } from "./contract.ts";
import { hideIn, hiding, hidingLines } from "./masking.ts";

const unit = fc.constantFrom(..."abXY09 /+&=%@:\"'\\<!é😀");
const secrets = fc.string({ unit, minLength: 6, maxLength: 40 }).map((inner) => `k${inner}k`);
const streamed = (hide, chunks) => text(Readable.from(hidingLines(hide)(Readable.from(chunks))));

const everyByte = (value) => Buffer.from(value).toString("hex").replaceAll(/../g, "%$&");
const inJson = (value) => JSON.stringify(value).slice(1, -1);
const asUnicode = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

test.each(
  Object.entries({
    "as it is": (value) => value,
    "in a URL": encodeURIComponent,
    "in a URL's path": encodeURI,
    "in a form": (value) => new URLSearchParams({ "": value }).toString().slice(1),
    "with every byte encoded": everyByte,
    "as JSON": inJson,
    "as JSON in ASCII": (value) =>
      inJson(value)
        .replaceAll(/[^ -~]|[<&]/g, asUnicode)
        .replaceAll("/", "\\/"),
    "as JSON inside JSON": (value) => inJson(inJson(value)),
    "in Base64": (value) => Buffer.from(value).toString("base64"),
  }),
)("any secret is masked %s, and the text around it stays", async (_, spell) => {
  await fc.assert(
    fc.property(secrets, (secret) => {
      const hide = hiding([secret]);
      const shown = hide(`%41\\n (${spell(secret)}) %C3%A9`);
      expect([shown, hide(shown)]).toEqual(Array(2).fill("%41\\n ([secret]) %C3%A9"));
    }),
    { seed: 1 },
  );
});

test("any secret is masked inside a longer text in Base64, wherever it starts", async () => {
  const encodings = fc.constantFrom("base64", "base64url");
  await fc.assert(
    fc.property(secrets, fc.nat(5), encodings, (secret, before, encoding) => {
      const encoded = Buffer.from(`${"u".repeat(before)}${secret}\n`).toString(encoding);
      // What is left holds the neighbours, and a few bits of the secret's ends.
      expect(hiding([secret])(encoded)).toMatch(/^.{0,7}\[secret\].{0,5}$/);
    }),
    { seed: 2 },
  );
});

test.each([
  ["a URL's password by itself", ["postgres://me:p%40ss-word@db/shop"], "me p@ss-word shop", "me [secret] shop"],
  [
    "a URL's token",
    ["https://hooks.test/v2/T0123456789AB?key=abcdef"],
    "v2 T0123456789AB abcdef",
    "v2 [secret] [secret]",
  ],
  [
    "a database's password, and not its name",
    ["postgres://me:sesame@db/customer_orders"],
    "sesame out/customer_orders.csv",
    "[secret] out/customer_orders.csv",
  ],
  ["a password in JDBC's URL", ["jdbc:postgresql://db/x?user=a&password=sesame"], "a sesame", "a [secret]"],
  ["a password before several hosts", ["mongodb://u:sesame@h1:27017,h2:27017/db"], "sesame", "[secret]"],
  ["a password among settings", ["Server=db;Pwd=sesame;Encrypt=true"], "sesame", "[secret]"],
  ["what set -x prints", ["open'sesame"], String.raw`+ f 'open'\''sesame'`, "+ f '[secret]'"],
  [
    "what export -p prints",
    ["open$sesame", "sesam-öffne"],
    String.raw`"open\$sesame" $'sesam-\303\266ffne'`,
    `"[secret]" $'[secret]'`,
  ],
  [
    "what Python prints",
    [`it's"open`, "sesam-öffne"],
    String.raw`'it\'s"open' b'sesam-\xc3\xb6ffne'`,
    "'[secret]' b'[secret]'",
  ],
  ["a credential in JSON", ['{"project": "orders", "private_key": "sesame"}'], "orders sesame", "orders [secret]"],
  ["two secrets that overlap", ["open-ses", "sesame"], "open-sesame", "[secret]"],
  ["a secret that is part of the mark", ["secret"], "[secret] secret", "[secret] [secret]"],
  ["a secret that ends in a line break", ["sesame\n"], "sesame!", "[secret]!"],
  [
    "a long one from the base64 command",
    ["abc".repeat(25)],
    `${"YWJj".repeat(19)}\n${"YWJj".repeat(6)}`,
    "[secret]\n[secret]",
  ],
  ["nothing of under six characters", ["admin", "1", ""], "admin 1", "admin 1"],
])("it masks %s", (_, values, given, shown) => {
  expect(hiding(values)(given)).toBe(shown);
});

test("a secret of several lines is masked however the stream is cut", async () => {
  const lines = fc.array(secrets, { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.property(lines, fc.integer({ min: 1, max: 30 }), async (parts, size) => {
      const secret = parts.join("\n");
      const chunks = `<${secret}>`.match(new RegExp(`.{1,${size}}`, "gsu"));
      expect(await streamed(hiding([secret]), chunks)).toMatch(/^<\[secret\](\n\[secret\])*>$/);
    }),
    { seed: 3 },
  );
});

test("a secret is masked across the pieces of a line of several MiB", async () => {
  const filler = "😀".repeat(150_000);
  const chunks = ["open-", ...Array(12).fill(`sesame${filler}open-`), "sesame"];
  const shown = await streamed(hiding(["open-sesame"]), chunks);
  expect(shown.replaceAll(filler, "|")).toBe(Array(13).fill("[secret]").join("|"));
});

test("outputs are masked in keys, texts and numbers", () => {
  const outputs = { sesame: ["a sesame", 123456, 1234567, true, null] };
  expect(hideIn(outputs, hiding(["sesame", "123456"]))).toEqual({
    "[secret]": ["a [secret]", "[secret]", 1234567, true, null],
  });
});

test.each(["sesame", "token=sesame-and-a-good-deal-more", '{"a long first key": 1, "token": sesame-and-more-of-it}'])(
  "the fault in the outputs %j is told without a piece of them",
  (outputs) => {
    const { reason, message } = resultOfExit({ exitCode: 0, outputs, maxOutputBytes: 1000, log: "" });
    expect([reason, message]).toEqual(["InvalidOutputs", expect.not.stringContaining("ses")]);
  },
);
