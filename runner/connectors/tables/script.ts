// Users' SQL, made ready for a server. COPY and DDL take no parameters, so values are written as literals.
import type { BoundSql, Json } from "../../../crds/schema/fields.ts";
import { TaskError } from "../../context.ts";
import type { Dialect } from "./dialect.ts";

export interface Syntax extends Pick<Dialect, "text"> {
  /** How far the comment, or the quoted text or name, that starts here reaches. Nothing if none starts here. */
  opaque(sql: string, start: number): { end: number; isComment: boolean } | undefined;
  /** Whether a statement that begins with these words has a body with semicolons, and so takes the script's rest. */
  hasBody(words: string): boolean;
  /** `IN ()` or `NOT IN ()` in a form that the system takes, without its last bracket. */
  inNothing(isNegated: boolean): string;
}

/** From sticky patterns for a system's comments, and for its quoted texts and names. */
export const opaqueBy =
  (comment: RegExp, quoted: RegExp): Syntax["opaque"] =>
  (sql, start) => {
    for (const pattern of [comment, quoted]) {
      pattern.lastIndex = start;
      if (pattern.test(sql)) return { end: pattern.lastIndex, isComment: pattern === comment };
    }
    return undefined;
  };

export interface Statement {
  sql: string;
  /** In capitals, a space apart, without comments and what is quoted. */
  words: string;
}

/** Stands for a value while the SQL is scanned. No SQL holds it. */
const HOLE = "\0";
const TOKEN = /[\p{L}\d_][\p{L}\d_$]*|./suy;

function literalOf(value: Json, { text }: Syntax): string {
  if (typeof value === "string") return text(value);
  if (typeof value === "object" && value !== null) return text(JSON.stringify(value));
  return typeof value === "number" && value < 0 ? `(${value})` : String(value).toUpperCase();
}

/** The SQL with a hole for each literal. Lists and objects are JSON text, except that a list after IN gives its members. */
function withHoles({ parts, values }: BoundSql, syntax: Syntax): { sql: string; literals: string[] } {
  const literals: string[] = [];
  const pieces = values.map((value, position) => {
    const [before = "", after = ""] = parts.slice(position);
    const [test, not, bracket] = /(\bnot\s+)?\bin\s*(\(\s*)?$/i.exec(before) ?? [];
    if (!Array.isArray(value) || test === undefined || (bracket && !/^\s*\)/.test(after))) {
      literals.push(literalOf(value, syntax));
      return before + HOLE;
    }
    literals.push(value.map((member) => literalOf(member, syntax)).join(", "));
    const list = value.length > 0 ? `${not ?? ""}IN (` : syntax.inNothing(not !== undefined);
    return `${before.slice(0, -test.length)}${list}${HOLE}${bracket ? "" : ")"}`;
  });
  return { sql: pieces.join("") + parts.at(-1), literals };
}

function* tokensOf(sql: string, syntax: Syntax, reason: string): Generator<{ text: string; word?: string }> {
  for (let start = 0; start < sql.length; ) {
    const opaque = syntax.opaque(sql, start);
    TOKEN.lastIndex = start;
    const text = opaque ? sql.slice(start, opaque.end) : (TOKEN.exec(sql)?.[0] as string);
    start += text.length;
    if (opaque && text.includes(HOLE))
      throw new TaskError(reason, "a template cannot stand in this kind of quotes or comment; use plain single quotes");
    if (opaque) yield { text, word: opaque.isComment ? undefined : "?" };
    else yield { text, word: text.trim().toUpperCase() || undefined };
  }
}

export function statementsOf(script: BoundSql, syntax: Syntax, reason: string): Statement[] {
  const { sql: holed, literals } = withHoles(script, syntax);
  const statements: Statement[] = [];
  let [sql, depth] = ["", 0];
  let words: string[] = [];
  const cut = (): void => {
    if (words.length > 0) statements.push({ sql: `${sql.trim()}\n`, words: words.join(" ") });
    [sql, depth, words] = ["", 0, []];
  };
  for (const { text, word } of tokensOf(holed, syntax, reason)) {
    if (text === ";" && depth <= 0 && !syntax.hasBody(words.join(" "))) {
      cut();
      continue;
    }
    depth += Number(text === "(") - Number(text === ")");
    sql += text === HOLE ? ` ${literals.shift()} ` : text;
    if (word) words.push(word);
  }
  cut();
  return statements;
}

/** A source's query. */
export function queryOf(script: BoundSql, syntax: Syntax): string {
  const [statement, ...others] = statementsOf(script, syntax, "InvalidSource");
  if (statement && others.length === 0 && /^(SELECT|WITH|VALUES|TABLE|\()( |$)/.test(statement.words))
    return statement.sql;
  throw new TaskError("InvalidSource", "the query must be one SELECT; run other statements in a sql task");
}
