import type { Json } from "../../../crds/schema/fields.ts";
import { preview } from "../canonical.ts";
import { isMap } from "../definition/settings.ts";
import { PlanError } from "../problem.ts";
import { templateError } from "../templates/syntax.ts";
import type { Pass, Unit } from "./pass.ts";
import { renderFields } from "./scope.ts";

const MAX_ITEMS = 10_000;

/** The list is not stored. What it is made from has ended, so rendering it again gives the same items. */
export function listOf({ node }: Unit, pass: Pass): Json[] {
  if (node.givenItems) return node.givenItems;
  const source = node.task.forEach;
  const stepsBefore = pass.meter.steps;
  const rendered = renderFields({ forEach: source }, { node }, pass).forEach;
  pass.listSteps = (pass.listSteps ?? 0) + pass.meter.steps - stepsBefore;
  // Kubernetes forgets the order of keys, so the combinations go by the keys' names.
  const keys = isMap(source) ? Object.keys(source).sort() : undefined;
  const lists = (keys ?? [undefined]).map((key): Json[] => {
    const [written, list] = [source, rendered].map((value) => (key !== undefined && isMap(value) ? value[key] : value));
    if (Array.isArray(list)) return list;
    throw templateError(`forEach: ${written} must give a list, not ${preview(list)}`);
  });
  const count = lists.reduce((product, list) => product * list.length, 1);
  if (count > MAX_ITEMS)
    throw new PlanError("TooManyItems", `forEach gave ${count} items and the limit is ${MAX_ITEMS}; make each a batch`);
  if (!keys || count === 0) return count === 0 ? [] : (lists[0] as Json[]);
  return keys.reduce<Record<string, Json>[]>(
    (items, key, at) => items.flatMap((item) => (lists[at] as Json[]).map((value) => ({ ...item, [key]: value }))),
    [{}],
  );
}
