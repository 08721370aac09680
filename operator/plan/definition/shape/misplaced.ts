// Fields that are indented one level too far, or too little.
import * as z from "zod";
import { isMap } from "../../canonical.ts";
import { schemaAt } from "../../templates/fields.ts";

/** An object as it was written. */
export interface Written {
  schema: z.ZodType | undefined;
  value: unknown;
  /** The object around it, and the field of that one which holds it. */
  outer?: Written & { field: string };
}

/** Where the unknown `key` would fit, if that is next to the object that has it. */
export function placeFor(key: string, field: unknown, { schema, value, outer }: Written): string | undefined {
  const takesIt = (owner: Written): boolean => {
    if (owner.schema instanceof z.ZodArray && Array.isArray(owner.value))
      return takesIt({ schema: schemaAt(owner.schema, [0]), value: owner.value.at(-1) });
    if (!(owner.schema instanceof z.ZodObject) || !isMap(owner.value) || Object.hasOwn(owner.value, key)) return false;
    return schemaAt(owner.schema, [key])?.safeParse(field).success ?? false;
  };
  const inner = Object.entries(isMap(value) ? value : {}).filter(([name, child]) =>
    takesIt({ schema: schema && schemaAt(schema, [name]), value: child }),
  );
  const places = inner.map(([name]) => `under "${name}"`);
  if (outer && takesIt(outer)) places.push(`beside "${outer.field}"`);
  return places.join(" or ") || undefined;
}
