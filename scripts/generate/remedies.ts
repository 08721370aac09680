// docs/reasons.md is the one source of what to do about each reason.
import { readFileSync } from "node:fs";

/** Each reason on the page, with the last cell of its row as plain text. */
export function documentedReasons(): [reason: string, remedy: string][] {
  const rows = readFileSync("docs/reasons.md", "utf8").matchAll(/^\| (`.*?) \|(?:.*\|)?(.*)\|$/gm);
  return [...rows].flatMap(([, first = "", last = ""]) => {
    const remedy = last.trim().replaceAll(/\[(.*?)\]\(.*?\)/g, "$1");
    return first.split(", ").map((reason): [string, string] => [reason.replaceAll("`", ""), remedy]);
  });
}

/** Without the reasons that need no action. */
export function remedies(): Record<string, string> {
  return Object.fromEntries(
    documentedReasons().flatMap(([reason, remedy]) => (remedy ? [[reason, `${remedy}.`]] : [])),
  );
}
