import * as z from "zod";
import { connectionName, filePath, sql } from "./fields.ts";

const fields = z.strictObject({
  path: filePath.describe("A SQLite or DuckDB file. It is made if missing.").optional(),
  connection: connectionName.describe("A database's Connection, in place of path.").optional(),
  engine: z.enum(["SQLite", "DuckDB"]).describe("Default: by the file's content, or else its extension.").optional(),
  statements: z.array(sql).min(1).max(100).describe("Run in order, in one transaction. Templates are bound values."),
  result: z
    .enum(["Row", "Rows"])
    .describe("Outputs from the last statement: the columns of its one row, or a list in rows. Default: none.")
    .optional(),
});

export const Sql = fields
  .refine((spec) => "path" in spec !== "connection" in spec, "set exactly one of path, connection")
  .refine((spec) => !(spec.connection && spec.engine), "engine goes with path; remove it");
export type Sql = z.infer<typeof Sql>;
