// The lists of what is promised, held against the code.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Schema } from "../../crds/definitions.ts";
import { EVENT_REASONS } from "../../operator/kube/monitoring/events.ts";
import { kinds } from "../../scripts/generate/kinds.ts";

/** The table under `header`: for each first cell, the names in the second. */
function listed(page: string, header: string): Record<string, string[]> {
  const [table = ""] = readFileSync(page, "utf8").split(header)[1]?.split("\n\n") ?? [];
  const rows = [...table.matchAll(/^\| (\w+) \| `(.*)` \|$/gm)];
  return Object.fromEntries(rows.map(([, kind, names = ""]) => [kind, names.split("`, `")]));
}

function internalFields({ description, properties = {}, items }: Schema, path = ""): string[] {
  if (description?.startsWith("Internal. ")) return [path.slice(1)];
  if (items) return internalFields(items, `${path}[]`);
  return Object.entries(properties).flatMap(([name, field]) => internalFields(field, `${path}.${name}`));
}

test("the page lists the status fields that call themselves internal", () => {
  const marked = kinds().flatMap(({ kind, status = {} }) => {
    const fields = new Set(internalFields(status).map((path) => path.replace(".items.details[]", "")));
    return fields.size > 0 ? [[kind, [...fields]]] : [];
  });
  expect(listed("docs/compatibility.md", "| Kind | Fields |")).toEqual(Object.fromEntries(marked));
});

test("the page lists the reasons that an Event can have", () => {
  expect(listed("docs/monitoring.md", "| On a | Event reasons |")).toEqual(EVENT_REASONS);
});
