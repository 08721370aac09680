// What must be known of YAML before its value is built: whether JSON can hold it, and whether it is of a sane size.
import { type Alias, type Document, isAlias, isCollection, isPair, isScalar, Lexer, type Node, type Pair } from "yaml";
import { MAX_DEPTH } from "../../../crds/schema/size.ts";

export const MAX_FILE_BYTES = 8 * 2 ** 20;
/** The parser keeps an object for each. Ordinary YAML has one to every four or five bytes. */
const MAX_TOKENS = 1_000_000;
const MAX_ALIASES = 10_000;
/** Of one document with its aliases written out. */
const MAX_EXPANDED_BYTES = 8 * 2 ** 20;

export type Fault = [offset: number, message: string];

export const TOO_DEEP = `this is nested more than ${MAX_DEPTH} levels deep; flatten it`;

/** Found without parsing, which is what would take the memory or the stack. */
export function excessIn(text: string): Fault | undefined {
  let [offset, tokens, brackets, dashes] = [0, 0, 0, 0];
  for (const token of new Lexer().lex(text)) {
    if (token === "[" || token === "{") brackets++;
    if (token === "]" || token === "}") brackets = Math.max(0, brackets - 1);
    if (token === "-" || token === "?" || token === ":") dashes += Number(brackets === 0);
    if (token === "\n") dashes = 0;
    if (brackets + dashes > 2 * MAX_DEPTH) return [offset, TOO_DEEP];
    if (++tokens > MAX_TOKENS) return [offset, `the file has over a million YAML tokens by here; split it`];
    // The lexer adds marks of its own.
    if (text.startsWith(token, offset)) offset += token.length;
  }
  return undefined;
}

class Misfit extends Error {
  readonly fault: Fault;

  constructor(node: unknown, message: string) {
    super(message);
    this.fault = [(node as Node | null)?.range?.[0] ?? 0, message];
  }
}

interface Extent {
  bytes: number;
  depth: number;
}

/** One walk over a document. The library searches all of it for each alias, and all of a map for each key. */
export class Survey {
  /** The first thing that is wrong. */
  readonly fault: Fault | undefined;
  readonly #anchors = new Map<string, Node>();
  readonly #targets = new Map<Alias, Node>();
  /** Of the anchors that have been walked to their end. */
  readonly #extents = new Map<Node, Extent>();

  constructor({ contents }: Document) {
    try {
      this.#measure(contents, 0);
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      this.fault = error.fault;
    }
  }

  resolved(node: unknown): unknown {
    return isAlias(node) ? this.#targets.get(node) : node;
  }

  #measure(node: unknown, level: number): Extent {
    if (isAlias(node)) return this.#follow(node, level);
    if (!isScalar(node) && !isCollection(node)) return { bytes: 4, depth: 0 };
    if (node.anchor) this.#anchors.set(node.anchor, node);
    const extent = isScalar(node) ? { bytes: 4 + String(node.source).length, depth: 0 } : { bytes: 4, depth: 1 };
    if (level + extent.depth > MAX_DEPTH) throw new Misfit(node, TOO_DEEP);
    for (const inner of isScalar(node) ? [] : childrenOf(node.items)) {
      const { bytes, depth } = this.#measure(inner, level + 1);
      extent.bytes += bytes;
      extent.depth = Math.max(extent.depth, depth + 1);
      if (extent.bytes > MAX_EXPANDED_BYTES)
        throw new Misfit(
          inner,
          `with its aliases written out, this is over ${MAX_EXPANDED_BYTES / 2 ** 20} MiB; use fewer`,
        );
    }
    if (node.anchor) this.#extents.set(node, extent);
    return extent;
  }

  #follow(alias: Alias, level: number): Extent {
    const target = this.#anchors.get(alias.source);
    if (!target)
      throw new Misfit(alias, `no anchor &${alias.source} comes before this; if it is text, put it in quotes`);
    const extent = this.#extents.get(target);
    if (!extent) throw new Misfit(alias, `*${alias.source} lies inside its own anchor; move it out`);
    if (level + extent.depth > MAX_DEPTH) throw new Misfit(alias, TOO_DEEP);
    if (this.#targets.set(alias, target).size > MAX_ALIASES)
      throw new Misfit(alias, `the document has over ${MAX_ALIASES} aliases; share settings through defaults`);
    return extent;
  }
}

/** A list's entries, or a map's keys and values. An unquoted `{{ x }}` is a map whose key is a map. */
function* childrenOf(items: readonly unknown[]): Iterable<unknown> {
  const keys = new Set<unknown>();
  for (const item of items) {
    if (!isPair(item)) {
      yield item;
      continue;
    }
    const { key, value }: Pair = item;
    if (isCollection(key)) throw new Misfit(key, "a key must be text");
    if (isScalar(key) && keys.has(key.value)) throw new Misfit(key, "Map keys must be unique");
    if (isScalar(key)) keys.add(key.value);
    yield* [key, value];
  }
}
