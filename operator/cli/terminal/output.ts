// `-o json` and `-o yaml`.
import { Document, visit } from "yaml";
import { isMap } from "../../plan/canonical.ts";
import { withoutControls } from "./terminal.ts";

export type Format = "json" | "yaml";

function asYaml(value: unknown): string {
  const document = new Document(value, { version: "1.1" });
  visit(document, {
    Scalar(_, node) {
      // Only in double quotes does an escape stand for its character.
      if (typeof node.value === "string" && withoutControls(node.value) !== node.value) node.type = "QUOTE_DOUBLE";
    },
  });
  return `---\n${document.toString({ lineWidth: 0 }).slice(0, -1)}`;
}

/** As kubectl does, a resource or a List of them is shown without the record of who wrote each field. */
function withoutManagedFields(value: unknown): unknown {
  if (!isMap(value)) return value;
  const { kind, items, metadata } = value;
  if (kind === "List" && Array.isArray(items)) return { ...value, items: items.map(withoutManagedFields) };
  return isMap(metadata) ? { ...value, metadata: { ...metadata, managedFields: undefined } } : value;
}

export function formatted(format: Format, value: unknown): string {
  const json = JSON.stringify(withoutManagedFields(value), null, 2);
  return withoutControls(format === "json" ? json : asYaml(JSON.parse(json)));
}

export const printAs = (format: Format, value: unknown): void => console.log(formatted(format, value));
