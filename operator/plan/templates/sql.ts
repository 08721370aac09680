// Templates in SQL become bound values, so that no value is ever read as SQL.
import type { BoundSql, Json } from "../../../crds/schema/fields.ts";
import { asText } from "../canonical.ts";
import type { Evaluated } from "./cel.ts";
import { type Template, templateError } from "./syntax.ts";

/** Stands for a template while the SQL is scanned. No SQL holds it. */
const HOLE = "\0";

const COMMENT = /--[^\n]*|\/\*.*?\*\//s;
const ESCAPE_OR_DOLLAR_STRING = /(?<![\w$])(?:e'(?:[^'\\]|\\.|'')*'|(?<tag>\$\w*\$).*?\k<tag>)/s;
const STRING = /(?:\b(?<type>date|time|timestamp|timestamptz|interval)\s*)?'(?<literal>(?:[^']|'')*)'/;
const QUOTED_NAME = /"(?:[^"]|"")*"/;
const TOKEN = new RegExp(
  [...[COMMENT, ESCAPE_OR_DOLLAR_STRING, STRING, QUOTED_NAME].map(({ source }) => source), HOLE].join("|"),
  "gis",
);

const isOneMoment = (text: string, [first]: readonly Evaluated[]): boolean => text === HOLE && first?.isMoment === true;

const withMoments = (bound: BoundSql, moments: number[]): BoundSql =>
  moments.length > 0 ? { ...bound, moments } : bound;

function inName(value: string): string {
  // What looks like a name here may be a text to BigQuery, or lie in another system's comment or quotes, which these could end.
  const [odd] = /[\\`\p{Cc}\u2028\u2029]|\*\/|\/\*|\$\w*\$/u.exec(value) ?? [];
  if (odd)
    throw templateError(`a value in double quotes cannot hold ${JSON.stringify(odd)}; use single quotes for text`);
  return value.replaceAll('"', '""');
}

export function bindSql({ parts }: Template, results: readonly Evaluated[]): BoundSql {
  if (parts.some((part) => part.includes(HOLE))) throw templateError("SQL cannot hold a NUL character; remove it");
  const source = parts.join(HOLE);
  const unused = [...results];
  const next = (): Json => unused.shift()?.value ?? null;
  const bound: BoundSql = { parts: [], values: [] };
  const moments: number[] = [];
  let text = "";
  let position = 0;
  const bind = (value: Json, isMoment = false): void => {
    if (isMoment) moments.push(bound.values.length);
    bound.parts.push(text);
    bound.values.push(value);
    text = "";
  };

  for (const { 0: token, index, groups } of source.matchAll(TOKEN)) {
    if (!token.includes(HOLE)) continue;
    const { type, literal } = groups ?? {};
    text += source.slice(position, index);
    position = index + token.length;
    const isMoment = isOneMoment(literal ?? token, unused);
    if (token === HOLE) {
      bind(next(), isMoment);
    } else if (literal !== undefined) {
      // The habitual '{{ ds }}' and 'from {{ ds }} on' are one text value each. DATE '…' takes no parameter, so it is a cast.
      const [open, close] = type ? ["CAST(", ` AS ${type})`] : ["", ""];
      text += open;
      bind(
        literal.replaceAll("''", "'").replaceAll(HOLE, () => asText(next())),
        isMoment,
      );
      text += close;
    } else if (token.startsWith('"')) {
      // A name cannot be bound, but quoted it stays a name.
      text += token.replaceAll(HOLE, () => inName(asText(next())));
    } else if (/^[-/]/.test(token)) {
      unused.splice(0, token.split(HOLE).length - 1);
      text += token.replaceAll(HOLE, "");
    } else {
      throw templateError("a template cannot stand in an E'…' or $$…$$ string; use plain single quotes");
    }
  }
  bound.parts.push(text + source.slice(position));
  return withMoments(bound, moments);
}
