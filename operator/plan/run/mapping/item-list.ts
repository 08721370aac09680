import type { Json } from "../../../../crds/schema/fields.ts";
import { isMap, preview } from "../../canonical.ts";
import type { Node } from "../../definition/workflow.ts";
import { PlanError } from "../../problem.ts";
import { templateError } from "../../templates/syntax.ts";
import type { Pass, Unit } from "../pass.ts";
import { renderFields } from "../scope.ts";

const MAX_ITEMS = 10_000;

/** Those that hold no template, and so are the same in every pass and every run. */
const fixedLists = new WeakMap<Node, Json[]>();

/** The list is not stored. What it is made from has ended, so rendering it again gives the same items. */
export function listOf({ node }: Unit, pass: Pass): Json[] {
  const known = node.givenItems ?? fixedLists.get(node);
  if (known) return known;
  const list = renderList(node, pass);
  if (!JSON.stringify(node.task.forEach).includes("{{")) fixedLists.set(node, list);
  return list;
}

function renderList(node: Node, pass: Pass): Json[] {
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
