// The field reference: a page for each kind, with a section for each object in it.
import { isDeepStrictEqual } from "node:util";
import type { Schema } from "../../crds/definitions.ts";
import { API_VERSION } from "../../crds/schema/resource.ts";
import { code, entryOf, limitsOf, takesTemplates, typeOf } from "./field-types.ts";
import type { Kind } from "./kinds.ts";

const HEADER = "<!-- Generated from crds/schema by `make generate`. Do not edit. -->";

/** An object that has this many fields of an earlier one names them, and does not describe them again. */
const BORROWED_FROM = 6;

interface Section {
  path: string;
  schema: Schema;
  own: [name: string, field: Schema][];
  borrowed?: { from: Section; names: string[] };
}

/** As GitHub makes it of a heading. */
export const anchorOf = (heading: string): string =>
  heading
    .toLowerCase()
    .replaceAll(/[^\p{L}\p{N}_ -]/gu, "")
    .replaceAll(" ", "-");

const link = (text: string, { path }: Section): string => `[${text}](#${anchorOf(path)})`;

const sectionOf = ({ properties }: Schema, sections: readonly Section[]): Section | undefined =>
  sections.find(({ schema }) => isDeepStrictEqual(schema.properties, properties));

function collect(schema: Schema, path: string, sections: Section[]): void {
  const entry = entryOf(schema);
  if (entry) collect(entry, `${path}${schema.items ? "[]" : ".NAME"}`, sections);
  if (!schema.properties || sectionOf(schema, sections)) return;
  const fields = Object.entries(schema.properties);
  const [borrowed] = sections
    .map((from) => {
      const same = from.own.filter(([name, field]) => isDeepStrictEqual(field, schema.properties?.[name]));
      return { from, names: same.map(([name]) => name) };
    })
    .filter(({ names }) => names.length >= BORROWED_FROM)
    .sort((a, b) => b.names.length - a.names.length);
  const own = fields.filter(([name]) => !borrowed?.names.includes(name));
  sections.push({ path, schema, own, borrowed });
  // Tasks go first, so that `defaults`, `finally` and `handlers` refer to them.
  for (const [name, field] of own.toSorted(([a], [b]) => Number(b === "tasks") - Number(a === "tasks")))
    collect(field, `${path}.${name}`, sections);
}

/** Keeps Markdown from reading the prose of a description as markup. */
const escaped = (text: string): string =>
  text.replaceAll(/`.*?`|[*<[\\]|\b_|_\b/g, (found) => (found.length > 1 ? found : `\\${found}`));

function rulesOf(schema: Schema): string[] {
  const rules = (schema["x-kubernetes-validations"] ?? []) as { message: string }[];
  const least = schema.maxProperties === 1 ? "exactly" : "at least";
  const clashes = ((schema.allOf ?? []) as { not: { required: string[] } }[]).map(({ not }) => not.required);
  return [
    ...(schema.minProperties === 1 && schema.properties ? [`set ${least} one field`] : []),
    ...rules.map(({ message }) => escaped(message)),
    ...[...new Set(clashes.map(([field]) => field))].map((field) => {
      const others = clashes.flatMap(([one, other]) => (one === field ? other : []));
      return `${field} cannot be set together with ${others.join(", ")}`;
    }),
  ];
}

function render({ path, schema, own, borrowed }: Section, sections: readonly Section[]): string {
  const rows = own.map(([name, field]) => {
    const type = typeOf(field, (object) => link("object", sectionOf(object, sections) as Section));
    const cells = [
      code(name) + (schema.required?.includes(name) ? " (required)" : ""),
      type + (takesTemplates(field) ? " †" : ""),
      escaped(field.description ?? ""),
      limitsOf(field),
    ];
    return `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  });
  const paragraphs = [
    `## ${code(path)}`,
    schema.description && escaped(schema.description),
    borrowed && `As in ${link(code(borrowed.from.path), borrowed.from)}: ${borrowed.names.map(code).join(", ")}.`,
    rows.length > 0 && ["| Field | Type | Meaning | Limits |", "|---|---|---|---|", ...rows].join("\n"),
    rulesOf(schema)
      .map((rule) => `- Rule: ${rule}.`)
      .join("\n"),
  ];
  return paragraphs.filter(Boolean).join("\n\n");
}

function page({ kind, description, spec, status }: Kind): string {
  const sections: Section[] = [];
  collect(spec, "spec", sections);
  if (status) collect(status, "status", sections);
  const intro = `${description} Its \`apiVersion\` is ${code(API_VERSION)}. The [index](README.md) explains the types and †.`;
  return `${[HEADER, `# ${kind}`, intro, ...sections.map((section) => render(section, sections))].join("\n\n")}\n`;
}

const fileOf = ({ kind }: Kind): string => `${kind.toLowerCase()}.md`;

const index = (kinds: readonly Kind[]): string => `${HEADER}

# Field reference

| Kind | Is |
|---|---|
${kinds.map((kind) => `| [${kind.kind}](${fileOf(kind)}) | ${kind.description} |`).join("\n")}

A type marked † takes [templates](../templates.md). The pages give the rules that the API server enforces, and \`leat validate\`
checks more.

| Type | Is |
|---|---|
| name | Lower-case letters, digits and hyphens, such as \`load-orders\` |
| object name | The same, and dots |
| duration | Whole numbers of \`ms\`, \`s\`, \`m\`, \`h\` and \`d\`, such as \`30s\` or \`1h30m\` |
| quantity | As in Kubernetes, such as \`500m\`, \`"0.5"\` or \`2Gi\` |
| date, timestamp | Such as \`2026-01-31\` and \`2026-01-31T06:00:00Z\` |
| any | Any JSON value |
`;

/** The text of each page, by its file's name. */
export function referencePages(kinds: readonly Kind[]): [file: string, text: string][] {
  return [["README.md", index(kinds)], ...kinds.map((kind): [string, string] => [fileOf(kind), page(kind)])];
}
