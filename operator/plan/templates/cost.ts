// What an expression may cost. The operator has one thread for every Pipeline, and the CEL library sets no limit.
import { type ASTNode, type Environment, Optional } from "@marcbachmann/cel-js";
import { linearPattern, weightOf } from "./pattern.ts";

/** A step is one operation, one entry of a list or a map, or a few characters. These take about half a second. */
const MAX_STEPS = 5_000_000;
/** For all that one pass over a run evaluates. */
const MAX_PASS_STEPS = 25_000_000;
const CHARACTERS_PER_STEP = 4;
/** Each tried on one character. */
const ATOMS_PER_STEP = 8;
/** A type's name doubles with each `{a: a}` that holds the one before. */
const MAX_TYPE_LENGTH = 2000;

/** Counts the steps of one pass. */
export interface Meter {
  steps: number;
}

/** The parts of the library's checker and evaluator that it hands to a macro. */
interface Checker {
  check(node: ASTNode, context: unknown): { name: string };
}
interface Evaluator {
  run(node: ASTNode, context: unknown): unknown;
}

const lengthOf = (value: unknown): number => (value as { length?: number } | null | undefined)?.length ?? 0;
const timesLength = (a: unknown, b: unknown): number => lengthOf(a) * lengthOf(b);
const searching = (text: unknown, sought: unknown): number => timesLength(text, sought) / 200;
const dating = (...texts: unknown[]): number => 100 + 50 * texts.reduce<number>((sum, one) => sum + lengthOf(one), 0);

function replacing(text: unknown, old: unknown, by: unknown): number {
  const places = typeof text === "string" && typeof old === "string" ? text.split(old).length : 0;
  return places + (places * lengthOf(by)) / CHARACTERS_PER_STEP;
}

/** What a function costs beyond reading its receiver and arguments. */
const SURCHARGES = new Map<string, (...operands: unknown[]) => number>(
  Object.entries({
    contains: searching,
    indexOf: searching,
    lastIndexOf: searching,
    split: (text: unknown, by: unknown) => searching(text, by) + lengthOf(text) / Math.max(1, lengthOf(by)),
    join: (list: unknown, by: unknown) => timesLength(list, by) / CHARACTERS_PER_STEP,
    replace: replacing,
    duration: (text: unknown) => timesLength(text, text) / CHARACTERS_PER_STEP,
    json: (bytes: unknown) => lengthOf(bytes),
    strftime: dating,
    ds_format: dating,
    ds_add: dating,
    addDays: dating,
  }),
);
/** Such as getHours("Europe/Berlin"), which looks the zone up anew each time. */
const ZONED_GETTER_STEPS = 1000;
const COMPARISONS: readonly string[] = ["==", "!=", "<", "<=", ">", ">="];

function operandsOf(node: ASTNode): ASTNode[] {
  if (node.op === "rcall") return [node.args[1], ...node.args[2]];
  if (node.op === "call") return node.args[1];
  return [...COMPARISONS, "+", "in", "[]", "[?]"].includes(node.op) ? (node.args as ASTNode[]) : [];
}

/** One evaluation. Each operation is paid for once its operands are known, and before it is carried out. */
class Account {
  readonly #meter: Meter;
  readonly #limit: number;
  /** Made once: CEL passes over an error in `exists` and `||`, and so may meet it very often. */
  #refusal: Error | undefined;
  #waiting: { node: ASTNode; operands: ASTNode[]; values: unknown[]; left: number } | undefined;

  constructor(meter: Meter) {
    this.#meter = meter;
    this.#limit = Math.min(meter.steps + MAX_STEPS, MAX_PASS_STEPS);
  }

  spend(steps: number): void {
    this.#meter.steps = Math.min(this.#meter.steps + steps, this.#limit + 1);
    if (this.#meter.steps <= this.#limit) return;
    const [what, limit] =
      this.#limit === MAX_PASS_STEPS ? ["the run's templates together take", MAX_PASS_STEPS] : ["it takes", MAX_STEPS];
    this.#refusal ??= new Error(
      `${what} more than ${limit / 1e6} million steps; work this out in a task, and hand it on`,
    );
    throw this.#refusal;
  }

