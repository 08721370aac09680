// Fields that are indented one level too far, or too little.
import * as z from "zod";
import type { Path } from "../../problem.ts";
import { schemaAt } from "../../templates/fields.ts";

/** Where `key` would be known, if that is next to the object at `path`, which has the fields `written`. */
export function placeFor(key: string, root: z.ZodType, path: Path, written: readonly string[]): string | undefined {
  const hasKey = (owner: Path): boolean => {
    const schema = schemaAt(root, owner);
    return schema instanceof z.ZodObject && Object.hasOwn(schema.shape, key);
  };
  const inner = written.find((field) => hasKey([...path, field]));
  if (inner !== undefined) return `under "${inner}"`;
  const depth = path.findLastIndex((step) => typeof step === "string");
  return depth >= 0 && hasKey(path.slice(0, depth)) ? `beside "${path[depth]}"` : undefined;
}
