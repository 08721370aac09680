// Checks a value against a zod schema, and words the faults for a person.
import * as z from "zod";
import { suggest } from "../../../../crds/schema/suggest.ts";
import { asText, isMap, preview } from "../../canonical.ts";
import { MAX_ERRORS, type Path, type Problem } from "../../problem.ts";
import { schemaAt } from "../../templates/fields.ts";
import { meantBy } from "./synonyms.ts";

const NOUNS: Record<string, string> = {
  string: "text",
  int: "a whole number",
  number: "a number",
  boolean: "true or false",
  array: "a list",
  object: "a map of fields",
  record: "a map",
};

const hintAt = (word: string, known: readonly string[]): string => suggest(meantBy(word, known) ?? word, known);

export const unknownField = (key: string, known: readonly string[]): string => `unknown field; ${hintAt(key, known)}`;

function wrongType(expected: string, input: unknown): string {
  if (input === undefined) return "is required";
  const fault = `must be ${NOUNS[expected] ?? expected}, not ${preview(input)}`;
  if (expected === "array" && typeof input !== "object") return `${fault}; write [${input}]`;
  return expected === "string" && typeof input !== "object" ? `${fault}; put it in quotes` : fault;
}

function outOfBounds(issue: z.core.$ZodIssueTooBig | z.core.$ZodIssueTooSmall): string {
  const [word, bound] = issue.code === "too_big" ? ["most", issue.maximum] : ["least", issue.minimum];
  if (issue.origin === "string" || issue.origin === "array") {
    const unit = issue.origin === "string" ? "characters" : "entries";
    return word === "least" && bound === 1 ? "must not be empty" : `must have at ${word} ${bound} ${unit}`;
  }
  return issue.inclusive === false
    ? `must be ${word === "most" ? "below" : "above"} ${bound}`
    : `must be at ${word} ${bound}`;
}

function wording(issue: z.core.$ZodIssue, schema: z.ZodType | undefined): string {
  switch (issue.code) {
    case "invalid_type": {
      // A bare 30 for a duration is better told the format than to add quotes.
      const format =
        typeof issue.input === "number" ? schema?.safeParse(String(issue.input)).error?.issues[0]?.message : undefined;
      return format ?? wrongType(issue.expected, issue.input);
    }
    case "invalid_value":
      if (issue.input === undefined) return `is required; choose from ${issue.values.join(", ")}`;
      return `${preview(issue.input)} is not allowed; ${hintAt(asText(issue.input), issue.values.map(String))}`;
    case "invalid_union":
      return (
        issue.errors.flat().find(({ code }) => code === "invalid_format")?.message ??
        `must be a whole number or text, not ${preview(issue.input)}; put it in quotes`
      );
    case "too_big":
    case "too_small":
      return outOfBounds(issue);
    default:
      return issue.message;
  }
}

/** Drops the fields that were left empty, as the API server does. Inside a list or an object of any shape, null is a value. */
export function withoutEmptyFields(schema: z.ZodType | undefined, value: unknown): unknown {
  if (schema instanceof z.ZodArray && Array.isArray(value))
    return value.map((entry) => withoutEmptyFields(schemaAt(schema, [0]), entry));
  if (!(schema instanceof z.ZodObject) || !isMap(value)) return value;
  const fields = Object.entries(value).filter(([key, field]) => field !== null || !schemaAt(schema, [key]));
  return Object.fromEntries(fields.map(([key, field]) => [key, withoutEmptyFields(schemaAt(schema, [key]), field)]));
}

export function checkShape<T extends z.ZodType>(
  schema: T,
  value: unknown,
): { value?: z.output<T>; problems: Problem[] } {
  const parsed = schema.safeParse(withoutEmptyFields(schema, value), {
    reportInput: true,
    error: z.locales.en().localeError,
  });
  const problemsOf = (issue: z.core.$ZodIssue): Problem[] => {
    const path = issue.path as Path;
    const at = schemaAt(schema, path);
    if (issue.code !== "unrecognized_keys") return [{ path, message: wording(issue, at) }];
    const known = at instanceof z.ZodObject ? Object.keys(at.shape) : [];
    return issue.keys.slice(0, MAX_ERRORS).map((key) => ({ path: [...path, key], message: unknownField(key, known) }));
  };
  const problems: Problem[] = [];
  for (const issue of parsed.error?.issues ?? []) if (problems.length < MAX_ERRORS) problems.push(...problemsOf(issue));
  return { value: parsed.data, problems };
}
