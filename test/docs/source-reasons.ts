// Finds the reasons that the source can put in a status: the text that reaches anything named `reason`.
import { globSync, readFileSync } from "node:fs";
import { parseAst } from "vitest/node";

// The rest of operator/kube/ reports Events, which have reasons of their own.
const SOURCES = ["runner/**/*.ts", "operator/{plan,local,kube/jobs,kube/reconcilers}/**/*.ts"];

function nodesOf(node, found = []) {
  if (node.type) found.push(node);
  for (const inner of Object.values(node)) if (typeof inner === "object" && inner) nodesOf(inner, found);
  return found;
}

const nameOf = (node) => node?.name ?? node?.property?.name ?? node?.left?.name;

/** What an expression may come to, as far as it is a choice among others. */
function choices(node) {
  if (!node) return [];
  if (node.type === "ConditionalExpression") return [node.consequent, node.alternate].flatMap(choices);
  if (node.type === "LogicalExpression") return [node.left, node.right].flatMap(choices);
  return /^(TS|Parenthesized)/.test(node.type) && node.expression ? choices(node.expression) : [node];
}

/** The names that a node gives a value to, each with that value. */
function bindings(node) {
  if (node.type === "Property" || node.type === "PropertyDefinition") return [[nameOf(node.key), node.value]];
  if (node.type === "AssignmentPattern" || node.type === "AssignmentExpression")
    return [[nameOf(node.left), node.right]];
  if (node.type === "FunctionDeclaration") return [[node.id.name, node]];
  if (node.type !== "VariableDeclarator") return [];
  if (node.id.type !== "ArrayPattern") return [[node.id.name, node.init]];
  return choices(node.init).flatMap((list) => node.id.elements.map((name, at) => [nameOf(name), list.elements?.[at]]));
}

/** The functions, methods and classes that a node declares, each with the place of its parameter `reason`. */
function takers(node) {
  const constructed = node.body?.body?.find?.(({ kind }) => kind === "constructor")?.value;
  const method = node.type === "MethodDefinition" ? [[nameOf(node.key), node.value]] : [];
  return [...bindings(node), ...method, [node.id?.name, constructed]]
    .map(([name, value]) => [name, value?.params?.findIndex((param) => nameOf(param) === "reason") ?? -1])
    .filter(([, at]) => at >= 0);
}

/** A reason that is put together, such as `Missing${kind}`, comes as a pattern. */
function textsOf(expression, lookUp, seen = []) {
  return choices(expression).flatMap((node) => {
    if (seen.includes(node)) return [];
    const within = (nodes) => nodes.flatMap((inner) => textsOf(inner, lookUp, [...seen, node]));
    switch (node.type) {
      case "Literal":
        return /^[A-Z][A-Za-z]+$/.test(node.value) ? [node.value] : [];
      case "TemplateLiteral": {
        const pattern = node.quasis.map(({ value }) => value.cooked).join("\\w+");
        return /^[A-Z][A-Za-z\\+]+$/.test(pattern) ? [new RegExp(`^${pattern}$`)] : [];
      }
      case "Identifier":
        return within(lookUp(node.name));
      case "MemberExpression":
        return node.computed ? within([node.object]) : [];
      case "ObjectExpression":
        return within(node.properties.map(({ value }) => value));
      case "FunctionDeclaration":
        return within(nodesOf(node).flatMap(({ type, argument }) => (type === "ReturnStatement" ? [argument] : [])));
      case "CallExpression":
        return /reason$/i.test(node.callee.name) ? within([node.callee]) : [];
      default:
        return [];
    }
  });
}

/** Each reason with the file that gives it. */
export function reasonsInSource() {
  const files = globSync(SOURCES)
    .filter((file) => !/\.(test|d)\.ts$|\/testing\//.test(file))
    .map((file) => ({ file, nodes: nodesOf(parseAst(readFileSync(file, "utf8"), { lang: "ts" })) }));
  const all = files.flatMap(({ nodes }) => nodes);
  const constants = all.flatMap(bindings).filter(([name]) => /^[A-Z_]+$/.test(name));
  const places = Map.groupBy(all.flatMap(takers), ([name]) => name);
  for (const { id, superClass } of all) {
    if (superClass && id && !places.has(id.name)) places.set(id.name, places.get(superClass.name));
  }
  places.set("super", places.get("TaskError"));

  return files.flatMap(({ file, nodes }) => {
    const declared = nodes.filter(({ type }) => type !== "Property").flatMap(bindings);
    const lookUp = (wanted) =>
      [declared, constants]
        .map((scope) => scope.flatMap(([name, value]) => (name === wanted ? [value] : [])))
        .find((values) => values.length > 0) ?? [];
    const assigned = nodes.flatMap(bindings).flatMap(([name, value]) => (name === "reason" ? [value] : []));
    const passed = nodes.flatMap(({ callee, arguments: given }) =>
      callee ? (places.get(nameOf(callee) ?? callee.type.toLowerCase()) ?? []).map(([, at]) => given[at]) : [],
    );
    return [...assigned, ...passed].flatMap((node) => textsOf(node, lookUp)).map((reason) => ({ reason, file }));
  });
}
