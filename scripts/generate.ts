// Writes the files that derive from the schemas and the manual. With --check, fails if any is out of date instead.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { stringify } from "yaml";
import { definitions } from "../crds/definitions.ts";
import { editorSchema } from "./generate/editor-schema.ts";
import { kinds } from "./generate/kinds.ts";
import { referencePages } from "./generate/reference.ts";
import { remedies } from "./generate/remedies.ts";

const HEADER = "# Generated from crds/schema by `make generate`. Do not edit.\n";

const crds = definitions().flatMap((definition) => {
  const text =
    HEADER + stringify(definition, { version: "1.1", lineWidth: 0, indentSeq: false, aliasDuplicateObjects: false });
  // Helm reads only files inside the chart.
  return ["crds", "charts/leat/files"].map((folder) => ({
    path: `${folder}/${definition.spec.names.plural}.yaml`,
    text,
  }));
});

const asJson = (value: unknown, indent = 2): string => `${JSON.stringify(value, null, indent)}\n`;

const files = [
  ...crds,
  // In a folder of its own, because `kubectl apply -f crds/` would take a JSON file for a manifest.
  { path: "crds/editor/leat.schema.json", text: asJson(editorSchema(kinds()), 1) },
  ...referencePages(kinds()).map(([file, text]) => ({ path: `docs/reference/${file}`, text })),
  { path: "operator/console/remedies.json", text: asJson(remedies()) },
];

for (const { path, text } of files) {
  if (existsSync(path) && readFileSync(path, "utf8") === text) continue;
  if (process.argv.includes("--check")) {
    console.error(`${path} is out of date; run \`make generate\``);
    process.exitCode = 1;
  } else {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
