// Regular expressions that take time in proportion to the text, as CEL prescribes. V8 has an engine for that.
import { setFlagsFromString } from "node:v8";

setFlagsFromString("--enable-experimental-regexp-engine");
const LINEAR = "l";

/** With its counted repeats written out. */
const MAX_LENGTH = 10_000;
const TOKEN =
  /\\(?:u[\da-f]{4}|x[\da-f]{2}|.)|\[(?:[^\]\\]|\\.)*\]?|\((?:\?(?:[:=!]|<[=!]|<\w+>))?|\{(\d+)(,(\d*))?\}\??|./gis;

const tooLong = (): Error => new Error("the pattern is too long, or repeats too much; shorten it");

/** `{2}` has no range, and `{2,}` a range with no end. */
function repeated(atom: string, start: string, range?: string, end?: string): string {
  const least = Number(start);
  const most = range === undefined ? least : Number(end || Number.POSITIVE_INFINITY);
  const isOpen = most === Number.POSITIVE_INFINITY;
  if ((atom.length + 1) * (isOpen ? least : most) > MAX_LENGTH) throw tooLong();
  return atom.repeat(least) + (isOpen ? `${atom}*` : `${atom}?`.repeat(most - least));
}

/** That engine refuses a count above 16, as in `[0-9a-f]{32}`. Nothing is captured, since only a match is asked for. */
function withoutCounts(source: string): string {
  let text = "";
  /** Where the last atom begins, and where each group that is still open does. */
  let atom = 0;
  const groups: number[] = [];
  for (const [token, least, range, most] of source.matchAll(TOKEN)) {
    if (/^(\\[1-9k]|\(\?<?[=!])$/.test(token)) throw new Error("a pattern cannot look around or refer back, as in RE2");
    if (least !== undefined) text = text.slice(0, atom) + repeated(text.slice(atom), least, range, most);
    else {
      atom = token === ")" ? (groups.pop() ?? 0) : text.length;
      if (token.startsWith("(")) groups.push(atom);
      text += token.startsWith("(") ? "(?:" : token;
    }
    if (text.length > MAX_LENGTH) throw tooLong();
  }
  return text;
}

export function linearPattern(source: string): RegExp {
  if (source.length > MAX_LENGTH) throw tooLong();
  // The usual engine words a mistake in the pattern as the user wrote it.
  RegExp(source);
  const plain = withoutCounts(source);
  try {
    return new RegExp(plain, LINEAR);
  } catch {
    throw new Error("the pattern nests too many repeats, or sets flags; simplify it");
  }
}

/** What trying it on one character takes at most. A short class such as `[0-9a-f]` costs what one letter does. */
export const weightOf = ({ source }: RegExp): number =>
  (source.match(TOKEN) ?? []).reduce((sum, token) => sum + Math.ceil(token.length / 16), 0);
