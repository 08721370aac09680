// `-o json` and `-o yaml`.
import { Document, visit } from "yaml";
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

/** As kubectl does, without the record of who wrote each field. */
export function formatted(format: Format, value: unknown): string {
  const json = JSON.stringify(value, (key, inner) => (key === "managedFields" ? undefined : inner), 2);
  return withoutControls(format === "json" ? json : asYaml(JSON.parse(json)));
}

export const printAs = (format: Format, value: unknown): void => console.log(formatted(format, value));
