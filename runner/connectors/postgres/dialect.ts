import type { ReadDialect } from "../tables/dialect.ts";
import { opaqueBy, type Syntax } from "../tables/script.ts";

const QUOTED = /e'(?:[^'\\]|\\.|'')*'?|'[^']*'?|"[^"]*"?|(\$(?:[\p{L}_][\p{L}\d_]*)?\$).*?(?:\1|$)/isuy;
const quotedOrLineComment = opaqueBy(/--[^\r\n]*/y, QUOTED);

function endOfBlockComment(sql: string, start: number): number {
  let depth = 0;
  for (const { 0: mark, index } of sql.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark === "/*" ? 1 : -1;
    if (depth === 0) return start + index + 2;
  }
  return sql.length;
}

export const postgres: ReadDialect & Syntax = {
  name: (identifier) => `"${identifier.replaceAll('"', '""')}"`,
  // What could end any kind of quotes or comment is spelled in hex, so no setting changes how this is read.
  text: (value) => `E'${value.replaceAll(/['"\\$*\r\n\0]/g, (mark) => `\\x${Buffer.from(mark).toString("hex")}`)}'`,
  time: (value, { type }) => (type.endsWith("ZONE") ? `TIMESTAMPTZ '${value}+00'` : `TIMESTAMP '${value}'`),
  bucket: (value, count) => `(hashtext(CAST(${value} AS text) COLLATE "C") & 2147483647) % ${count}`,
  opaque: (sql, start) =>
    sql.startsWith("/*", start)
      ? { end: endOfBlockComment(sql, start), isComment: true }
      : quotedOrLineComment(sql, start),
  hasBody: (words) => /^CREATE .* BEGIN ATOMIC /.test(words) && !/(;|ATOMIC) END$/.test(words),
  inNothing: (isNegated) => (isNegated ? "<> ALL ('{}'" : "= ANY ('{}'"),
};
