// Input past each limit, in a process that is killed if it takes much memory or processor time.
import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { gzipSync, zstdCompressSync } from "node:zlib";
import { start } from "../support/command.ts";
import { pipeline, stream } from "../support/manifests.ts";
import { test } from "../support/place.ts";

const range = (length) => Array.from({ length }, (_, index) => index);
const nested = (depth) => `${"[".repeat(depth)}${"]".repeat(depth)}`;

function capped(place, ...args) {
  const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=256" };
  const script = 'ulimit -t 30 && exec "$@"';
  return start("sh", ["-c", script, "sh", resolve("dist/leat.js"), ...args], { cwd: place.folder, env }).ended;
}

async function failuresOf(place, tasks, more) {
  place.given(pipeline({ tasks: [...tasks, { name: "bystander" }], ...more }));
  const { stdout, stderr } = await capped(place, "run", "p.yaml", "-o", "json");
  if (!stdout) throw new Error(stderr);
  const ends = JSON.parse(stdout).status.tasks.map(({ name, phase, reason, message }) => [
    name,
    phase === "Succeeded" ? phase : `${reason}: ${message}`,
  ]);
  return Object.fromEntries(ends);
}

const when = (expression) => stream([pipeline({ tasks: [{ name: "a", when: `{{ ${expression} }}` }] })]);
const many = (fields) => range(2000).map((at) => ({ name: `t${at}`, ...fields }));
const tenOf = (level) => `[${Array(10).fill(`*a${level}`)}]`;

const MANIFESTS = {
  "aliases-multiply": [
    `a0: &a0 lol\n${range(12)
      .map((level) => `a${level + 1}: &a${level + 1} ${tenOf(level)}\n`)
      .join("")}`,
    "with its aliases written out, this is over 8 MiB",
  ],
  "aliases-many": [`a: &a x\nb: [${Array(10_001).fill("*a")}]`, "over 10000 aliases"],
  brackets: [`a: ${nested(200_000)}`, "nested more than 100 levels"],
  dashes: [`${"- ".repeat(200_000)}x`, "nested more than 100 levels"],
  indents: [
    range(1500)
      .map((level) => `${" ".repeat(level)}a:\n`)
      .join(""),
    "nested more than 100 levels",
  ],
  tokens: [`a: [${"1,".repeat(600_000)}]`, "over a million YAML tokens"],
  keys: [
    `${range(20_000)
      .map((at) => `k${at}: 1\n`)
      .join("")}k0: 1`,
    "Map keys must be unique",
  ],
  spec: [
    stream([pipeline({ tasks: range(6).map((at) => ({ name: `t${at}`, shell: "x".repeat(99_000) })) })]),
    "KiB as JSON, and the limit is 512 KiB",
  ],
  defaults: [
    stream([
      pipeline({ defaults: { env: [{ name: "A", value: "{{ ds }}".repeat(100) }] }, tasks: many({ shell: "true" }) }),
    ]),
    "has over 20000 templates",
  ],
  strangers: [stream([pipeline({ tasks: many({ dependsOn: range(5).map((at) => `u${at}`) }) })]), "there is no task"],
  terms: [when(`${"1 + ".repeat(20_000)}1 > 0`), "is not valid CEL"],
  types: [when(`size([1]${".map(a, {a: a})".repeat(40)}) > 0`), "nested too deeply"],
  quotes: [when('\\"'.repeat(100_000)), "never closed"],
};

test("a manifest past a limit is refused, with its place", async ({ place, expect }) => {
  for (const [name, [text]] of Object.entries(MANIFESTS)) place.write(`${name}.yaml`, text);
  const { code, stdout, stderr } = await capped(
    place,
    "validate",
    ...Object.keys(MANIFESTS).map((name) => `${name}.yaml`),
  );
  const lines = (stdout + stderr).split("\n");
  for (const [name, [, message]] of Object.entries(MANIFESTS))
    expect
      .soft(
        lines.find((line) => new RegExp(`^${name}.yaml:\\d+:\\d+: `).test(line)),
        name,
      )
      .toContain(message);
  expect(code).toBe(2);
  place.write("huge.yaml", "#".repeat(9 * 2 ** 20));
  expect(await capped(place, "validate", "huge.yaml")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("over 8 MiB"),
  });
});

