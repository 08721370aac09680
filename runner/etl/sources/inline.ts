import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Json, JsonObject } from "../../../crds/schema/fields.ts";
import { TaskError } from "../../context.ts";
import { isObject } from "../../contract.ts";
import type { Engine } from "../engine/engine.ts";
import { repeatedName, sameName } from "../engine/rows.ts";
import { fileList, quoteName, quoteText } from "../engine/sql.ts";
import { noRows, type Origin, type SourceSpec } from "./source.ts";
import { withInferredTypes } from "./types/infer.ts";

/** Rows that the task holds itself. Their values are typed as a file's would be, except that "1" stays text. */
export function inlineOrigin(rows: Json, { columns = [] }: SourceSpec): Origin {
  return {
    label: "rows",
    reason: "InvalidSource",
    async open({ engine, task }) {
      if (!Array.isArray(rows) || !rows.every(isObject)) {
        throw new TaskError("InvalidSource", "this must be a list of objects, such as [{id: 1}, {id: 2}]");
      }
      const declared = columns.map(({ name }) => name);
      const names = [...new Set([...declared, ...rows.flatMap(Object.keys)])];
      if (names.length === 0) return noRows();
      const repeated = repeatedName(names);
      if (repeated !== undefined) {
        throw new TaskError("InvalidSource", `"${repeated}" is also written in other letter case; spell it one way`);
      }

      const file = join(task.scratch, engine.uniqueName("inline"));
      const cellsOf = (row: JsonObject) => names.map((name) => asText(cell(row, name)));
      await writeFile(file, rows.map((row) => `${JSON.stringify({ cells: cellsOf(row) })}\n`).join(""));
      const cells = names.map((name, position) => `cells[${position + 1}] AS ${quoteName(name)}`);
      const text = `SELECT ${cells.join(", ")}
        FROM read_ndjson(${fileList([file])}, columns = {cells: 'VARCHAR[]'}, hive_partitioning = false)`;

      const typed = columns.filter(({ type }) => type !== undefined);
      const open = names.filter((name) => !typed.some((column) => sameName(column.name, name)));
      const holding = (test: (value: Json) => boolean) =>
        open.filter((name) => rows.some((row) => test(cell(row, name))));
      const nested = holding((value) => typeof value === "object" && value !== null);
      const quoted = holding((value) => typeof value === "string");
      const reader = await withInferredTypes(text, names, engine, { columns: typed, quoted });
      await reader.reconsider?.();
      const structured = nested.filter((name) => !quoted.includes(name));
      const sql = await withStructure(reader.sql(), structured, engine);
      return { sql: () => sql };
    },
  };
}

const cell = (row: JsonObject, name: string): Json => (Object.hasOwn(row, name) ? (row[name] ?? null) : null);

const asText = (value: Json): string | null =>
  value === null || typeof value === "string" ? value : JSON.stringify(value, refusingRounded);

/** Such a number lost its last digits when the Pipeline was parsed. From 1e21 on, it was written as a float. */
function refusingRounded(_: string, value: Json): Json {
  if (typeof value !== "number" || Math.abs(value) <= Number.MAX_SAFE_INTEGER || Math.abs(value) >= 1e21) return value;
  const remedy = "put it in quotes, and give its column a type in columns";
  throw new TaskError("InvalidSource", `a number near ${value} has more digits than YAML keeps; ${remedy}`);
}

/** Makes structs and lists of the columns that hold JSON text. */
async function withStructure(sql: string, names: readonly string[], engine: Engine): Promise<string> {
  const values: string[] = [];
  for (const name of names.map(quoteName)) {
    const [found] = await engine.all<{ structure: string }>(
      `SELECT json_group_structure(CAST(${name} AS JSON)) AS structure FROM (${sql})`,
    );
    const structure = (found?.structure ?? '"JSON"').replaceAll(/"UBIGINT"(?!:)/g, '"BIGINT"');
    // The structure holds every value, and the strict function would refuse an object that lacks a key.
    values.push(`from_json(${name}, ${quoteText(structure)}) AS ${name}`);
  }
  return values.length === 0 ? sql : `SELECT * REPLACE (${values.join(", ")}) FROM (${sql})`;
}
