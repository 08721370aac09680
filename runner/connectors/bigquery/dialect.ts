import { TaskError } from "../../context.ts";
import { opaqueBy } from "../tables/script.ts";
import { widened } from "../warehouses/types.ts";
import type { WarehouseDialect } from "../warehouses/warehouse.ts";
import { type Field, heldBy } from "./types.ts";

const DECLARED_AS: Partial<Record<string, string>> = {
  BIGINT: "INT64",
  DOUBLE: "FLOAT64",
  VARCHAR: "STRING",
  BLOB: "BYTES",
  TIMESTAMP: "DATETIME",
  "TIMESTAMP WITH TIME ZONE": "TIMESTAMP",
};
const PARSERS: Partial<Record<string, string>> = {
  BYTES: "FROM_HEX",
  JSON: "PARSE_JSON",
  GEOGRAPHY: "ST_GEOGFROMTEXT",
};

/** Braces too, since the client would put the project in place of {{projectId}}. */
const escaped = (text: string): string =>
  text.replaceAll(/['"`\\{\r\n\0]/g, (mark) => `\\x${Buffer.from(mark).toString("hex")}`);

function fieldFor(type: string): Field {
  const [, precision, scale] = /^DECIMAL\((\d+),(\d+)\)$/.exec(type) ?? [];
  if (precision === undefined) return { type: DECLARED_AS[type] ?? type };
  // The widest decimal stands for numbers of any size, and the next load's may have more places.
  if (precision === "38") return { type: "BIGNUMERIC" };
  const isSmall = Number(scale) <= 9 && Number(precision) - Number(scale) <= 29;
  return { type: isSmall ? "NUMERIC" : "BIGNUMERIC", precision, scale };
}

export const bigquery: WarehouseDialect = {
  name: (identifier) => `\`${escaped(identifier)}\``,
  text: (value) => `'${escaped(value)}'`,
  time: (value, { type }) => (type.endsWith("ZONE") ? `TIMESTAMP '${value}+00'` : `DATETIME '${value}'`),
  bucket: (value, count) => `ABS(MOD(FARM_FINGERPRINT(CAST(${value} AS STRING)), ${count}))`,
  opaque: opaqueBy(/(?:--|#)[^\r\n]*|\/\*.*?(?:\*\/|$)/sy, /('''|"""|['"`])(?:\\.|[^\\])*?(?:\1|\\?$)/sy),
  hasBody: () => false,
  inNothing: (isNegated) => `${isNegated ? "NOT " : ""}IN UNNEST([]`,
  textType: "STRING",
  fold: (name) => name,
  declare: ({ name, type }) => heldBy({ name, ...fieldFor(widened(type)) }),
  // A table takes only five changes in ten seconds.
  additions: (definitions) => [definitions.map((definition) => `ADD COLUMN IF NOT EXISTS ${definition}`).join(", ")],
  fromText(value, { name, declared }) {
    const base = declared.replace(/\(.*/, "");
    if (/^(ARRAY|STRUCT|RANGE)/.test(base)) {
      const remedy = "load a table in which it is JSON, and convert that in a sql task";
      throw new TaskError("InvalidSink", `column "${name}" is ${declared}, which cannot be written; ${remedy}`);
    }
    return base in PARSERS ? `${PARSERS[base]}(${value})` : `CAST(${value} AS ${base})`;
  },
};
