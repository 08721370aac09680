// The SQL of a session with ANSI_QUOTES and NO_BACKSLASH_ESCAPES, which is how templates were found in it.
import type { ReadDialect } from "../tables/dialect.ts";
import { opaqueBy, type Syntax } from "../tables/script.ts";

const QUOTED = /'[^']*'?|"[^"]*"?|`[^`]*`?/y;
const COMMENT = /(?:#|--(?=\s|$))[^\n]*|\/\*.*?(?:\*\/|$)/sy;
const quotedOrComment = opaqueBy(COMMENT, QUOTED);
const HAS_BODY =
  /^(BEGIN NOT ATOMIC|CREATE (OR REPLACE )?(DEFINER = (\S+ ){1,4})?(PROCEDURE|FUNCTION|TRIGGER|EVENT) .*\bBEGIN)\b/;

export const mysql: ReadDialect & Syntax = {
  name: (identifier) => `\`${identifier.replaceAll("`", "``")}\``,
  // What could end any kind of quotes or comment is spelled in hex, so no setting changes how this is read.
  text: (value) => (/['"`\\*\p{Cc}]/u.test(value) ? `_utf8mb4 X'${Buffer.from(value).toString("hex")}'` : `'${value}'`),
  time: (value) => `TIMESTAMP '${value}'`,
  // CRC32 alone would send keys with a pattern, such as even numbers, to few parts.
  bucket: (value, count) => `CONV(LEFT(MD5(${value}), 8), 16, 10) % ${count}`,
  opaque(sql, start) {
    const found = quotedOrComment(sql, start);
    // The server runs what stands in /*! */.
    return found && /^\/\*M?!/.test(sql.slice(start, start + 4)) ? { ...found, isComment: false } : found;
  },
  hasBody: (words) => HAS_BODY.test(words),
  inNothing: (isNegated) => `${isNegated ? "NOT " : ""}IN (SELECT NULL FROM DUAL WHERE FALSE`,
};
