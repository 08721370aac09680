// Expressions that are valid, and seldom do what their author meant.
import type { ASTNode } from "@marcbachmann/cel-js";
import type { Json } from "../../../crds/schema/fields.ts";
import { parseExpression } from "./cel.ts";
import { accessPath, isNode } from "./references.ts";

function* nodesOf(value: unknown): Iterable<ASTNode> {
  if (Array.isArray(value)) for (const inner of value) yield* nodesOf(inner);
  if (!isNode(value)) return;
  yield value;
  yield* nodesOf(value.args);
}

/** Each `a.b == literal` or `a.b != literal` in the expression. */
export function comparisonsIn(source: string): { reference: string[]; literal: Json }[] {
  return [...nodesOf(parseExpression(source).ast)].flatMap((node) => {
    if (node.op !== "==" && node.op !== "!=") return [];
    const [variable, constant] = node.args[0].op === "value" ? node.args.toReversed() : node.args;
    const reference = variable && accessPath(variable);
    if (!reference || constant?.op !== "value" || constant.args === null) return [];
    return { reference, literal: (typeof constant.args === "bigint" ? Number(constant.args) : constant.args) as Json };
  });
}

/** Whether it divides an output with nothing to keep the remainder. JSON turns 7.0 into 7, and 7 / 10 is 0. */
export function dividesOutputsWhole(source: string): boolean {
  const isFraction = (node: ASTNode): boolean =>
    (node.op === "value" && typeof node.args === "number") ||
    (node.op === "call" && /^(double|int)$/.test(node.args[0]));
  return [...nodesOf(parseExpression(source).ast)].some((node) => {
    const operands = node.op === "/" ? [...nodesOf(node.args)] : [];
    return operands.some((operand) => accessPath(operand)?.includes("outputs")) && !operands.some(isFraction);
  });
}

/** The `"paid"` of `status == "paid"`, which is text in the languages that compare so, and a column in SQL. */
export function quotedAsText(sql: string): string | undefined {
  const tokens = sql.matchAll(/--[^\n]*|\/\*.*?\*\/|'[^']*'|==\s*"([^"]*)"(?!\.)|"[^"]*"/gs);
  return [...tokens].find(([, text]) => text !== undefined)?.[1];
}
