import { TaskError } from "../../context.ts";
import { postgres } from "../postgres/dialect.ts";
import { heldBy as heldByPostgres } from "../postgres/types.ts";
import { opaqueBy } from "../tables/script.ts";
import type { TableColumn } from "../tables/table.ts";
import { widened } from "../warehouses/types.ts";
import type { WarehouseDialect } from "../warehouses/warehouse.ts";

const LONGEST_TEXT = "character varying(65535)";

const DECLARED_AS: Partial<Record<string, string>> = {
  DOUBLE: "double precision",
  VARCHAR: LONGEST_TEXT,
  BLOB: "varbyte",
  JSON: "super",
  TIME: "time without time zone",
  TIMESTAMP: "timestamp without time zone",
};

/** What a column of this type holds, as `format_type` spells it. */
export function heldBy(declared: string): Omit<TableColumn, "name"> {
  if (declared === "super") return { declared, type: "JSON" };
  return /^(varbyte|binary varying)/.test(declared) ? { declared, type: "BLOB" } : heldByPostgres(declared);
}

/** Redshift would cut a longer name short. */
function fold(name: string): string {
  if (Buffer.byteLength(name) <= 127) return name.replaceAll(/[A-Z]/g, (letter) => letter.toLowerCase());
  throw new TaskError("InvalidSink", `the name "${name}" is longer than the 127 bytes that Redshift keeps; shorten it`);
}

const quoted = opaqueBy(/--[^\r\n]*/y, /'(?:[^'\\]|\\.)*'?|"[^"]*"?|(\$\w*\$).*?(?:\1|$)/sy);

export const redshift: WarehouseDialect = {
  name: postgres.name,
  // A backslash escapes in every literal, and there is no E''.
  text: (value) => `'${value.replaceAll(/['\\]/g, "$&$&")}'`,
  time: postgres.time,
  bucket: (value, count) => `ABS(FNV_HASH(${value}) % ${count})`,
  opaque: (sql, start) => (sql.startsWith("/*", start) ? postgres.opaque : quoted)(sql, start),
  hasBody: () => false,
  // It has no arrays, and an empty subquery would need the type of what is compared.
  inNothing: (isNegated) => `IN (NULL) IS ${isNegated ? "NOT " : ""}TRUE AND (true`,
  textType: LONGEST_TEXT,
  fold,
  declare({ name, type }) {
    const wide = widened(type);
    return { name: fold(name), ...heldBy(DECLARED_AS[wide] ?? wide.replace("DECIMAL", "numeric").toLowerCase()) };
  },
  additions: (definitions) => definitions.map((definition) => `ADD COLUMN ${definition}`),
  fromText(value, { type, declared }) {
    // A cast would cut long text short, where an insert refuses it.
    if (type === "VARCHAR") return value;
    if (type === "BOOLEAN") return `(${value} = 'true')`;
    if (type === "BLOB") return `FROM_HEX(${value})`;
    if (type === "JSON") return `JSON_PARSE(${value})`;
    const isFloat = type === "FLOAT" || type === "DOUBLE";
    return `CAST(${isFloat ? `REPLACE(${value}, 'inf', 'Infinity')` : value} AS ${declared})`;
  },
};
