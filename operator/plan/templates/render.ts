// Renders a field once. A result is never looked at again, so braces in a value stay braces.
import type * as z from "zod";
import type { Json, Rendered, TemplateKind } from "../../../crds/schema/fields.ts";
import { isHttpUrl } from "../../../crds/schema/http.ts";
import { asText, preview } from "../canonical.ts";
import { describePath, type Path, PlanError } from "../problem.ts";
import { evaluate, type Scope } from "./cel.ts";
import { mapFields, ownerOf } from "./fields.ts";
import { bindSql } from "./sql.ts";
import { isWhole, parseTemplate, templateError } from "./syntax.ts";

function inUrl(value: Json): string {
  // A lone surrogate has no encoding.
  const text = encodeURIComponent(Buffer.from(asText(value)).toString());
  if (text === "." || text === "..")
    throw templateError(`a value in a URL cannot be "${text}", which would change its path`);
  return text;
}

function renderString(text: string, kind: Exclude<TemplateKind, "script">, scope: Scope): unknown {
  const template = parseTemplate(text);
  const results = template.expressions.map((expression) => evaluate(expression, scope));
  if (kind === "sql") return bindSql(template, results);
  const values = results.map(({ value }) => value);
  const spell = kind === "url" ? inUrl : asText;
  const joined = (): string =>
    template.parts.map((part, at) => (at < values.length ? part + spell(values[at] as Json) : part)).join("");
  if (kind === "text" || kind === "url") return isWhole(template) ? asText(values[0]) : joined();
  const value = isWhole(template) ? values[0] : joined();
  if (kind === "integer" && !Number.isSafeInteger(value))
    throw templateError(`${text} must give a whole number, not ${preview(value)}`);
  return value;
}

/** Whether a Connection is of the type http. */
type IsHttp = (connection: string) => boolean;

/** Whether this is the `path` of an etl source or sink that is a URL, or a part of one. */
function isInUrl(task: unknown, path: Path, isHttp?: IsHttp): boolean {
  if (path[0] !== "etl" || path.at(-1) !== "path") return false;
  const { connection, path: text } = ownerOf(task, path) as { connection?: string; path: string };
  return connection === undefined ? isHttpUrl(text) : (isHttp?.(connection) ?? false);
}

/** Renders the templates in `value`, in the fields where `schema` allows them. */
export function render<T>(schema: z.ZodType, value: T, scope: Scope, isHttp?: IsHttp): Rendered<T> {
  return mapFields(schema, value, (leaf, { template }, path) => {
    if (typeof leaf !== "string" || template === undefined || template === "script") return leaf;
    try {
      return renderString(leaf, template === "text" && isInUrl(value, path, isHttp) ? "url" : template, scope);
    } catch (error) {
      if (!(error instanceof PlanError)) throw error;
      throw templateError(`${describePath(value, path)}: ${error.message}`);
    }
  }) as Rendered<T>;
}
