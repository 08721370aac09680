import { opaqueBy } from "../tables/script.ts";
import type { TableColumn } from "../tables/table.ts";
import { widened } from "../warehouses/types.ts";
import type { WarehouseDialect } from "../warehouses/warehouse.ts";

export const HELD_AS: Partial<Record<string, string>> = {
  BOOLEAN: "BOOLEAN",
  FLOAT: "DOUBLE",
  VARCHAR: "VARCHAR",
  BINARY: "BLOB",
  DATE: "DATE",
  TIME: "TIME",
  TIMESTAMP_NTZ: "TIMESTAMP",
  TIMESTAMP_TZ: "TIMESTAMP WITH TIME ZONE",
  TIMESTAMP_LTZ: "TIMESTAMP WITH TIME ZONE",
  VARIANT: "JSON",
  OBJECT: "JSON",
  ARRAY: "JSON",
};

/** Of a VARCHAR that was declared with none. */
const USUAL_LENGTH = 16_777_216;

/** What a column of this type holds, as DESCRIBE spells it. */
export function heldBy(declared: string): Omit<TableColumn, "name"> {
  const [, base = "", size] = /^(\w+)(?:\((\d+))?/.exec(declared) ?? [];
  if (base === "NUMBER") return { declared, type: declared.replace(base, "DECIMAL") };
  if (base === "VARCHAR" && Number(size) < USUAL_LENGTH) return { declared, type: base, length: Number(size) };
  const isCoarse = base.startsWith("TIME") && Number(size) < 6;
  return { declared, type: HELD_AS[base], fraction: isCoarse ? Number(size) : undefined };
}

function declarationOf(type: string): string {
  if (type === "BIGINT") return "NUMBER(38,0)";
  return Object.keys(HELD_AS).find((own) => HELD_AS[own] === type) ?? type.replace("DECIMAL", "NUMBER");
}

const fold = (name: string): string => (/^[a-z_][\w$]*$/i.test(name) ? name.toUpperCase() : name);

export const snowflake: WarehouseDialect = {
  name: (identifier) => `"${identifier.replaceAll('"', '""')}"`,
  text: (value) => `'${value.replaceAll(/['\\]/g, "$&$&")}'`,
  time: (value, { type }) =>
    type.endsWith("ZONE") ? `CAST('${value}+00:00' AS TIMESTAMP_TZ)` : `CAST('${value}' AS TIMESTAMP_NTZ)`,
  bucket: (value, count) => `ABS(HASH(${value}) % ${count})`,
  opaque: opaqueBy(/(?:--|\/\/)[^\r\n]*|\/\*.*?(?:\*\/|$)/sy, /'(?:[^'\\]|\\.)*'?|"[^"]*"?|\$\$.*?(?:\$\$|$)/sy),
  hasBody: () => false,
  inNothing: (isNegated) => `${isNegated ? "NOT " : ""}IN (SELECT NULL WHERE false`,
  textType: "VARCHAR",
  fold,
  declare: ({ name, type }) => ({ name: fold(name), ...heldBy(declarationOf(widened(type))) }),
  additions: (definitions) => definitions.map((definition) => `ADD COLUMN IF NOT EXISTS ${definition}`),
  fromText(value, { type, declared }) {
    if (type === undefined || type === "VARCHAR") return value;
    if (type === "BLOB") return `TO_BINARY(${value}, 'HEX')`;
    if (declared === "VARIANT") return `PARSE_JSON(${value})`;
    return `CAST(${type === "JSON" ? `PARSE_JSON(${value})` : value} AS ${declared})`;
  },
};