test("a costly expression fails its own task", async ({ place, expect }) => {
  const doubled = (first, twice) => `[${first}]${`.map(a, ${twice})`.repeat(40)}`;
  const costly = {
    loops: "params.n.exists(a, params.n.exists(b, params.n.exists(c, a + b + c < 0))) || true",
    text: `size(${doubled('"x"', "a + a")}[0]) > 0`,
    shared: `${doubled("dyn(1)", "dyn([a, a])")} == []`,
    joined: "size(params.n.map(a, 'x').join(params.text)) > 0",
  };
  const others = {
    backtracks: "!params.text.substring(0, 5000).matches('^(x+x+)+y$')",
    repeats: "'a'.matches('((a{100}){100}){100}')",
  };
  const params = [
    { name: "n", type: "list", default: range(2000) },
    { name: "text", type: "string", default: "x".repeat(100_000) },
  ];
  const tasks = Object.entries({ ...costly, ...others }).map(([name, source]) => ({ name, when: `{{ ${source} }}` }));
  expect(await failuresOf(place, tasks, { params })).toEqual({
    ...Object.fromEntries(
      Object.keys(costly).map((name) => [name, expect.stringMatching(/^TemplateError.*5 million steps/)]),
    ),
    backtracks: "Succeeded",
    repeats: expect.stringContaining("repeats too much"),
    bystander: "Succeeded",
  });
});

const ARCHIVES = `
import zipfile
def write(name, parts):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path, text in parts.items(): archive.writestr(path, text)
link = '<Relationships><Relationship Id="r" Type="t/%s" Target="%s"/></Relationships>'
write("long.xlsx", {
    "_rels/.rels": link % ("officeDocument", "book.xml"),
    "book.xml": '<workbook><sheet name="s" r:id="r"/></workbook>',
    "_rels/book.xml.rels": link % ("worksheet", "sheet.xml"),
    "sheet.xml": '<worksheet><sheetData><row><c t="inlineStr"><is><t>' + "x" * 2**24,
})
write("rows.zip", {"rows.csv": "n\\n" * 2**20})
`;

test("data past a limit fails its own task", async ({ place, expect }) => {
  const lines = Buffer.alloc(2 ** 23, "n\n");
  place.write("bomb.csv.zst", Buffer.concat(Array(128).fill(zstdCompressSync(lines))));
  place.write("rows.csv.gz", gzipSync(lines));
  place.write("line.csv", `a,b\n1,${"x".repeat(9e6)}\n`);
  place.write("line.ndjson", `{"a": "${"x".repeat(2 ** 25)}"}\n`);
  execFileSync("python3", ["-c", ARCHIVES], { cwd: place.folder });
  const reading = (path, maxUnpackedSize) => ({
    name: path.replaceAll(".", "-"),
    etl: { from: { path, maxUnpackedSize } },
  });
  const ends = await failuresOf(place, [
    reading("bomb.csv.zst"),
    reading("rows.csv.gz", "1Mi"),
    reading("rows.zip", "1Mi"),
    ...["long.xlsx", "line.csv", "line.ndjson"].map((path) => reading(path)),
  ]);
  expect(ends).toEqual({
    "bomb-csv-zst": expect.stringMatching(/^SourceTooLarge.*256 MiB plus 200 times its size.*raise maxUnpackedSize/),
    "rows-csv-gz": expect.stringMatching(/^SourceTooLarge.*more than 1Mi/),
    "rows-zip": expect.stringMatching(/^SourceTooLarge.*more than 1Mi/),
    "long-xlsx": expect.stringMatching(/^UnreadableSource.*a text of over 4 MiB/),
    "line-csv": expect.stringMatching(/^MalformedRow.*longer than 8 MB/),
    "line-ndjson": expect.stringMatching(/^MalformedRow.*more than 16 MiB/),
    bystander: "Succeeded",
  });
});
