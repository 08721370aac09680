import { distance } from "fastest-levenshtein";

const fold = (name: string): string => name.normalize("NFKC").toLowerCase().replaceAll(/[-_ ]/g, "");

/** The known name that an unknown one is likely to be a slip for. */
export function nearest(unknown: string, known: Iterable<string>): string | undefined {
  const [best] = [...known]
    .map((name) => ({ name, edits: distance(fold(unknown), fold(name)) }))
    .sort((a, b) => a.edits - b.edits);
  return best && best.edits <= Math.max(1, Math.ceil(unknown.length / 3)) ? best.name : undefined;
}

/** The end of a message about an unknown name: the nearest known one, or else a few of them. */
export function suggest(unknown: string, known: Iterable<string>): string {
  const names = [...known];
  const meant = nearest(unknown, names);
  if (meant !== undefined) return `did you mean "${meant}"?`;
  if (names.length === 0) return "there are none";
  return `choose from ${names.slice(0, 20).join(", ")}${names.length > 20 ? ", …" : ""}`;
}
