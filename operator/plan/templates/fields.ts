import * as z from "zod";
import { type Marks, marksOf } from "../../../crds/schema/fields.ts";
import type { Path } from "../problem.ts";

type Visitor = (value: unknown, marks: Marks, path: Path) => unknown;

const required = (schema: z.ZodType | undefined): z.ZodType | undefined =>
  schema instanceof z.ZodOptional ? (schema.unwrap() as z.ZodType) : schema;

function schemaOfEntry(schema: z.ZodType | undefined, key: string | number): z.ZodType | undefined {
  if (schema instanceof z.ZodArray) return schema.element as z.ZodType;
  if (schema instanceof z.ZodRecord) return schema.valueType as z.ZodType;
  return schema instanceof z.ZodObject && Object.hasOwn(schema.shape, key) ? required(schema.shape[key]) : undefined;
}

export const schemaAt = (root: z.ZodType, path: Path): z.ZodType | undefined => path.reduce(schemaOfEntry, root);

/** Copies `value`, replacing each leaf by what `visit` makes of it and of the marks that the schema gives it. */
export function mapFields(
  schema: z.ZodType | undefined,
  value: unknown,
  visit: Visitor,
  path: Path = [],
  inherited: Marks = {},
): unknown {
  const marks = schema ? marksOf(schema) : inherited;
  if (typeof value !== "object" || value === null) return value === undefined ? value : visit(value, marks, path);
  const entry = (key: string | number, child: unknown): unknown =>
    mapFields(schemaOfEntry(schema, key), child, visit, [...path, key], marks);
  if (Array.isArray(value)) return value.map((child, index) => entry(index, child));
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, entry(key, child)]));
}

/** The object that has the field at `path`. */
export const ownerOf = (root: unknown, path: Path): Record<string, unknown> =>
  path.slice(0, -1).reduce((outer, key) => outer[key] as typeof outer, root as Record<string, unknown>);
