// `-o json` and `-o yaml`.
import { stringify } from "yaml";

export type Format = "json" | "yaml";

/** As kubectl does, without the record of who wrote each field. */
export function formatted(format: Format, value: unknown): string {
  const json = JSON.stringify(value, (key, inner) => (key === "managedFields" ? undefined : inner), 2);
  return format === "json"
    ? json
    : `---\n${stringify(JSON.parse(json), { version: "1.1", lineWidth: 0 }).slice(0, -1)}`;
}

export const printAs = (format: Format, value: unknown): void => console.log(formatted(format, value));