  /** A value may hold another many times over, so it is paid for as it is walked. */
  read(value: unknown): void {
    if (Array.isArray(value) || value instanceof Map) for (const inner of value) this.read(inner);
    else if (typeof value === "object" && value?.constructor === Object) this.read(Object.entries(value));
    else if (value instanceof Optional && value.hasValue()) this.read(value.value());
    this.spend(1 + (Array.isArray(value) ? 0 : lengthOf(value) / CHARACTERS_PER_STEP));
  }

  run(node: ASTNode, evaluate: (node: ASTNode) => unknown): unknown {
    this.spend(1);
    const outer = this.#waiting;
    const operands = operandsOf(node);
    let value: unknown;
    try {
      this.#waiting = operands.length > 0 ? { node, operands, values: [], left: operands.length } : undefined;
      value = node.op === "rcall" && node.args[0] === "matches" ? this.#matches(operands, evaluate) : evaluate(node);
    } finally {
      this.#waiting = outer;
    }
    const position = outer?.operands.indexOf(node) ?? -1;
    if (!outer || position < 0) return value;
    outer.values[position] = value;
    if (--outer.left === 0) this.#payFor(outer.node, outer.values);
    return value;
  }

  /** In place of the library's, whose regular expressions backtrack. */
  #matches(operands: ASTNode[], evaluate: (node: ASTNode) => unknown): boolean {
    const [text, source] = operands.map((operand) => this.run(operand, evaluate));
    if (typeof text !== "string" || typeof source !== "string") throw new Error("matches takes text and a pattern");
    const pattern = linearPattern(source);
    this.spend(((text.length + 10) * weightOf(pattern)) / ATOMS_PER_STEP);
    return pattern.test(text);
  }

  #payFor(node: ASTNode, values: unknown[]): void {
    const [first, second] = values;
    if (node.op === "in" && Array.isArray(second) && typeof first !== "object") {
      this.spend((second.length * (1 + lengthOf(first) / 100)) / 4);
      return;
    }
    const name = node.op === "call" || node.op === "rcall" ? node.args[0] : "";
    const goesInside = name === "join" || COMPARISONS.includes(node.op) || (node.op === "in" && Array.isArray(second));
    for (const value of values) {
      if (goesInside || typeof value !== "object" || value instanceof Uint8Array) this.read(value);
      else if (node.op === "+") this.spend(lengthOf(value));
    }
    const isZoned = name.startsWith("get") && values.length > 1;
    this.spend(isZoned ? ZONED_GETTER_STEPS : (SURCHARGES.get(name)?.(...values) ?? 0));
  }
}

const MACRO = "metered";
let current: Account | undefined;

/** An expression as it must be parsed to be held to the limits. The line break ends any comment. */
export const metered = (source: string): string => `${MACRO}(${source}\n)`;

/** Evaluates a parsed `metered` expression, and pays for its result too. */
export function withMeter(meter: Meter, evaluate: () => unknown): unknown {
  current = new Account(meter);
  try {
    const result = evaluate();
    current.read(result);
    return result;
  } finally {
    current = undefined;
  }
}

const hooked = new WeakSet<Checker | Evaluator>();

function hookChecker(checker: Checker): Checker {
  if (hooked.has(checker)) return checker;
  hooked.add(checker);
  const check = checker.check.bind(checker);
  checker.check = (node, context) => {
    const type = check(node, context);
    if (type.name.length > MAX_TYPE_LENGTH) throw new Error("its lists and maps are nested too deeply; simplify it");
    return type;
  };
  return checker;
}

function hookEvaluator(evaluator: Evaluator): Evaluator {
  if (hooked.has(evaluator)) return evaluator;
  hooked.add(evaluator);
  const run = evaluator.run.bind(evaluator);
  evaluator.run = (node, context) => (current as Account).run(node, (inner) => run(inner, context));
  return evaluator;
}

/** The library checks and evaluates every node through one method each, which only a macro can get hold of. */
export function registerMeter(environment: Environment): void {
  environment.registerFunction(`${MACRO}(ast): dyn`, ({ args: [inner] }: { args: [ASTNode] }) => ({
    async: false,
    typeCheck: (checker: Checker, _: unknown, context: unknown) => hookChecker(checker).check(inner, context),
    evaluate: (evaluator: Evaluator, _: unknown, context: unknown) => hookEvaluator(evaluator).run(inner, context),
  }));
}
